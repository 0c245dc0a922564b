"""A set of a few vertices that stays in the cache, however large the graph is.

`table[v & mask]` holds v + 1 for a member v. The mask is the least at which no two members collide, so a test is one
load.
"""

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.jit import lean_kernel
from extval_db.measures import large


def empty_table(n: int) -> tuple[Array, int]:
    """Return a table for the vertices of a graph, and the first mask to try. Unused parts take no memory."""
    size = 1 << n.bit_length()
    return np.zeros(size, np.uint32), (max(large.VERTICES // 32, 1) if large.is_large(n) else size) - 1


@lean_kernel
def enter(table: Array, first_mask: int, vertices: Array, start: int, stop: int) -> int:
    """Put `vertices[start:stop]` into the empty table, and return the mask."""
    mask = np.uint32(first_mask)
    while True:
        taken = 0
        for entry in range(start, stop):
            taken |= table[vertices[entry] & mask]
            table[vertices[entry] & mask] = vertices[entry] + 1
        if not taken:
            return mask  # type: ignore[return-value]
        for entry in range(start, stop):
            table[vertices[entry] & mask] = 0
        mask = np.uint32(2 * mask + 1)
