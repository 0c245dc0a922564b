"""The error of the average-distance estimators, by sample size and by time."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from extval_db.catalog.questions.plotted import estimator_runs
from extval_db.plots.figure import BLUE, GREEN, ORANGE, Figure, NoData, Remedy, Tables, tooltips, translucent
from extval_db.plots.population import Sample
from extval_db.plots.registry import NamedFigure
from extval_db.plots.rulers import ticks
from extval_db.rows import Row
from extval_db.support.hints import option

if TYPE_CHECKING:
    import altair as alt

_COLORS = {"weighted": BLUE, "uncorrected": GREEN, "uniform": ORANGE}
_SHAPES = {"weighted": "circle", "uncorrected": "square", "uniform": "triangle-up"}
_WIDTH, _HEIGHT, _COLUMNS = 200, 175, 4
_MOST_NETWORKS = 24
_SMALLEST_ERROR = 1e-5  # an exact hit has no place on a log scale


def error_by_size(sample: Sample) -> Figure:
    import altair as alt

    runs, notes = _runs(sample, list(_COLORS))
    tables, boxes = Tables(), _summaries(runs)
    sizes = sorted({box["samples"] for box in boxes})
    base = alt.Chart().encode(
        x=alt.X("samples:O", title="sample size k", axis=alt.Axis(labelAngle=0, labelFontSize=9.5, labelOverlap=False)),
        xOffset=alt.XOffset("method:N", sort=list(_COLORS)),
        color=_color(list(_COLORS), symbolType="stroke", symbolStrokeWidth=7),
        tooltip=_tooltips(),
    )
    error = _error_axis([box[key] for box in boxes for key in ("low", "high")])
    width = max(_WIDTH, 28 * len(sizes))
    layers = [
        base.mark_rule(strokeWidth=0.8).encode(y=alt.Y("low:Q", **error), y2="high:Q"),
        base.mark_bar(width=5).encode(y=alt.Y("q1:Q", **error), y2="q3:Q"),
        base.mark_tick(size=5, thickness=1.5, opacity=1).encode(y=alt.Y("error:Q", **error), color=alt.value("white")),
    ]
    body = _by_network(alt.layer(*layers).properties(width=width, height=_HEIGHT), tables, boxes)
    notes = ["A box spans the middle half of the runs, its gap is the median, and its line covers 90%.", *notes]
    return Figure("Error of the sampled average distance, by sample size", body, tables, notes, _width(boxes, width))


def error_by_time(sample: Sample) -> Figure:
    import altair as alt

    methods = ["weighted", "uniform"]
    runs, notes = _runs(sample, methods)
    tables, medians = Tables(), _summaries(runs)
    times = [run["milliseconds"] for run in runs]
    base = alt.Chart().encode(
        x=alt.X(
            "milliseconds:Q",
            title="CPU time (ms)",
            scale=alt.Scale(type="log", nice=False, padding=6),
            axis=alt.Axis(values=ticks("log", min(times), max(times), most=5), format=",.4~r"),
        ),
        y=alt.Y("error:Q", **_error_axis([run["error"] for run in runs])),
        color=_color(methods),
    )
    shape = alt.Shape("method:N", title=None, scale=alt.Scale(domain=methods, range=[_SHAPES[one] for one in methods]))
    summary = base.transform_filter("datum.count > 0")
    layers = [
        base.transform_filter("!datum.count").mark_circle(size=7, **translucent(0.25)),
        summary.mark_line(strokeWidth=1.5).encode(order="samples:Q"),
        summary.mark_point(filled=True, size=42, opacity=1, stroke="white", strokeWidth=0.6).encode(
            shape=shape, tooltip=_tooltips()
        ),
    ]
    body = _by_network(alt.layer(*layers).properties(width=_WIDTH, height=_HEIGHT), tables, medians + runs)
    notes = ["A faint dot is one run. The lines join the medians of each sample size.", *notes]
    return Figure("Error of the sampled average distance, by time", body, tables, notes, _width(medians, _WIDTH))


def _runs(sample: Sample, methods: list[str]) -> tuple[list[Row], list[str]]:
    with sample.store.reading() as connection:
        rows = [
            {key: run[key] for key in ("name", "method", "samples")}
            | {"error": max(run["relative_error"], _SMALLEST_ERROR), "milliseconds": max(1000 * run["seconds"], 0.001)}
            for run in estimator_runs(connection)
            if run["method"] in methods
        ]
    selected = {row["name"] for row in sample.selected}
    names = [name for name in dict.fromkeys(row["name"] for row in rows) if name in selected]
    if not names:
        raise NoData("The estimator experiment has not been run on these networks.", Remedy("estimators"))
    shown = set(names[:_MOST_NETWORKS])
    runs, notes = [row for row in rows if row["name"] in shown], []
    if any(run["error"] == _SMALLEST_ERROR for run in runs):
        notes.append("Errors below 0.001% are drawn at that value.")
    if len(names) > len(shown):
        notes.append(f"These are {len(shown)} of {len(names):,} networks; choose others with {option('where')}.")
    return runs, notes


def _summaries(runs: list[Row]) -> list[Row]:
    groups = defaultdict(list)
    for run in runs:
        groups[run["name"], run["method"], run["samples"]].append(run)
    summaries = []
    for group in groups.values():
        errors = np.quantile([run["error"] for run in group], [0.05, 0.25, 0.5, 0.75, 0.95]).tolist()
        quartiles = dict(zip(("low", "q1", "error", "q3", "high"), errors, strict=True))
        time = float(np.median([run["milliseconds"] for run in group]))
        summaries.append(group[0] | quartiles | {"milliseconds": time, "count": len(group)})
    return summaries


def _error_axis(errors: list[float]) -> dict[str, Any]:
    import altair as alt

    return {
        "title": "relative error",
        "scale": alt.Scale(type="log", nice=False, padding=6),
        "axis": alt.Axis(values=ticks("log", min(errors), max(errors)), format=".4~%"),
    }


def _color(methods: list[str], **symbols: Any) -> alt.Color:
    import altair as alt

    scale = alt.Scale(domain=methods, range=[_COLORS[method] for method in methods])
    return alt.Color("method:N", title=None, scale=scale, legend=alt.Legend(orient="top", symbolOpacity=1, **symbols))


def _tooltips() -> list[alt.Tooltip]:
    return tooltips(name="name", samples="k", count="runs", error="median error", milliseconds="median ms")


def _by_network(panel: Any, tables: Tables, rows: list[Row]) -> Any:
    import altair as alt

    header = alt.Header(labelFontSize=12, labelFontWeight="bold", labelLimit=_WIDTH, labelPadding=4)
    facet = alt.Facet("name:N", title=None, header=header)
    # A shared axis would also be drawn below the empty places of the last row.
    return panel.facet(facet, data=tables.chart(rows).data, columns=_COLUMNS, spacing=12).resolve_axis(x="independent")


def _width(rows: list[Row], panel: int) -> int:
    return max(2, min(_COLUMNS, len({row["name"] for row in rows}))) * panel + 60


FIGURES = [
    NamedFigure("estimator-error", "Error of the sampled average distance, by sample size", error_by_size),
    NamedFigure("estimator-time", "Error of the sampled average distance, by time", error_by_time),
]
