"""The entries of a matrix as edges: arcs if it is square and sparse, and two sides if it is rectangular."""

import numpy as np

from extval_db.graph import Array
from extval_db.readers.network import Edges
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError

_NEARLY_SQUARE, _ALL_BUT_SQUARE = 0.9, 0.99  # the shorter side over the longer one


def dense_edges(format: str, pairs: Array, shape: tuple[int, int], options: ReadOptions) -> Edges:
    """Take the positions of the entries."""
    rows, columns = shape
    has_sides = options.bipartite or (rows != columns and not options.one_mode)
    edges = Edges(format, pairs, declared_vertices=rows + columns if has_sides else max(shape), bipartite=has_sides)
    edges.lists_both_ways = True
    if rows != columns and not has_sides:
        edges.notes.append(f"{rows:,} × {columns:,} matrix: row i and column i are one vertex")
    return edges


def sparse_edges(
    format: str, pairs: Array, shape: tuple[int, int], options: ReadOptions, first: int = 1, is_half: bool = False
) -> Edges:
    """Take the positions of the stored entries, which count from `first`."""
    rows, columns = shape
    if rows != columns and not (options.bipartite or options.one_mode) and _looks_inferred(pairs, shape, first):
        raise AmbiguousError(
            f"the shape {rows:,} × {columns:,} may only be the highest ids of a list of edges",
            ("if row i and column i are one vertex", {"one_mode": True}),
            ("if rows and columns are different vertices", {"bipartite": True}),
        )
    edges = dense_edges(format, pairs, shape, options)
    edges.is_half, edges.directed = is_half, rows == columns and not edges.bipartite
    return edges


def _looks_inferred(pairs: Array, shape: tuple[int, int], first: int) -> bool:
    """Then the last row and column are in use, loops are rare, and the ids are ordered or end at nearly one number."""
    rows, columns = pairs.T
    if not len(pairs) or (rows.max() - first + 1, columns.max() - first + 1) != tuple(shape):
        return False
    loops, squareness = np.count_nonzero(rows == columns), min(shape) / max(shape)
    if loops:
        return bool(squareness >= _ALL_BUT_SQUARE and 2 * loops < min(shape))
    return bool(squareness >= _NEARLY_SQUARE or (rows < columns).all() or (rows > columns).all())
