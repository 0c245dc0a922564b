"""The Erdős–Rényi model G(n, m)."""

import numpy as np

from extval_db.graph import Array
from extval_db.models.model import DEGREE, Model
from extval_db.models.randomness import derive_key, uniforms


def erdos_renyi_edges(n: int, m: int, key: int) -> tuple[Array, Array]:
    """Return m distinct vertex pairs, each such set being equally likely."""
    pairs = n * (n - 1) // 2
    if 2 * m <= pairs:
        return np.divmod(_distinct_pairs(n, m, key), n)
    # Drawing until nearly every pair has come up is slow, so draw those that are left out.
    sources, targets = np.triu_indices(n, 1)
    kept = ~np.isin(sources * n + targets, _distinct_pairs(n, pairs - m, key))
    return sources[kept], targets[kept]


def _distinct_pairs(n: int, count: int, key: int) -> Array:
    codes = np.empty(0, np.int64)
    while missing := count - len(codes):
        key = derive_key(key)
        u, v = (uniforms(key, 2 * missing) * n).astype(np.int64).reshape(2, -1)
        codes = np.concatenate([codes, (np.minimum(u, v) * n + np.maximum(u, v))[u != v]])
        codes.sort()
        codes = codes[np.diff(codes, prepend=-1) != 0]
    return codes


def _edges(n: int, key: int, degree: float) -> tuple[Array, Array]:
    return erdos_renyi_edges(n, round(n * degree / 2), key)


MODEL = Model("er", "Erdős–Rényi: edges chosen uniformly", (DEGREE,), _edges)
