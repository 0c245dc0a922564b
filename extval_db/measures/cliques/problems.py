"""The maximal cliques of a graph, divided into one small problem on bitsets per vertex.

Each clique belongs to its last vertex in `by_core`, the root. The root's few lower neighbours are the *candidates*,
which can extend the clique. Each higher neighbour gives a *clause*: the candidates that are not adjacent to it. A
maximal clique takes a vertex from every clause, or that neighbour would extend it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.kernels.vectors import prefetch
from extval_db.measures import large
from extval_db.measures.neighbourhoods.members import empty_table, enter
from extval_db.measures.neighbourhoods.ranking import by_core

_BATCH_ROWS = 1 << 15
_ONE = np.uint64(1)


class Batch(NamedTuple):
    """Problems in consecutive rows of `words` words each.

    A problem with k candidates starts with k rows, of which row i holds the candidates that are not adjacent to
    candidate i, itself included. Then come the row of all candidates, and the clauses.
    """

    words: int
    rows: Array
    bounds: Array  # for each problem: its first row, the row of all candidates, and the row after its last


class Piece(NamedTuple):
    """Roots whose candidates fit into the same number of words."""

    words: int
    roots: Array


def pieces_of(graph: Graph) -> list[Piece]:
    """Divide the roots that may have a maximal clique into pieces of work."""
    indptr, _, split = by_core(graph)
    sizes, pieces, words = (split - indptr[:-1]).astype(np.int64), [], 1
    while (smaller := 64 * (words // 2)) < sizes.max():
        roots = np.flatnonzero((sizes > smaller) & (sizes <= 64 * words))
        work = np.cumsum(sizes[roots] ** 2) // (2 * large.VERTICES)
        pieces += [Piece(words, part) for part in np.split(roots, np.flatnonzero(np.diff(work)) + 1) if len(part)]
        words *= 2
    return pieces


class Problems:
    """Writes the problems of one graph. Each thread needs its own, but all can share the `lower_lists`."""

    def __init__(self, graph: Graph, lower: tuple[Array, Array]) -> None:
        self._graph = *by_core(graph)[:2], *lower, large.is_large(graph.n)
        table, mask = empty_table(graph.n)
        self._members = table, mask, np.zeros(len(table), np.uint32), np.empty(graph.n + 1, np.uint32)
        self._bounds = np.empty((max(_BATCH_ROWS, int(graph.degrees.max()) + 2), 3), np.int64)

    def batches(self, piece: Piece) -> Iterator[Batch]:
        """Yield the problems of a piece. A batch's arrays are reused for the next."""
        words, roots = piece
        rows = np.empty(len(self._bounds) * words, np.uint64)
        while len(roots):
            taken, problems = _fill(*self._graph, *self._members, roots, words, rows, self._bounds)
            roots = roots[taken:]
            if problems:
                yield Batch(words, rows, self._bounds[:problems])


@lean_kernel
def _fill(
    indptr: Array,
    indices: Array,
    lower_indptr: Array,
    lower: Array,
    fetch_ahead: bool,
    table: Array,
    first_mask: int,
    position: Array,
    shared: Array,
    roots: Array,
    words: int,
    rows: Array,
    bounds: Array,
) -> tuple[int, int]:
    """Return how many roots were taken, and how many problems they gave.

    `table` holds the candidates, and `position` their numbers at the same places. Both are zeros before and after.
    """
    first, problems = 0, 0
    for taken in range(len(roots)):
        root = roots[taken]
        start, stop = lower_indptr[root], lower_indptr[root + 1]
        size = signed(stop - start)
        if (first + signed(indptr[root + 1] - indptr[root]) + 1) * words > len(rows):
            return taken, problems
        if fetch_ahead and indptr[root + 1] + 32 < len(indices):
            for entry in range(indptr[root], indptr[root + 1]):
                prefetch(lower_indptr, indices[entry + 32])
                prefetch(lower, lower_indptr[indices[entry + 16]])
        everyone = end = first + size
        for word in range(words):
            rows[everyone * words + word] = 0
        mask = enter(table, first_mask, lower, start, stop)
        for i in range(size):
            position[lower[start + i] & mask] = i
            rows[everyone * words + (i >> 6)] |= _ONE << np.uint64(i & 63)
        covered = False
        # Clauses come first: one neighbour that is adjacent to all candidates makes the rest pointless.
        for entry in range(indptr[root] + size, signed(indptr[root + 1])):
            excluded, common = indices[entry], 0
            # Keeping a vertex or not by a sum is cheaper than a branch that cannot be predicted.
            for onward in range(lower_indptr[excluded], lower_indptr[excluded + np.uint32(1)]):
                w = shared[np.uint64(common)] = lower[onward]
                if w == root:  # the list ascends, and all candidates are lower
                    break
                common += table[w & mask] == w + np.uint32(1)
            covered = common == size
            if covered:
                break
            row = np.uint64((end + 1) * words)
            for word in range(words):
                rows[row + np.uint64(word)] = rows[everyone * words + word]
            for hit in range(common):
                j = position[shared[hit] & mask]
                rows[row + np.uint64(j >> 6)] ^= _ONE << np.uint64(j & 63)
            end += common != 0
        if not covered:
            for i in range(size):
                v, row = lower[start + i], np.uint64((first + i) * words)
                for word in range(words):
                    rows[row + np.uint64(word)] = rows[everyone * words + word]
                common = 0
                for onward in range(lower_indptr[v], lower_indptr[v + np.uint32(1)]):
                    w = shared[np.uint64(common)] = lower[onward]
                    common += table[w & mask] == w + np.uint32(1)
                for hit in range(common):
                    j = position[shared[hit] & mask]
                    rows[row + np.uint64(j >> 6)] ^= _ONE << np.uint64(j & 63)
                    rows[np.uint64((first + j) * words + (i >> 6))] ^= _ONE << np.uint64(i & 63)
            bounds[problems, 0], bounds[problems, 1], bounds[problems, 2] = first, everyone, end + 1
            first = end + 1
            problems += 1
        for entry in range(start, stop):
            table[lower[entry] & mask] = position[lower[entry] & mask] = 0
    return len(roots), problems
