"""R-MAT (Chakrabarti, Zhan and Faloutsos, 2004). The defaults are those of the Graph500 benchmark."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.kernels.jit import lean_kernel
from extval_db.models.model import DEGREE, Model, Parameter, Span, probability
from extval_db.models.randomness import derive_key, uniform, uniforms


def rmat_edges(n: int, draws: int, a: float, b: float, c: float, key: int) -> tuple[Array, Array]:
    """Draw entries of the adjacency matrix, each by stepping into one of four quadrants until one entry is left.

    An odd range gives its first half the extra vertex, so n need not be a power of two.
    """
    edges = np.empty((2, draws), np.int32)
    _descend(n, a, b, c, key, edges)
    return edges[0], edges[1]


@lean_kernel
def _descend(n: int, a: float, b: float, c: float, counter: int, edges: Array) -> None:
    for edge in range(edges.shape[1]):
        row, rows, column, columns = 0, n, 0, n
        while rows > 1 or columns > 1:
            counter += 1
            draw = uniform(counter)
            goes_down = (draw >= a + b) & (rows > 1)
            goes_right = (((draw >= a) & (draw < a + b)) | (draw >= a + b + c)) & (columns > 1)
            row += goes_down * ((rows + 1) // 2)
            column += goes_right * ((columns + 1) // 2)
            rows, columns = (rows + 1 - goes_down) // 2, (columns + 1 - goes_right) // 2
        edges[0, edge], edges[1, edge] = row, column


def _edges(n: int, key: int, degree: float, a: float, b: float, c: float) -> tuple[Array, Array]:
    sources, targets = rmat_edges(n, round(n * degree / 2), a, b, c, key)
    # As in Graph500: a vertex's number must not give away its degree or its neighbours.
    shuffled = np.argsort(uniforms(derive_key(key, "numbers"), n), kind="stable").astype(np.int32)
    return shuffled[sources], shuffled[targets]


def _check(n: int, values: Mapping[str, Any]) -> None:
    if (total := values["a"] + values["b"] + values["c"]) > 1 + 1e-12:
        raise UsageError(f"a + b + c must be at most 1, not {total:g}. The fourth quadrant gets the rest.")
    if values["b"] + values["c"] == 0:
        raise UsageError("With b = c = 0 every edge would be a loop.")


MODEL = Model(
    "rmat",
    "R-MAT: edges fall recursively into the quadrants of the adjacency matrix",
    (
        dataclasses.replace(
            DEGREE, default=32.0, meaning="Twice the edge factor; repeated edges lower the real degree"
        ),
        Parameter("a", 0.57, "Probability of the upper left quadrant", probability, span=Span(0.25, 0.7)),
        Parameter("b", 0.19, "Probability of the upper right quadrant", probability, span=Span(0.05, 0.3)),
        Parameter("c", 0.19, "Probability of the lower left quadrant", probability, span=Span(0.05, 0.3)),
    ),
    _edges,
    _check,
)
