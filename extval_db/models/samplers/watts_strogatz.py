"""The small-world model (Watts and Strogatz, 1998)."""

from collections.abc import Mapping
from typing import Any

from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.models.model import DEGREE, Model, Parameter, probability, spelled
from extval_db.models.samplers.igraph_edges import BYTES_PER_EDGE, igraph_edges


def _edges(n: int, key: int, degree: float, rewiring: float) -> tuple[Array, Array]:
    # igraph moves each end of an edge on its own. An edge is to stay with probability 1 − rewiring, as in the paper.
    per_end = 1 - (1 - rewiring) ** 0.5
    return igraph_edges("Watts_Strogatz", key, dim=1, size=n, nei=int(degree) // 2, p=per_end)


def _check(n: int, values: Mapping[str, Any]) -> None:
    if values["degree"] % 2:
        raise UsageError(f"A ring has two sides, so degree must be even, not {spelled(values['degree'])}.")


MODEL = Model(
    "watts-strogatz",
    "Watts–Strogatz: a ring of near neighbours, with some edges moved at random",
    (DEGREE, Parameter("rewiring", 0.1, "Probability that an edge is moved", probability)),
    _edges,
    _check,
    bytes_per_edge=BYTES_PER_EDGE,
)
