"""What a predictor declares, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.study import Study
from extval_db.graph import Array


@dataclass(frozen=True)
class Forecast:
    """What a predictor says of some graphs, in their order and on the scale on which the metric is scored.

    A value is NaN where it says nothing, and infinite where it expects the job to hit its limit.
    """

    expected: Array
    corrected: Array | None = None  # moved to each graph's size, if `expected` comes from graphs of other sizes
    reached: Array | None = None  # whether the graphs behind it are close enough to speak for this one
    sources: Array | None = None  # a row of ids for each: the graphs behind it, padded with -1
    samples: Array | None = None  # a row of equally likely values for each, from which intervals are made
    models: int | None = None  # how many model graphs it stands on
    censored_models: int | None = None  # and how many of those hit a limit
    crashed_models: int | None = None  # further ones, whose run ended in an error
    lost_to_crashes: int = 0  # the asked graphs of which it says nothing for that reason
    too_few_models: bool = False
    knows_size: bool = True  # it could follow a cost of n and m alone, even one that jumps
    features: tuple[str, ...] = ()  # the properties that mattered most
    builds_on_size: bool = False  # `at_size` is the size fit plus an excess
    is_flat: bool = False  # it is one constant, so it ranks nothing

    @classmethod
    def blank(cls, count: int, *, models: int | None = None, crashed: int | None = None) -> "Forecast":
        nothing, lacks_models = np.full(count, np.nan), models is not None
        return cls(nothing, models=models, censored_models=models, crashed_models=crashed, too_few_models=lacks_models)

    @property
    def at_size(self) -> Array:
        return self.expected if self.corrected is None else self.corrected

    def to_compare(self, is_raw_cost: bool) -> Array:
        """Return the values to set beside the real ones: for a raw cost, those at each graph's own size."""
        return np.where(np.isfinite(self.expected), self.at_size, self.expected) if is_raw_cost else self.expected


@dataclass(frozen=True)
class Predictor:
    """`forecast(study, metric, known, asked)` predicts the graphs `asked`; both are arrays of ids.

    `known` are the real networks that it may learn from. It must never use the value of an asked graph, nor that of a
    network in the same group. It returns None if the catalog has no graphs of the kind that it needs.
    """

    name: str
    title: str  # in a sentence
    forecast: Callable[[Study, Observed, Array, Array], Forecast | None]
    order: int = 100  # in tables
    is_model: bool = False  # it stands on random graphs, not on other real networks
    by_default: bool = True  # `validity` scores it unasked
