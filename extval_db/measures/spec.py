"""What a measure and a metric declare about themselves."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

Scale = Literal["linear", "log", "relative_n", "relative_m", "exponent_n", "exponent_m"]


@dataclass(frozen=True)
class Undefined:
    """Stands for a value that does not exist on this graph. It is stored as NULL, with the reason."""

    reason: str


Values = Mapping[str, int | float | Undefined]


@dataclass(frozen=True)
class Column:
    """One number that a measure adds to the `networks` view."""

    name: str
    type: Literal["BIGINT", "DOUBLE"]
    meaning: str
    unit: str = ""
    null_means: float | None = None  # the value that results from before this column would have had


@dataclass(frozen=True)
class Metric:
    """A column on the scale on which it is plotted and scored.

    `linear` and `log` keep the value, `relative_n` divides it by n, and `exponent_m` is log_m of it, with 0 for 0.
    A metric with the name of its column adds no column to the view.
    """

    name: str
    column: str
    scale: Scale
    meaning: str
    ground_space: Literal["torus", "square"] = "torus"  # of the GIRGs that it is compared with
    plotted_up_to: float | None = None  # the map gives larger values the colour of this one
    title: str = ""  # its name in a sentence, such as "the clique number"
    higher_is_better: bool = False
    lowest: float | None = None  # the column is never below this, on any graph
    highest: float | None = None
    # The column's least and greatest value on one graph, from its n, m, max_degree and any other known columns.
    bounds: Callable[[Mapping[str, float]], tuple[float, float]] | None = field(default=None, compare=False, repr=False)

    def as_cost(self, value: float, graph: Mapping[str, float]) -> float:
        """Return a value of the metric in the unit of its column, on a graph with this `n` and `m`."""
        form, _, size = self.scale.partition("_")
        if form == "exponent":
            return float(graph[size] ** value)
        return value * graph[size] if form == "relative" else value

    def of_cost(self, cost: float, graph: Mapping[str, float]) -> float:
        """The reverse of `as_cost`."""
        form, _, size = self.scale.partition("_")
        if form == "exponent":
            return math.log(cost) / math.log(graph[size]) if cost > 0 else 0.0
        return cost / graph[size] if form == "relative" else cost

    def bounds_on(self, graph: Mapping[str, float]) -> tuple[float, float]:
        """Return the least and the greatest value that the column can have on a graph with these properties."""
        low, high = self.bounds(graph) if self.bounds else (-math.inf, math.inf)
        low = low if self.lowest is None else max(low, self.lowest)
        return low, high if self.highest is None else min(high, self.highest)


@dataclass(frozen=True)
class Measure:
    """One job per graph, with its own time limit and its own stored result.

    The runner calls `compute(graph, **inputs, **parameters)`. The inputs are the columns of the measures in `needs`,
    by name; an undefined one arrives as `Undefined`. Raise `version` whenever a stored value would change.
    """

    name: str
    version: int
    meaning: str
    columns: tuple[Column, ...]
    compute: Callable[..., Values]
    group: str = ""  # `--measure` takes it as a name for several measures
    needs: tuple[str, ...] = ()
    metrics: tuple[Metric, ...] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)  # defaults, as JSON values
    check_parameters: Callable[..., None] | None = None  # takes them by name and raises UsageError
    # Jobs run in rounds over all graphs: 0 for about linear time, 1 for far more, 2 for those that may never end.
    expensive: int = 0
    origin: Mapping[str, Any] | None = None  # of a user's own measure: where its code is, and its `fingerprint`
    # Parameters that came later, with the values that stand for the time before them. Stored results so stay valid.
    implied_parameters: Mapping[str, Any] = field(default_factory=dict)
    default_edge_limit: int | None = None  # on a graph with more edges, it runs only when it is named

    @property
    def keyed_parameters(self) -> dict[str, Any]:
        """The parameters that tell its stored results apart."""
        implied = self.implied_parameters.items()
        return {key: value for key, value in self.parameters.items() if (key, value) not in implied}

    def runs_by_default(self, m: int) -> bool:
        """Say whether a run that names no measure computes this one on a graph with m edges."""
        return self.default_edge_limit is None or m <= self.default_edge_limit

    @property
    def column_names(self) -> list[str]:
        """Its columns in the `networks` view, metrics included."""
        return list(dict.fromkeys([column.name for column in self.columns] + [metric.name for metric in self.metrics]))

    def definition(self) -> dict[str, Any]:
        """Return all but the code, as JSON values: what the catalog stores and a worker is sent."""
        plain = {name: getattr(self, name) for name in ("name", "version", "meaning", "group", "needs", "expensive")}
        return plain | {
            "columns": [asdict(column) for column in self.columns],
            "metrics": [vars(metric) | {"bounds": None} for metric in self.metrics],
            "parameters": dict(self.parameters),
            "origin": None if self.origin is None else dict(self.origin),
        }

    @classmethod
    def from_definition(cls, definition: Mapping[str, Any]) -> "Measure":
        """Return a measure that can be shown and planned. Only a worker gives it its code."""
        parts = {
            "columns": tuple(Column(**column) for column in definition["columns"]),
            "metrics": tuple(Metric(**metric) for metric in definition["metrics"]),
            "needs": tuple(definition["needs"]),
        }
        return cls(**{**definition, **parts}, compute=_not_loaded)


def _not_loaded(*args: Any, **inputs: Any) -> Values:
    raise RuntimeError("the code of this measure is not loaded")
