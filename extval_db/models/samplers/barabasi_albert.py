"""Preferential attachment (Barabási and Albert, 1999), with any power of the degree."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.models.model import DEGREE, Model, Parameter, Span, real_number, spelled
from extval_db.models.samplers.igraph_edges import BYTES_PER_EDGE, igraph_edges

_HIGHEST_POWER = 3  # a single hub takes all long before that


def _edges(n: int, key: int, degree: float, power: float) -> tuple[Array, Array]:
    # Each new vertex brings degree / 2 edges: where that is no whole number, the two nearest take turns.
    brought = np.diff(np.floor(np.arange(n + 1) * degree / 2)).astype(int)
    return igraph_edges("Barabasi", key, n=n, m=brought.tolist(), power=power, zero_appeal=0, outpref=True)


def _power(parameter: str, value: object) -> float:
    if not 0 <= (power := real_number(parameter, value)) <= _HIGHEST_POWER:
        raise UsageError(f"{parameter} must be between 0 and {_HIGHEST_POWER}, not {spelled(power)}.")
    return power


def _check(n: int, values: Mapping[str, Any]) -> None:
    if values["degree"] < 2:
        raise UsageError(
            f"Each new vertex brings an edge, so degree must be at least 2, not {spelled(values['degree'])}."
        )


MODEL = Model(
    "barabasi-albert",
    "Barabási–Albert: new vertices attach to those of high degree",
    (
        DEGREE,
        Parameter(
            "power", 1.0, "A vertex is chosen in proportion to this power of its degree", _power, span=Span(0, 2)
        ),
    ),
    _edges,
    _check,
    bytes_per_vertex=40,
    bytes_per_edge=BYTES_PER_EDGE,
)
