"""What the detail screen draws of a network and its twin. It is computed in a thread, and the graphs are let go."""

import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING

from extval_db import Catalog, ExtvalError, Snapshot, Undefined

if TYPE_CHECKING:  # they load numba
    from extval_db.analysis.portraits.distributions import Distribution
    from extval_db.analysis.portraits.layouts import Drawing
    from extval_db.analysis.portraits.matrix import Matrix
    from extval_db.analysis.portraits.portrait import Portrait


@dataclass(frozen=True)
class Likeness:
    name: str
    drawing: "Drawing | None"
    matrix: "Matrix"
    degrees: "Distribution"
    distances: "Distribution"
    properties: dict[str, float | None]  # the cheap ones, stored or computed now


def likenesses(
    catalog: Catalog, snapshot: Snapshot, name: str, variant: str | None, stop: threading.Event
) -> list[Likeness]:
    """Return that of the network, and then that of its twin if it has one."""
    from extval_db.analysis.portraits.portrait import portraits, twin_to_show

    try:
        found = portraits(catalog, name, twin_to_show(snapshot, name, variant))
    except ExtvalError as error:  # damaged edges leave the stored values, which the other screens show, sound
        raise ExtvalError(f"It cannot be drawn. {error}") from error
    return [
        Likeness(one.name, one.drawing, one.matrix, one.degrees, one.distances, _properties(snapshot, one))
        for one in found
        if not stop.is_set()
    ]


def _properties(snapshot: Snapshot, portrait: "Portrait") -> dict[str, float | None]:
    from extval_db.analysis.cheap_properties import CHEAP, LARGEST
    from extval_db.measures.registry import compute

    stored = snapshot.row(snapshot.positions[portrait.name])
    values = {name: stored.get(name) for name in CHEAP}
    lacking = [name for name, value in values.items() if value is None]
    if lacking and portrait.graph.m <= LARGEST:
        computed = compute(portrait.graph, *lacking)
        values |= {name: computed[name] for name in lacking if not isinstance(computed[name], Undefined)}
    return values
