"""A connected random graph with the network's n and m: a uniform spanning tree, and uniform edges beside it."""

import numpy as np

from extval_db.graph import Array
from extval_db.models.randomness import derive_key, uniforms
from extval_db.models.twins.variant import SAME_SIZE, Draft, Request, Variant
from extval_db.normalise import normalise
from extval_db.support.ordering import stable_order


def _fit(request: Request) -> Draft:
    n = request.wanted.n
    m = min(max(request.wanted.m, n - 1), n * (n - 1) // 2)
    key = derive_key("twin", "size", request.seed, n, m)
    codes = _spanning_tree(n, key)
    while len(codes) < m:
        key = derive_key(key)
        codes = np.concatenate([codes, _random_pairs(n, m, key)])
        codes = _without_repeats(codes)[:m]
    return Draft(normalise(n, codes // n, codes % n).graph, "er")


def _without_repeats(codes: Array) -> Array:
    """Keep the first of each."""
    order = stable_order(codes)
    return np.delete(codes, order[1:][np.diff(codes.take(order)) == 0])


def _spanning_tree(n: int, key: int) -> Array:
    """Aldous's construction (1990): each vertex takes a uniform parent, or its predecessor if that would come later."""
    children = np.arange(1, n)
    parents = np.minimum((uniforms(derive_key(key, "parents"), n - 1) * n).astype(np.int64), children - 1)
    shuffled = stable_order(uniforms(derive_key(key, "numbers"), n))
    return _codes(n, shuffled[children], shuffled[parents])


def _random_pairs(n: int, m: int, key: int) -> Array:
    if 8 * m > n * n:  # most draws would be repeats
        every = _codes(n, *np.triu_indices(n, 1))
        return every[stable_order(uniforms(key, len(every)))]
    ones, others = (uniforms(key, 2 * (m + m // 4)) * n).astype(np.int64).reshape(2, -1)
    return _codes(n, ones, others)[ones != others]


def _codes(n: int, ones: Array, others: Array) -> Array:
    return np.asarray(np.minimum(ones, others) * n + np.maximum(ones, others))


VARIANT = Variant(
    name="size", keeps="n and m", fit=_fit, tolerances=SAME_SIZE, rank=10, seconds=lambda m: 0.005 + 4e-6 * m
)
