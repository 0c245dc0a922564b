"""The small-world model (Watts and Strogatz, 1998)."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from extval_db.errors import UsageError
from extval_db.extras import edge_keys
from extval_db.graph import Array
from extval_db.models.model import DEGREE, Model, Parameter, Span, probability, spelled
from extval_db.models.randomness import derive_key, uniforms

_ATTEMPTS = 50  # in a nearly complete graph an edge may find no place, and stays


def _edges(n: int, key: int, degree: float, rewiring: float) -> tuple[Array, Array]:
    """An edge keeps its first end, as in the paper; igraph would move both. It never lands on another edge."""
    reach = int(degree) // 2
    sources = np.repeat(np.arange(n), reach)
    targets = (sources + np.tile(np.arange(1, reach + 1), n)) % n
    moving = np.flatnonzero(uniforms(derive_key(key, "moved"), len(sources)) < rewiring)
    for attempt in range(_ATTEMPTS):
        if not len(moving):
            break
        drawn = (uniforms(derive_key(key, attempt), len(moving)) * n).astype(np.int64)
        wanted, firsts = np.unique(edge_keys(sources[moving], drawn), return_index=True)
        is_free = ~np.isin(wanted, edge_keys(sources, targets), assume_unique=True)
        landing = firsts[is_free & (drawn != sources[moving])[firsts]]
        targets[moving[landing]] = drawn[landing]
        moving = np.delete(moving, landing)
    return sources, targets


def _check(n: int, values: Mapping[str, Any]) -> None:
    if values["degree"] % 2:
        raise UsageError(f"A ring has two sides, so degree must be even, not {spelled(values['degree'])}.")


MODEL = Model(
    "watts-strogatz",
    "Watts–Strogatz: a ring of near neighbours, with some edges moved at random",
    (
        dataclasses.replace(DEGREE, span=Span(4, 200, log_from=0, step=2)),
        Parameter("rewiring", 0.1, "Probability that an edge is moved", probability, span=Span(0.001, 1, log_from=0)),
    ),
    _edges,
    _check,
    bytes_per_edge=160,
)
