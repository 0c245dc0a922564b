"""What a map shows in colour: a column, or the ratio of two."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from extval_db.analysis.residuals import residuals
from extval_db.errors import unknown_name
from extval_db.plots.figure import DIVERGING_COLORS
from extval_db.plots.population import NOT_IMPORTED, Sample
from extval_db.rows import Row
from extval_db.support.progress import counted

if TYPE_CHECKING:
    import altair as alt

ScaleType = Literal["linear", "log", "symlog"]
OVER_LIMIT = ("timeout", "memory")
_WIDE_RANGE = 200
_COVERED = 0.97
_CUT_OFF = f"The colour scale covers {_COVERED:.0%} of the dots; the others have the colour of its ends."


@dataclass(frozen=True)
class Quantity:
    """`read` gives a network's value, or the status that stands in its place."""

    name: str
    meaning: str
    read: Callable[[Row], float | str]
    scale: ScaleType = "linear"
    diverging: bool = False  # around 0, or around 1 on a log scale
    ground_space: str = "torus"
    up_to: float | None = None
    notes: tuple[str, ...] = ()

    def mean(self, values: list[float]) -> float:
        if self.diverging and self.scale == "log":  # twice and half must cancel
            return math.exp(math.fsum(map(math.log, values)) / len(values))
        return math.fsum(values) / len(values)

    def color(self, values: list[float], *, length: int) -> alt.Color:
        """Return the colour channel that covers these values."""
        import altair as alt

        low, high = min(values, default=1), max(values, default=1)
        if self.diverging:
            sizes = np.abs(np.log(values) if self.scale == "log" else values)
            # A few extreme values would leave all others white.
            reach = (float(np.quantile(sizes, _COVERED)) or float(sizes.max()) or 1) if values else 1
            stops = np.linspace(-reach, reach, len(DIVERGING_COLORS))
            domain = (np.exp(stops) if self.scale == "log" else stops).tolist()
            scale = alt.Scale(type=self.scale, domain=domain, range=DIVERGING_COLORS, clamp=True, interpolate="lab")
            low, high = domain[0], domain[-1]
        else:
            high = high if high > low else low + (abs(low) or 1)
            if self.scale == "linear":
                low, high = _rounded_outwards(low, high)
            scale = alt.Scale(type=self.scale, domain=[low, high], scheme="viridis", nice=False, clamp=True)
            if self.scale == "symlog":
                scale.constant = least_positive(values)
        legend = alt.Legend(
            title=self.name,
            titleOrient="right",
            titleAnchor="middle",
            gradientLength=length,
            values=ticks(self.scale, low, high, least=least_positive(values)),
            format=label_format(high),
        )
        return alt.Color("value:Q", scale=scale, legend=legend)


def _rounded_outwards(low: float, high: float) -> tuple[float, float]:
    """Widen a range to round ends, so that 0.02 to 0.98 has labels at 0 and 1."""
    step = 10.0 ** math.floor(math.log10((high - low) / 3))
    return math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step


def column_quantity(sample: Sample, column: str) -> Quantity:
    if column not in sample.numeric:
        raise unknown_name("numeric column", column, sample.numeric)
    metric = sample.metrics.get(column)
    return Quantity(
        column,
        metric.meaning if metric else sample.meanings[column],
        lambda row: sample.status(row, column) if row[column] is None else row[column],
        scale_of(sample, column, sample.real + sample.models),
        ground_space=_ground_space(sample, column),
        up_to=metric.plotted_up_to if metric else None,
    )


def ratio_quantity(sample: Sample, first: str, second: str) -> Quantity:
    """Compare two costs. A metric or measure stands for its raw column: a ratio of exponents would mean little."""
    above, below = _raw_column(sample, first), _raw_column(sample, second)
    pairs = [(row[above], row[below]) for row in sample.real + sample.models]
    widest = max([2, *(max(a / b, b / a) for a, b in pairs if a and b and a > 0 and b > 0)])

    def read(row: Row) -> float | str:
        a, b = row[above], row[below]
        if a is None or b is None:
            statuses = [sample.status(row, above), sample.status(row, below)]
            return next(
                status for status in (*OVER_LIMIT, "error", "missing", NOT_IMPORTED, "undefined") if status in statuses
            )
        if a < 0 or b < 0:
            return "undefined"
        return 1 if a == b else a / b if a and b else widest if a else 1 / widest

    notes = []
    if ratios := [ratio for ratio in map(read, sample.real) if not isinstance(ratio, str)]:
        lower, higher = sum(ratio < 1 for ratio in ratios), sum(ratio > 1 for ratio in ratios)
        notes.append(
            f"Of {counted(len(ratios), 'real network')} with both, {above} is lower on {lower:,}, "
            f"{below} on {higher:,}, and they tie on {len(ratios) - lower - higher:,}."
        )
    if any(a is not None and b is not None and (a == 0) != (b == 0) for a, b in pairs):
        notes.append(f"A cost of 0 counts as {widest:,.4g} times lower than the other.")
    meaning = f"blue where {above} is lower, orange where {below} is"
    space = _ground_space(sample, above)
    return Quantity(f"{above} / {below}", meaning, read, "log", True, space, notes=(*notes, _CUT_OFF))


def residual_quantity(sample: Sample, metric: str) -> Quantity:
    if metric not in sample.metrics:
        raise unknown_name("metric", metric, sample.metrics)
    known = {row["name"]: row["residual"] for row in residuals(sample.store, metric, **sample.scope)}

    def read(row: Row) -> float | str:
        status, residual = sample.status(row, metric), known.get(row["name"])
        return status if status != "ok" else "without an expected value" if residual is None else residual

    formula = "log10 of observed / expected" if sample.metrics[metric].scale == "log" else "observed − expected"
    return Quantity(f"residual of {metric}", f"{formula} from the models", read, diverging=True, notes=(_CUT_OFF,))


def _raw_column(sample: Sample, name: str) -> str:
    if name in sample.metrics:
        return sample.metrics[name].column
    if name in sample.numeric:
        return name
    if measure := sample.measures.get(name):
        return measure.metrics[0].column if measure.metrics else measure.columns[0].name
    raise unknown_name("measure, metric or numeric column", name, [*sample.numeric, *sample.measures])


def _ground_space(sample: Sample, column: str) -> str:
    related = (metric for metric in sample.metrics.values() if column in (metric.name, metric.column))
    return next((metric.ground_space for metric in related), "torus")


def scale_of(sample: Sample, column: str, rows: Iterable[Row]) -> ScaleType:
    """Return the scale that a metric declares. Other columns are logarithmic if they span orders of magnitude."""
    values = [row[column] for row in rows if row[column] is not None]
    metric = sample.metrics.get(column)
    if not values or min(values) < 0 or (metric and metric.scale != "log"):
        return "linear"
    if min(values) > 0:
        return "log" if metric or (max(values) > _WIDE_RANGE * min(values) and max(values) > 1) else "linear"
    return "symlog" if metric or max(values) > _WIDE_RANGE else "linear"


def least_positive(values: Iterable[float]) -> float:
    """Return where a symlog scale turns logarithmic. Vega's default of 1 would make times in seconds linear."""
    return min((value for value in values if value > 0), default=1)


def label_format(highest: float) -> str:
    return ",.4~r" if highest < 1e9 else ".2~e"


def ticks(scale: ScaleType, low: float, high: float, most: int = 7, least: float = 1) -> Any:
    """Return round values for a logarithmic scale, where Vega's own crowd together."""
    import altair as alt

    if scale == "linear" or high <= 0:
        return alt.Undefined
    start = [0.0] if low <= 0 else []
    low = low if low > 0 else min(least, high)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        values = [value for power in powers for step in steps if low <= (value := step * 10.0**power) <= high]
        if len(values) <= most:
            break
    return start + values[:: math.ceil(len(values) / most)] if len(values) > 1 else alt.Undefined
