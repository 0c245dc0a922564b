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
    """Return s such that p = min(1, s·w(u)·w(v) / dist^d)^(1/T) gives this expected average degree on the torus."""
    _, means, partners, sizes = _summarise(weights)
    products = np.outer(means, means)
    pairs = sizes[:, None] * partners / len(weights)
    # The degree is concave in the scale, so Newton's method climbs to the answer from below.
    scale = degree * (1 - temperature) / (pairs * products).sum()
    for _step in range(200):
        probability, slope = _adjacency(scale * products, temperature)
        missing = degree - (pairs * probability).sum()
        if missing <= 1e-12 * degree:
            break
        scale += missing / (pairs * products * slope).sum()
    return float(scale) / 2**dimension


def weights_for_degrees(degrees: Array, temperature: float) -> Array:
    """Return weights under which a GIRG has about these expected degrees.

    They are proportional to the degrees, except that hubs need more, since no probability exceeds 1.
    """
    classes, wanted, partners, _ = _summarise(degrees)
    weights = wanted * np.sqrt((1 - temperature) / degrees.sum())
    for _step in range(40):
        expected = (partners * _adjacency(np.outer(weights, weights), temperature)[0]).sum(axis=1)
        weights *= (wanted / expected) ** 0.7
    return degrees * (weights / wanted)[classes]


def _summarise(weights: Array) -> tuple[Array, Array, Array, Array]:
    """Group nearly equal weights: a sum over pairs of groups is within about 0.01% of that over pairs of vertices.

    Return each vertex's group, the mean weights, how many others a member of group i has in group j, and the sizes.
    """
    classes = weight_classes(weights, _CLASS_RATIO)
    classes = (np.cumsum(np.bincount(classes) > 0) - 1)[classes]
    sizes = np.bincount(classes)
    return classes, np.bincount(classes, weights) / sizes, sizes - np.eye(len(sizes)), sizes


def _adjacency(x: Array, temperature: float) -> tuple[Array, Array]:
    """Return the probability, over random positions, of an edge with x = 2^d·s·w(u)·w(v), and its derivative.

    It is (x − T·x^(1/T)) / (1 − T) up to x = 1, here in a form that keeps its digits near T = 1.
    """
    x = np.minimum(x, 1)
    slope = -np.expm1(np.log(x) * (1 - temperature) / max(temperature, 1e-100)) / (1 - temperature)
    return x * (1 + temperature * slope), slope
