"""Vertex weights, and the scale at which they give a GIRG its average degree."""

import numpy as np

from extval_db.graph import Array

_CLASS_RATIO = 1.04


def power_law_weights(n: int, beta: float) -> Array:
    """Return v^(−1/(β−1)) for v = 1..n. They are all 1 for β = ∞."""
    return np.arange(1.0, n + 1) ** (-1 / (beta - 1))


def weight_classes(weights: Array, ratio: float) -> Array:
    """Number the weights from 0 upwards, so that those with one number differ by less than `ratio`."""
    # The small shift keeps exact powers of the ratio off the borders, where the last bit of `log` would decide.
    return (np.log(weights / weights.min()) / np.log(ratio) + 1e-6).astype(np.int16)


def girg_scale(weights: Array, degree: float, temperature: float, dimension: int) -> float:
    """Return s such that p = min(1, s·w(u)·w(v) / dist^d)^(1/T) gives this expected average degree on the torus.

    Over random positions, a pair with x = min(1, 2^d·s·w(u)·w(v)) is adjacent with probability
    (x − T·x^(1/T)) / (1 − T). Summing over narrow weight classes in place of vertices is right to about 0.01%.
    """
    classes = weight_classes(weights, _CLASS_RATIO)
    sizes = np.bincount(classes)
    means = np.bincount(classes, weights)[sizes > 0] / sizes[sizes > 0]
    sizes = sizes[sizes > 0]
    products = np.outer(means, means)
    pairs = (np.outer(sizes, sizes) - np.diag(sizes)) / len(weights)
    # The degree is concave in the scale, so Newton's method climbs to the answer from below.
    scale = degree * (1 - temperature) / (pairs * products).sum()
    for _ in range(200):
        x = np.minimum(scale * products, 1)
        # (1 − x^(1/T − 1)) / (1 − T), in a form that keeps its digits near T = 1
        slope = -np.expm1(np.log(x) * (1 - temperature) / max(temperature, 1e-100)) / (1 - temperature)
        missing = degree - (pairs * x * (1 + temperature * slope)).sum()
        if missing <= 1e-12 * degree:
            break
        scale += missing / (pairs * products * slope).sum()
    return float(scale) / 2**dimension
