"""What a map shows in colour: a column, a residual, or the ratio of two costs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.errors import unknown_name
from extval_db.plots.figure import DIVERGING_COLORS, LIMIT_COLOR, wrapped
from extval_db.plots.population import FAILURE_WORDS, Sample
from extval_db.plots.rulers import ScaleType, least_positive, round_values
from extval_db.plots.wording import capitalised, in_words, with_unit
from extval_db.rows import Row

if TYPE_CHECKING:
    import altair as alt

_WIDE_RANGE = 200
_COVERED = 0.97
CUT_OFF = f"The colour scale covers {_COVERED:.0%} of the dots; the others have the colour of its ends."


@dataclass(frozen=True)
class Quantity:
    """`read` gives a network's value, or the status that stands in its place.

    `column` decides which model graphs are drawn. `crosses` has the colour of each status that gets a cross.
    """

    column: str
    title: str
    label: str  # of the colour scale
    read: Callable[[Row], float | str]
    scale: ScaleType = "linear"
    diverging: bool = False  # around 0, or around 1 on a log scale
    up_to: float | None = None  # larger values get its colour
    notes: tuple[str, ...] = ()
    crosses: Mapping[str, str] = field(default_factory=lambda: dict.fromkeys(OVER_LIMIT, LIMIT_COLOR))

    def mean(self, values: list[float]) -> float:
        if self.diverging and self.scale == "log":  # twice and half must cancel
            return math.exp(math.fsum(map(math.log, values)) / len(values))
        return math.fsum(values) / len(values)

    def capped(self, value: float) -> float:
        return value if self.up_to is None else min(value, self.up_to)

    def color(self, values: list[float], *, length: int) -> alt.Color:
        """Return the colour channel that covers these values."""
        import altair as alt

        values = list(map(self.capped, values))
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
        title = wrapped(self.label, length / 6)
        legend = alt.Legend(
            title=title,
            titlePadding=5 + 14 * (len(title) - 1),  # a turned title grows towards the labels
            titleOrient="right",
            titleAnchor="middle",
            gradientLength=length,
            values=round_values(self.scale, low, high, least=least_positive(values)),
            format=",.4~r" if high < 1e9 else ".2~e",
        )
        return alt.Color("value:Q", scale=scale, legend=legend)

    def cross_color(self, statuses: Iterable[str]) -> alt.Stroke:
        """Return the channel that colours these crosses by their `cause`, and explains them."""
        import altair as alt

        shown = sorted(set(statuses), key=list(self.crosses).index)
        causes = [FAILURE_WORDS.get(status, status) for status in shown]
        return alt.Stroke(
            "cause:N",
            scale=alt.Scale(domain=causes, range=[self.crosses[status] for status in shown]),
            legend=alt.Legend(title=None, orient="bottom", offset=6, symbolStrokeWidth=1.4, symbolSize=50),
        )


def _rounded_outwards(low: float, high: float) -> tuple[float, float]:
    """Widen a range to round ends, so that 0.02 to 0.98 has labels at 0 and 1."""
    step = 10.0 ** math.floor(math.log10((high - low) / 3))
    return math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step


def column_quantity(sample: Sample, column: str) -> Quantity:
    if column not in sample.numeric:
        raise unknown_name("numeric column", column, sample.numeric)
    metric = sample.metrics.get(column)
    meaning = (metric.meaning if metric else sample.meanings[column]).rstrip(".")
    described = meaning if meaning.startswith(f"{column},") or meaning == column else f"{column}: {meaning}"
    has_words = in_words(sample, column) != column
    return Quantity(
        column,
        capitalised(in_words(sample, column)) if has_words else described,
        with_unit(sample, column),
        lambda row: sample.status(row, column) if row[column] is None else row[column],
        scale_of(sample, column, sample.real + sample.models),
        up_to=metric.plotted_up_to if metric else None,
        notes=(f"{described}.",) if has_words else (),
    )


def scale_of(sample: Sample, column: str, rows: Iterable[Row]) -> ScaleType:
    """Return the scale that a metric declares. Other columns are logarithmic if they span orders of magnitude."""
    values = [row[column] for row in rows if row[column] is not None]
    metric = sample.metrics.get(column)
    if not values or min(values) < 0 or (metric and metric.scale != "log"):
        return "linear"
    if min(values) > 0:
        return "log" if metric or (max(values) > _WIDE_RANGE * min(values) and max(values) > 1) else "linear"
    return "symlog" if metric or max(values) > _WIDE_RANGE else "linear"
