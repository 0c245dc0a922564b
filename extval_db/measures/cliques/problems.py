"""The maximal cliques of a graph, divided into one small problem on bitsets per vertex.

Each clique belongs to its last vertex in `by_core`, the root. The root's few lower neighbours are the *candidates*,
which can extend the clique. Each higher neighbour gives a *clause*: the candidates that are not adjacent to it. A
maximal clique takes a vertex from every clause, or that neighbour would extend it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.kernels.jit import kernel
from extval_db.measures.neighbourhoods.ranking import by_core, signed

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


def batches(graph: Graph) -> Iterator[Batch]:
    """Yield the problems of all roots that may have a maximal clique. A batch's arrays are reused for the next."""
    indptr, indices, split = by_core(graph)
    sizes = split - indptr[:-1]
    position = np.zeros(graph.n, np.uint32)
    capacity = max(_BATCH_ROWS, int(graph.degrees.max()) + 2)
    bounds = np.empty((capacity, 3), np.int64)
    words = 1
    while (smaller := 64 * (words // 2)) < sizes.max():
        roots = np.flatnonzero((sizes > smaller) & (sizes <= 64 * words))
        rows = np.empty(capacity * words, np.uint64)
        while len(roots):
            taken, problems = _fill(indptr, indices, split, roots, position, words, rows, bounds)
            roots = roots[taken:]
            if problems:
                yield Batch(words, rows, bounds[:problems])
        words *= 2


@kernel
def _fill(
    indptr: Array, indices: Array, split: Array, roots: Array, position: Array, words: int, rows: Array, bounds: Array
) -> tuple[int, int]:
    """Return how many roots were taken, and how many problems they gave. `position` is all zeros before and after."""
    first, problems = 0, 0
    for taken in range(len(roots)):
        root = roots[taken]
        start, stop = indptr[root], split[root]
        size = signed(stop - start)
        if (first + signed(indptr[root + 1] - start) + 1) * words > len(rows):
            return taken, problems
        everyone = end = first + size
        for word in range(words):
            rows[everyone * words + word] = 0
        for i in range(size):
            position[indices[start + i]] = i + 1
            rows[everyone * words + (i >> 6)] |= _ONE << np.uint64(i & 63)
        covered = False
        # Clauses come first: one neighbour that is adjacent to all candidates makes the rest pointless.
        for entry in range(stop, indptr[root + 1]):
            excluded, common = indices[entry], 0
            for word in range(words):
                rows[(end + 1) * words + word] = rows[everyone * words + word]
            for onward in range(indptr[excluded], split[excluded]):
                j = position[indices[onward]] - 1
                if j >= 0:
                    rows[(end + 1) * words + (j >> 6)] ^= _ONE << np.uint64(j & 63)
                    common += 1
            covered = common == size
            if covered:
                break
            end += common != 0
        if not covered:
            for i in range(size):
                v = indices[start + i]
                for word in range(words):
                    rows[(first + i) * words + word] = rows[everyone * words + word]
                for onward in range(indptr[v], split[v]):
                    j = position[indices[onward]] - 1
                    if j >= 0:
                        rows[(first + i) * words + (j >> 6)] ^= _ONE << np.uint64(j & 63)
                        rows[(first + j) * words + (i >> 6)] ^= _ONE << np.uint64(i & 63)
            bounds[problems, 0], bounds[problems, 1], bounds[problems, 2] = first, everyone, end + 1
            first = end + 1
            problems += 1
        for entry in range(start, stop):
            position[indices[entry]] = 0
    return len(roots), problems
