"""NumPy's `.npy` and `.npz`, and the sparse matrices that SciPy saves in the latter. Pickles are never loaded."""

import contextlib
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers import arrays, attributes
from extval_db.readers.format import Content, Format
from extval_db.readers.limits import require_memory
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables.ends.names import named_ends
from extval_db.support.hints import option

_MATRIX_NAMES = ("A", "adj", "adjacency", "adj_matrix", "adjacency_matrix")
_MEMORY_PER_BYTE = 3


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        if "pickle" in str(error) or "Python objects" in str(error):
            raise InputError("it holds pickled objects, which can run code; save numbers or strings") from None
        raise InputError(f"the NumPy file is damaged or cut short ({error})") from None


def _read_npy(content: Content) -> Edges:
    require_memory(_MEMORY_PER_BYTE * content.path.stat().st_size)
    with _explained():
        values = np.array(np.load(content.path, mmap_mode="r"))  # mapping checks the declared size against the file
    return arrays.from_array("npy", values, content.options)


def _read_npz(content: Content) -> Edges:
    with _explained():
        with zipfile.ZipFile(content.path) as package:
            size = sum(member.file_size for member in package.infolist())
        content.budget.spend(size)
        require_memory(_MEMORY_PER_BYTE * size)
        with np.load(content.path) as saved:
            if not content.options.member and (matrix := _sparse_matrix(content, saved)) is not None:
                return arrays.from_sparse("npz", matrix, content.options)
            return _from_arrays(saved, content.options)


def _sparse_matrix(content: Content, saved: Mapping[str, Array]) -> Any:
    import scipy.sparse

    prefix = next((prefix for prefix in ("adj_", "adj_matrix.", "") if f"{prefix}indptr" in saved), None)
    if "format" in saved and "shape" in saved:
        matrix = scipy.sparse.load_npz(content.path)
    elif prefix is not None:  # compressed rows, as collections for graph learning keep them
        pointers, indices = saved[f"{prefix}indptr"], saved[f"{prefix}indices"]
        shape = tuple(saved[f"{prefix}shape"]) if f"{prefix}shape" in saved else (len(pointers) - 1,) * 2
        values = saved.get(f"{prefix}data")
        if values is None or values.shape != indices.shape or values.dtype.kind not in "iuf":
            values = np.ones(len(indices), np.bool_)
        matrix = scipy.sparse.csr_array((values, indices, pointers), shape)
    else:
        return None
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # the conversions trust the indices
    return matrix


def _from_arrays(saved: Mapping[str, Array], options: ReadOptions) -> Edges:
    names = list(saved)
    if options.member:
        if options.member not in saved:
            raise InputError(f"{option('member', options.member)} is none of its arrays: {', '.join(names)}")
        return arrays.from_array("npz", saved[options.member], options)
    if options.columns and set(options.columns) <= set(names):
        return _from_two(saved, *options.columns, options)
    if (ends := named_ends(names)) and saved[names[ends[0]]].ndim == 1:
        return _from_two(saved, names[ends[0]], names[ends[1]], options)
    chosen = [name for name in names if arrays.is_named_like_edges(name) or name in _MATRIX_NAMES]
    chosen = chosen or [name for name in names if saved[name].ndim == 2 or saved[name].dtype.names]
    if not chosen:
        raise NoGraphError(f"none of its arrays is a matrix; if two hold the ends, name them with {option('columns')}")
    if len(chosen) > 1:
        raise AmbiguousError("it holds several arrays", *(("for that one", {"member": name}) for name in chosen[:8]))
    edges = arrays.from_array("npz", saved[chosen[0]], options)
    if len(names) > 1:
        edges.notes.append(f"read the array {chosen[0]}")
    return _with_other_arrays(edges, saved, chosen) if arrays.is_named_like_edges(chosen[0]) else edges


def _from_two(saved: Mapping[str, Array], first: str, second: str, options: ReadOptions) -> Edges:
    sources, targets = saved[first], saved[second]
    if sources.ndim != 1 or sources.shape != targets.shape:
        raise InputError(f"the arrays {first} and {second} are no two lists of one length")
    edges = arrays.from_array("npz", np.column_stack([sources, targets]), replace(options, columns=None, weight=None))
    edges.columns, edges.attributes = (first, second), None
    return _with_other_arrays(edges, saved, [first, second])


def _with_other_arrays(edges: Edges, saved: Mapping[str, Array], used: list[str]) -> Edges:
    """An array with one value for each edge is an attribute."""
    others = {}
    for name in saved:
        with contextlib.suppress(ValueError):  # a pickle
            if name not in used and (values := saved[name]).shape == (len(edges.pairs),):
                others[name] = values
    if others:
        edges.attributes = attributes.of_columns(others, others.__getitem__)
        edges.attributes.weight = list(others).index("edge_weight") if "edge_weight" in others else None
    return edges


FORMATS = [
    Format("npy", "NumPy: a square matrix, or edges in rows or columns", _read_npy, (".npy",), magic=rb"\x93NUMPY"),
    Format(
        "npz",
        "SciPy's sparse matrices, or NumPy arrays of which one or two hold the edges",
        _read_npz,
        endings=(".npz",),
        in_zip=lambda paths: bool(paths) and all(path.endswith(".npy") and "/" not in path for path in paths),
    ),
]
