"""The figure of `scaling`: each series on log–log axes, with its fit and the test of that fit."""

import math
from typing import Any

import altair as alt
import numpy as np

from extval_db.analysis.comparing.growth import POWER_LAW
from extval_db.analysis.comparing.lines import Line
from extval_db.analysis.comparing.scaling import Scaling, Series
from extval_db.plots.choices import Words, unlabelled_note
from extval_db.plots.figure import (
    BLUE,
    INK,
    ORANGE,
    PANEL,
    Figure,
    Tables,
    dot_size,
    row_length,
    side_by_side,
    tooltips,
    translucent,
    wrapped,
)
from extval_db.plots.marks import arrows, name_labels
from extval_db.plots.rulers import Ruler, rulers
from extval_db.plots.statistics import signed
from extval_db.rows import readable
from extval_db.support.hints import option

_MOST_PANELS = 12
_CURVE_POINTS = 40
_SIZES = {"n": "vertices n", "m": "edges m"}


def scaling_figure(fits: Scaling, labels: Words = ()) -> Figure:
    shown = fits.series[:_MOST_PANELS]
    across = Ruler.covering(
        _SIZES[fits.against], np.exp(np.concatenate([one.points.x for one in shown])).tolist(), "log"
    )
    title = fits.cost.title.removeprefix("the ") + (" (s)" if fits.cost.is_time else "")
    up = Ruler.covering(title, np.exp(np.concatenate([one.points.y for one in shown])).tolist(), "log")
    notes = ["The solid line fits all graphs."]
    if any(one.fit.holdout for one in shown):
        notes[0] += " The dashed one fits those left of the dotted line, as a test."
    if any(one.points.bounded.any() for one in shown):
        notes.append("An arrow is a run that hit its limit, and starts at the least that it would have cost.")
        up = up.widened(0, 0.04)
    if len(shown) < len(fits.series):
        notes.append(f"These are {len(shown)} of {len(fits.series):,} series; choose others with {option('where')}.")
    notes += unlabelled_note(labels, (name for one in shown for name in one.names))
    tables, columns = Tables(), row_length(len(shown))
    side = PANEL if len(shown) > 1 else 400
    panels = [
        alt.layer(*_layers(tables, one, across, up, labels, labelled=position % columns == 0)).properties(
            title=_title(one), width=side, height=min(side, 300)
        )
        for position, one in enumerate(shown)
    ]
    body = side_by_side(panels)
    return Figure(f"Growth of {fits.cost.title}", body, tables, notes, columns * side + 40)


def _title(series: Series) -> alt.Title:
    fit, found = series.fit, []
    if fit.line and fit.interval and fit.verdict == POWER_LAW:
        found = [f"exponent {signed(fit.line.slope)} ({signed(fit.interval[0])} to {signed(fit.interval[1])})"]
    name = ", ".join(
        value if isinstance(value, str) else f"{key} = {readable(value)}"
        for key, value in series.key.items()
        if value is not None
    ) or ", ".join(f"no {key}" for key in series.key)
    said = found or [fit.verdict]
    return alt.Title(wrapped(name, PANEL / 6.2), subtitle=said[0]) if name else alt.Title(said[0])


def _layers(tables: Tables, series: Series, across: Ruler, up: Ruler, labels: Words, *, labelled: bool) -> list[Any]:
    axes, points, fit = rulers(across, up, labelled=labelled), series.points, series.fit
    rows = zip(series.names, np.exp(points.x).tolist(), np.exp(points.y).tolist(), strict=True)
    dots = [{"name": name, "x": x, "y": y} for name, x, y in rows]
    finished = [dot for dot, bounded in zip(dots, points.bounded, strict=True) if not bounded]
    stopped = [dot | {"note": "hit its limit"} for dot, bounded in zip(dots, points.bounded, strict=True) if bounded]

    def drawn(line: Line, **look: Any) -> Any:
        ends = np.linspace(points.x.min(), points.x.max(), _CURVE_POINTS if line.startup > -math.inf else 2)
        heights = np.exp(np.clip(line.at(ends), -700, 700))
        corners = tables.chart({"x": x, "y": y} for x, y in zip(np.exp(ends).tolist(), heights.tolist(), strict=True))
        return corners.mark_line(clip=True, **look).encode(**axes)

    layers = [
        tables.chart(finished)
        .mark_circle(color=BLUE, size=0.6 * dot_size(len(dots)), **translucent(0.7))
        .encode(**axes, tooltip=tooltips(name="name", x=across.title, y=up.title)),
        arrows(tables, stopped).encode(**axes, tooltip=tooltips(name="name", note="status", y="at least")),
    ]
    if fit.line:
        layers.append(drawn(fit.line, color=INK, strokeWidth=1.2))
    if fit.holdout:
        border = tables.chart([{"x": math.exp(fit.holdout.split)}])
        layers.append(drawn(fit.holdout.line, color=ORANGE, strokeWidth=1.4, strokeDash=[5, 3]))
        layers.append(border.mark_rule(color=ORANGE, strokeDash=[1, 3]).encode(x=axes["x"]))
    return layers + name_labels(tables, dots, labels, across, up, axes)
