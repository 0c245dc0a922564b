"""The map: two columns, their ranges, and a distance between places."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from extval_db.graph import Array

REACH = 0.1  # a graph this close to a place can speak for it
_LOG_FROM_RATIO = 20


@dataclass(frozen=True)
class Axis:
    """A numeric column of `networks` as one side of a map.

    `low` and `high` are the ends of the range that figures show, in the column's own unit. A distance along the axis
    is `weight` times the difference of two values, or of their log10 if `log` is set.
    """

    column: str
    low: float
    high: float
    weight: float = 1.0
    log: bool = False

    @classmethod
    def covering(cls, column: str, values: Any) -> "Axis":
        """Return an axis that shows all `values`, and on which the middle 95% of them span a distance of 1.

        >>> Axis.covering("n", [10, 100, 1000, 100_000]).log
        True
        """
        import numpy as np

        known = np.array(values, dtype=float)
        known = known[np.isfinite(known)]
        if not len(known) or known.min() == known.max():
            middle = float(known[0]) if len(known) else 0.0
            return cls(column, middle - 0.5, middle + 0.5)
        low, high = float(known.min()), float(known.max())
        # A log scale fits positive values that span a wide range, most of them near its lower end.
        log = low > 0 and high > _LOG_FROM_RATIO * low and bool(np.median(known) < high / 5)
        scaled = np.log10(known) if log else known
        spread = float(np.ptp(np.quantile(scaled, [0.025, 0.975])) or np.ptp(scaled))
        return cls(column, low, high, 1 / spread, log)

    def position(self, values: Any) -> "Array":
        """Return where values lie, in units of distance. A missing one gives NaN."""
        import numpy as np

        numbers = np.array(values, dtype=float)
        if self.log:
            numbers = np.log10(np.where(numbers > 0, numbers, np.nan))
        return self.weight * numbers

    def steps(self, count: int) -> list[float]:
        """Return the borders of `count` equal parts of the range."""
        low, high = (math.log10(self.low), math.log10(self.high)) if self.log else (self.low, self.high)
        borders = [low + (high - low) * step / count for step in range(1, count)]
        return [self.low, *(10**border if self.log else round(border, 12) for border in borders), self.high]


@dataclass(frozen=True)
class Map:
    """Where graphs lie: `x` across and `y` up. `Catalog.map` makes one from two columns.

    >>> catalog.map().columns
    ('heterogeneity', 'locality')
    """

    x: Axis
    y: Axis

    @property
    def columns(self) -> tuple[str, str]:
        return self.x.column, self.y.column

    @property
    def sql(self) -> str:
        """The two columns, as in a SELECT list."""
        return ", ".join('"' + name.replace('"', '""') + '"' for name in self.columns)

    def places(self, columns: Mapping[str, Any]) -> "Array":
        """Return a point per graph, from its values by column. Euclidean distance is distance on the map."""
        import numpy as np

        return np.column_stack([axis.position(columns[axis.column]) for axis in (self.x, self.y)])


# Real networks spread about twice as far in heterogeneity as in locality.
PAPER_MAP = Map(Axis("heterogeneity", -1.0, 1.5, weight=0.5), Axis("locality", 0.0, 1.0))

Axes = Map | str | Sequence[str] | None  # how callers choose a map: "X,Y", two names, or None for the paper's


def axis_for(column: str, values: Any) -> Axis:
    """Return the paper's axis for this column, or else one that covers `values`."""
    fixed = {axis.column: axis for axis in (PAPER_MAP.x, PAPER_MAP.y)}
    return fixed[column] if column in fixed else Axis.covering(column, values)
