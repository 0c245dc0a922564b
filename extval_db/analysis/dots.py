"""What the dots of a grid expect at places on the map, as the SQL macro `nearest_dots` does by trying all pairs."""

import numpy as np

from extval_db.graph import Array
from extval_db.rows import Row

_TIE_BREAK = 1e-13
_FEW_PAIRS = 200_000  # to try them all is quicker than to load scipy


def expected_at(dots: Row, places: Array) -> Row:
    """Return `expected`, `distance` and the `nearest` dots for each place. `dots` is a row of `grid_dots`."""
    points = np.column_stack([dots["x"], dots["y"]])
    count = 5 if len(points) >= 10 else 3 if len(points) >= 6 else 1
    # Each dot lies a tiny bit higher above the map than the one before, which settles ties in distance.
    lifted = np.column_stack([points, np.sqrt(_TIE_BREAK * np.arange(1, len(points) + 1))])
    nearest = _nearest(lifted, np.column_stack([places, np.zeros(len(places))]), count)
    return {
        "expected": np.sort(np.array(dots["stands_for"])[nearest], axis=1)[:, count // 2],
        "distance": np.linalg.norm(points[nearest] - places[:, None], axis=2).min(axis=1),
        "nearest": np.array(dots["ids"])[nearest],
    }


def _nearest(points: Array, queries: Array, count: int) -> Array:
    if len(points) * len(queries) <= _FEW_PAIRS:
        squared = sum((queries[:, axis, None] - points[:, axis]) ** 2 for axis in range(points.shape[1]))
        return np.argsort(squared, axis=1)[:, :count]
    from scipy.spatial import KDTree

    return KDTree(points).query(queries, range(1, count + 1))[1]
