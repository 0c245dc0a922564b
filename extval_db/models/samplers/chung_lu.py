"""The Chung–Lu model, in expected linear time by the skipping method of Miller and Hagberg (2011)."""

import math

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.jit import lean_kernel
from extval_db.models.model import BETA, DEGREE, Model
from extval_db.models.randomness import uniform
from extval_db.models.samplers.weights import power_law_weights


def chung_lu_edges(weights: Array, key: int) -> tuple[Array, Array]:
    """Join each pair with probability min(1, w(u)·w(v)/W). The weights must not ascend."""
    total = float(weights.sum())
    edges = np.empty((2, int(0.55 * min(total, 100 * len(weights)))), np.int32)
    while (m := _sample(weights, total, key, edges)) > edges.shape[1]:
        edges = np.empty((2, m), np.int32)
    return edges[0, :m], edges[1, :m]


@lean_kernel
def _sample(weights: Array, total: float, counter: int, edges: Array) -> int:
    """Return the number of edges, and write as many as fit."""
    n, m = len(weights), 0
    for u in range(n - 1):
        share = weights[u] / total
        v = u + 1
        bound = share * weights[v]
        while v < n:
            counter += 2
            if bound < 1:
                skip = math.log(uniform(counter)) / math.log1p(-bound)
                if skip >= n - v:
                    break
                v += int(skip)
            else:
                bound = 1.0
            probability = share * weights[v]
            if uniform(counter + 1) * bound < probability:
                if m < edges.shape[1]:
                    edges[0, m] = u
                    edges[1, m] = v
                m += 1
            bound = probability
            v += 1
    return m


def _edges(n: int, key: int, degree: float, beta: float) -> tuple[Array, Array]:
    weights = power_law_weights(n, beta)
    return chung_lu_edges(weights * (degree / weights.mean()), key)


MODEL = Model("chung_lu", "Chung–Lu: power-law degrees, with no geometry", (DEGREE, BETA), _edges)
