"""MATLAB 5 to 7 files: SuiteSparse's `Problem.A`, or the one matrix that a file holds.

The few structures that are needed are read here: scipy's reader can hang on a damaged file, and unpacks without bound.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers import arrays, attributes
from extval_db.readers.format import Content, Format
from extval_db.readers.limits import Budget, check_vertices, require_memory
from extval_db.readers.matrix_edges import sparse_edges
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.rivals import AmbiguousError
from extval_db.support.hints import option

_USUAL_NAMES = ("Problem.A", "A", "network", "Network", "adj", "adjacency", "net")
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15  # types of elements
_STRUCT, _SPARSE, _DENSE = 2, 5, range(6, 16)  # classes of matrices
_LOGICAL_OR_COMPLEX = 0x0A00  # among the flags of a matrix
_MEMORY_PER_BYTE = 4
_DAMAGED = "the MATLAB file is damaged or cut short"

Element = tuple[int, memoryview]


@dataclass(frozen=True)
class _Matrix:
    rows: int
    columns: int
    sparse: bool
    parts: list[
        Array
    ]  # sparse: row indices, column pointers and any real values; dense: the real and any imaginary part

    def values(self) -> Array:
        """Of a dense matrix."""
        values = self.parts[0] if len(self.parts) == 1 else self.parts[0] + 1j * self.parts[1]
        return values.reshape(self.columns, self.rows).T

    def pairs(self) -> Array:
        """Of a sparse matrix."""
        indices, pointers = (part.astype(np.int64, casting="safe") for part in self.parts[:2])
        counts = np.diff(pointers)
        fits = len(counts) == self.columns and pointers[0] == 0 and pointers[-1] <= len(indices)
        if not fits or counts.min(initial=0) < 0:
            raise InputError(_DAMAGED)
        indices = indices[: pointers[-1]]
        if ((indices < 0) | (indices >= self.rows)).any():
            raise InputError(_DAMAGED)
        return np.column_stack([indices, np.repeat(np.arange(self.columns), counts)])


class _Parser:
    def __init__(self, order: str, budget: Budget) -> None:
        self.order = order
        self.budget = budget

    def elements(self, data: memoryview) -> Iterator[Element]:
        at = 0
        while at + 8 <= len(data):
            kind, size = np.frombuffer(data, self.order + "u4", 2, at).tolist()
            if kind >> 16:  # up to four bytes share the tag's eight
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            if not kind or at + 8 + size > len(data):
                raise InputError(_DAMAGED)
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def numbers(self, element: Element) -> Array:
        return np.frombuffer(element[1], self.order + _NUMBER_TYPES[element[0]])

    def unpacked(self, packed: memoryview) -> memoryview:
        """The element's own tag tells its size, so nothing large is unpacked before that is checked."""
        size = 16 + int(np.frombuffer(zlib.decompressobj().decompress(packed, 8), self.order + "u4")[1])
        self.budget.spend(size)
        require_memory(_MEMORY_PER_BYTE * size)
        stream = zlib.decompressobj()
        unpacked = stream.decompress(packed, size)
        if not stream.eof:
            raise InputError(_DAMAGED)
        return memoryview(unpacked)

    def variables(self, data: memoryview) -> Iterator[tuple[str, _Matrix]]:
        for kind, content in self.elements(data):
            if kind == _COMPRESSED:
                kind, content = next(self.elements(self.unpacked(content)), (0, content))
            if kind == _MATRIX:
                yield from self.matrices(content, None)

    def matrices(self, content: memoryview, field_name: str | None) -> Iterator[tuple[str, _Matrix]]:
        """Yield a variable if it is a matrix, or its fields if it is a struct."""
        parts = list(self.elements(content))
        kind = int(self.numbers(parts[0])[0]) & 0xFF if parts else 0
        if kind not in (_STRUCT, _SPARSE, *_DENSE):
            return
        shape = [int(size) for size in self.numbers(parts[1])]
        name = field_name or bytes(parts[2][1]).decode(errors="replace")
        if kind == _STRUCT:
            is_single_outermost = shape == [1, 1] and not field_name
            if is_single_outermost and (length := int(self.numbers(parts[3])[0])):
                for index, (_, value) in enumerate(parts[5:]):
                    field = bytes(parts[4][1][index * length : (index + 1) * length]).partition(b"\0")[0]
                    yield from self.matrices(value, f"{name}.{field.decode(errors='replace')}")
        elif len(shape) == 2 and min(shape) > 0:
            has_values = kind == _SPARSE and not int(self.numbers(parts[0])[0]) & _LOGICAL_OR_COMPLEX
            numbers = [self.numbers(part) for part in parts[3 : 5 + has_values]]
            yield name, _Matrix(shape[0], shape[1], kind == _SPARSE, numbers)


def read_matlab(content: Content) -> Edges:
    require_memory(_MEMORY_PER_BYTE * content.path.stat().st_size)
    data, options, budget = content.path.read_bytes(), content.options, content.budget
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("it is a MATLAB 7.3 file; save it with -v7, or use the Matrix Market download")
    if data[126:128] not in (b"IM", b"MI"):
        raise InputError("it has no header of a MATLAB 5 to 7 file")
    try:
        matrices = dict(_Parser("<" if data[126:128] == b"IM" else ">", budget).variables(memoryview(data)[128:]))
        name = _choose(matrices, options.member)
        matrix = matrices[name]
        if matrix.sparse:
            check_vertices(max(matrix.rows, matrix.columns), options.limits)
            edges = sparse_edges("mat", matrix.pairs() + 1, (matrix.rows, matrix.columns), options)
            if len(matrix.parts) > 2 and len(matrix.parts[2]) >= len(edges.pairs):
                edges.attributes = attributes.of_matrix(matrix.parts[2][: len(edges.pairs)])
        else:
            edges = arrays.from_array("mat", matrix.values(), options, first=1)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, OverflowError, zlib.error):
        raise InputError(_DAMAGED) from None
    if name != "Problem.A" and len(matrices) > 1:
        edges.notes.append(f"read the variable {name}")
    return edges


def _choose(matrices: dict[str, _Matrix], member: str | None) -> str:
    if member in matrices:
        return str(member)
    if member and not set(member) & set("*?"):
        raise InputError(f"{option('member', member)} is none of its matrices: {', '.join(matrices) or 'it has none'}")
    likely = [name for name, matrix in matrices.items() if matrix.sparse or matrix.rows == matrix.columns > 2]
    edge_lists = [name for name in matrices if arrays.is_named_like_edges(name)]
    chosen = [name for name in _USUAL_NAMES if name in likely][:1] or likely + edge_lists
    if not chosen:
        raise NoGraphError(f"the MATLAB file has no sparse or square matrix; name a variable with {option('member')}")
    if len(set(chosen)) > 1:
        raise AmbiguousError("it holds several matrices", *(("for that one", {"member": name}) for name in chosen[:8]))
    return chosen[0]


FORMATS = [
    Format(
        "mat",
        "MATLAB 5 to 7: SuiteSparse's `Problem.A`, or the file's one sparse or square matrix or list of edges",
        read_matlab,
        endings=(".mat",),
        magic=rb"MATLAB \d\.\d MAT-file|.{124}(\0\x01IM|\x01\0MI)",
    )
]
