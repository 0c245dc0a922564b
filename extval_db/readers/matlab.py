"""MATLAB files: SuiteSparse's `Problem.A`, or the one matrix that a file holds."""

import warnings
from pathlib import Path
from typing import Any

from extval_db.errors import InputError
from extval_db.readers.adjacency import matrix_edges
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions

_USUAL_NAMES = ("Problem.A", "A", "network", "Network", "adj", "adjacency", "net")


def read_matlab(path: Path, options: ReadOptions) -> Edges:
    import scipy.io
    import scipy.sparse

    try:
        with warnings.catch_warnings(action="ignore"):
            variables = scipy.io.loadmat(path, appendmat=False)
    except NotImplementedError:
        raise InputError("it is a MATLAB 7.3 file; save it with -v7, or use the Matrix Market download") from None
    except Exception as error:  # scipy raises whatever its parser runs into
        raise InputError(f"the MATLAB file is damaged or cut short ({error})") from None
    matrices: dict[str, Any] = {}
    for name, value in variables.items():
        if getattr(getattr(value, "dtype", None), "names", None) and value.size == 1:
            matrices |= {f"{name}.{field}": value.flat[0][field] for field in value.dtype.names}
        else:
            matrices[name] = value
    matrices = {name: m for name, m in matrices.items() if getattr(m, "ndim", 0) == 2 and m.dtype.kind in "biufc"}
    if options.member in matrices:
        return matrix_edges("mat", matrices[str(options.member)], options)
    likely = [name for name, m in matrices.items() if scipy.sparse.issparse(m) or m.shape[0] == m.shape[1] > 1]
    chosen = [name for name in _USUAL_NAMES if name in likely][:1] or likely
    if not chosen:
        raise NoGraphError("the MATLAB file has no sparse or square matrix; name a variable with --member")
    if len(chosen) > 1:
        raise InputError(f"it holds several matrices ({', '.join(chosen)}); choose one with --member")
    edges = matrix_edges("mat", matrices[chosen[0]], options)
    if chosen[0] != "Problem.A" and len(matrices) > 1:
        edges.notes.append(f"read the variable {chosen[0]}")
    return edges
