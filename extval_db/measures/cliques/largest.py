"""The size of a largest clique, by branch and bound with greedy colourings as bounds."""

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.kernels.jit import lean_kernel, popcount, signed, trailing_zeros
from extval_db.measures.neighbourhoods.cores import core_numbers
from extval_db.measures.neighbourhoods.ranking import by_core

_ONE = np.uint64(1)


def largest_clique_size(graph: Graph) -> int:
    """Return ω. Each clique is sought from its last vertex in `by_core`, among that vertex's few lower neighbours."""
    indptr, indices, split = by_core(graph)
    cores = core_numbers(graph)
    # The vertices that peeling leaves to the end are a first clique.
    best = int(np.count_nonzero(split - indptr[:-1] == np.arange(graph.n)))
    degeneracy = int(cores[0])
    sets = np.empty((2, degeneracy + 3, degeneracy // 64 + 1), np.uint64)
    branches = np.empty((degeneracy + 1, degeneracy + 1, 2), np.uint32)
    waiting, marks = np.empty(degeneracy + 1, np.int64), np.zeros((3, graph.n + 1), np.uint32)
    return _search_roots(indptr, indices, split, cores, best, sets[0], sets[1], branches, waiting, *marks)


@lean_kernel
def _search_roots(
    indptr: Array,
    indices: Array,
    split: Array,
    cores: Array,
    best: int,
    rows: Array,
    sets: Array,
    branches: Array,
    waiting: Array,
    colour: Array,
    seen_by: Array,
    position: Array,
) -> int:
    """`position` holds 1 + a vertex's number within the current neighbourhood."""
    for root in range(len(split)):
        if cores[root] < best:
            break
        start, stop = indptr[root], split[root]
        # One greedy colouring of the whole graph settles most roots without a look at their neighbourhood's edges.
        colours = 0
        for entry in range(start, stop):
            colours += seen_by[colour[indices[entry]]] != root + 1
            seen_by[colour[indices[entry]]] = root + 1
        while seen_by[colour[root]] == root + 1:
            colour[root] += 1
        if colours < best:
            continue
        size = signed(stop - start)
        for i in range(size):
            v = indices[start + i]
            for word in range((size + 63) >> 6):
                rows[i, word] = 0
            for entry in range(indptr[v], split[v]):
                j = position[indices[entry]] - 1
                if j >= 0:
                    rows[i, j >> 6] |= _ONE << np.uint64(j & 63)
                    rows[j, i >> 6] |= _ONE << np.uint64(i & 63)
            position[v] = i + 1
        for entry in range(start, stop):
            position[indices[entry]] = 0
        best = 1 + _search(rows, size, best - 1, sets, branches, waiting)
    return best


@lean_kernel
def _search(rows: Array, size: int, best: int, sets: Array, branches: Array, waiting: Array) -> int:
    """Return the clique number of the graph with these adjacency bitsets, or `best` if that is larger.

    `sets[depth]` holds the candidates that extend the clique of `depth` vertices, and `branches[depth]` those still to
    try, each with its colour, which bounds what it can add.
    """
    words = (size + 63) >> 6
    uncoloured, free = size + 1, size + 2  # spare rows of `sets`
    for word in range(words):
        sets[0, word] = ~np.uint64(0) >> np.uint64(max(0, 64 * (word + 1) - size))
    depth = 0
    while True:
        left = 0
        for word in range(words):
            sets[uncoloured, word] = sets[depth, word]
            left += popcount(sets[depth, word])
        candidates, colour, count = left, 0, 0
        while left and depth + colour + left > best:
            colour += 1
            for word in range(words):
                sets[free, word] = sets[uncoloured, word]
            for word in range(words):
                while sets[free, word]:
                    bit = trailing_zeros(sets[free, word])
                    v = 64 * word + bit
                    sets[free, word] ^= _ONE << np.uint64(bit)
                    sets[uncoloured, word] ^= _ONE << np.uint64(bit)
                    for later in range(word, words):
                        sets[free, later] &= ~rows[v, later]
                    left -= 1
                    if depth + colour > best:
                        branches[depth, count, 0], branches[depth, count, 1] = v, colour
                        count += 1
        if colour == candidates:  # only a clique needs a colour for each vertex
            best = max(best, depth + colour)
        waiting[depth] = count
        while not waiting[depth] or depth + branches[depth, waiting[depth] - 1, 1] <= best:
            depth -= 1
            if depth < 0:
                return best
        waiting[depth] -= 1
        v = signed(branches[depth, waiting[depth], 0])
        sets[depth, v >> 6] ^= _ONE << np.uint64(v & 63)
        for word in range(words):
            sets[depth + 1, word] = sets[depth, word] & rows[v, word]
        depth += 1
