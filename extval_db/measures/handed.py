"""Built-in measures that get a hand-over, as users' own do, in place of the stored graph."""

from dataclasses import dataclass

from extval_db.extras import Need
from extval_db.measures.spec import Measure, Undefined

GROUP = "weighted"
NEGATIVE_WEIGHTS = Undefined("some weights are negative")
_LACKING = {"weights": "it has no weights", "directions": "it is undirected", "sides": "it has no sides"}


@dataclass(frozen=True)
class HandedMeasure(Measure):
    """Its `compute` takes a `HandOver`. On a network that lacks one of its `extras`, it has no value and no job."""

    extras: tuple[Need, ...] = ()


def extras_needed(measure: Measure) -> tuple[str, ...]:
    """Return which of weights, directions and sides a built-in or own measure needs."""
    return measure.extras if isinstance(measure, HandedMeasure) else tuple((measure.origin or {}).get("needs", ()))


def is_renumbered(measure: Measure) -> bool:
    """The paper's counts keep the authors' numbering, and imported values were taken on whatever was exported."""
    if measure.origin is None:
        return isinstance(measure, HandedMeasure)
    return measure.origin.get("kind") != "imported"


def for_lack_of(need: str) -> str:
    return _LACKING[need]
