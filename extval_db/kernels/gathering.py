"""Copy the neighbour lists of several vertices into one, without a branch that depends on a short list's length.

The processor guesses the end of a short list wrongly, and then waits for each list in turn. Here it fetches many at
once, and the caller has one long loop in place of many short ones.
"""

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.jit import lean_kernel, signed
from extval_db.kernels.vectors import CHUNK, copy_chunk

MOST_GATHERED = signed(512)  # entries, unless one list is longer. numba would compile anew for each plain constant.


def gathering_room(n: int) -> Array:
    """Return where `gather` can write the lists of a graph with n vertices. Unused parts take no memory."""
    return np.empty(max(n, MOST_GATHERED) + CHUNK, np.uint32)


@lean_kernel
def gather(
    indptr: Array, indices: Array, vertices: Array, head: int, tail: int, most: int, gathered: Array
) -> tuple[int, int]:
    """Copy the lists of `vertices[head:tail]`: the first, and others while there are at most `most` entries.

    Return the new head, and the number of entries.
    """
    count = 0
    while head < tail:
        v = vertices[np.uint64(head)]
        first, last = signed(indptr[v]), signed(indptr[v + np.uint32(1)])
        if count + last - first > most and count:
            break
        if last + CHUNK > len(indices):
            for entry in range(first, last):
                gathered[np.uint64(count + entry - first)] = indices[np.uint64(entry)]
        else:
            copy_chunk(indices, first, gathered, count)
            for entry in range(first + CHUNK, last, CHUNK):
                copy_chunk(indices, entry, gathered, count + entry - first)
        count += last - first
        head += 1
    return head, count
