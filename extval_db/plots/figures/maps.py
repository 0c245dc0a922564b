"""The map: heterogeneity across, locality up, and a value in colour."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from extval_db.plots.dots import USUAL_HETEROGENEITY, Dots, binned, is_extreme, model_dots, real_dots
from extval_db.plots.figure import INK, MUTED, PANEL, RUN, Figure, NoData, Remedy, Tables, dot_size, tooltips
from extval_db.plots.population import GENERATE, INGEST, NOT_IMPORTED, Sample
from extval_db.plots.quantities import Quantity
from extval_db.support.progress import counted

if TYPE_CHECKING:
    import altair as alt

_CROSS = "M-1,-1L1,1M-1,1L1,-1"


@dataclass(frozen=True)
class Panel:
    title: str
    dots: Dots
    command: Remedy | None  # supplies its data
    counts: str | None = None  # what a dot's `count` counts, if it can exceed 1
    sized: bool = False


def metric_figure(sample: Sample, quantity: Quantity, *, extreme: bool = False, generated: bool = True) -> Figure:
    """Return the paper's three panels: generated, real, and real aggregated."""
    real = real_dots(sample.real, quantity, extreme=extreme)
    command = _supplier(real, INGEST)
    panels = [
        Panel(f"Real ({len(real.valued):,})", real, command),
        Panel("Real, aggregated", binned(real, quantity), command, "networks", sized=True),
    ]
    notes = real.account("Real networks") + study_note(sample)
    if generated:
        grid = sample.metric_grid(quantity.name, quantity.ground_space)
        models = model_dots(grid.configurations, quantity, extreme=extreme)
        square = any(seeds[0]["ground_space"] == "square" for seeds in grid.configurations)
        title = f"Generated{', square' if square else ''} ({len(models.valued):,})"
        panels.insert(0, Panel(title, models, _supplier(models, GENERATE), "seeds"))
        notes += models.account("Model graphs") + grid.notes
    if not any(panel.dots for panel in panels):
        # Measuring what is there comes before adding more.
        useful = [panel.command for panel in panels if panel.dots.left_out] or [command]
        cause = " ".join([f"No network on the map has a value of {quantity.name}.", *notes])
        raise NoData(cause, next(filter(None, useful), None))
    return map_figure(quantity, panels, notes)


def _supplier(dots: Dots, adding: Remedy) -> Remedy | None:
    """Return the command that would fill a panel without dots, if there is one."""
    if not dots.left_out:
        return adding
    if dots.left_out[NOT_IMPORTED]:
        return Remedy("import_measure FILE.csv")
    return RUN if dots.left_out["missing"] or dots.left_out["unplaced"] else None


def study_note(sample: Sample) -> list[str]:
    left = sample.outside_study
    return [f"Outside the study set: {counted(left, 'real network')}."] if left else []


def map_figure(quantity: Quantity, panels: list[Panel], notes: list[str], *, tight: bool = False) -> Figure:
    """Return maps side by side, on the same axes and one colour scale. If `tight`, the axes just fit the dots."""
    import altair as alt

    tables = Tables()
    color = quantity.color([dot["value"] for panel in panels for dot in panel.dots.valued], length=PANEL)
    places = [dot["x"] for panel in panels for dot in panel.dots.valued + panel.dots.stopped]
    span = (min(places), max(places)) if tight and max(places) - min(places) > 0.5 else heterogeneity_span(places)
    charts = [
        alt.layer(*map_layers(tables, panel, quantity, color, span, labelled=position == 0)).properties(
            title=panel.title, width=PANEL, height=PANEL
        )
        for position, panel in enumerate(panels)
    ]
    notes = [*quantity.notes, *notes]
    if any(map(is_extreme, places)):
        notes.append("Triangles, beyond the dashed lines, have extreme heterogeneity.")
    body = alt.hconcat(*charts, spacing=14).resolve_scale(color="shared", size="independent")
    title = (
        quantity.meaning if quantity.meaning.startswith(f"{quantity.name},") else f"{quantity.name}: {quantity.meaning}"
    )
    return Figure(title, body, tables, notes, width=len(panels) * PANEL + 100)


def heterogeneity_span(values: list[float]) -> tuple[float, float]:
    return min([USUAL_HETEROGENEITY[0], *values]), max([USUAL_HETEROGENEITY[1], *values])


def map_axes(span: tuple[float, float], *, labelled: bool = True) -> dict[str, Any]:
    import altair as alt

    margin = (span[1] - span[0]) * 0.04
    across = alt.Scale(domain=[span[0] - margin, span[1] + margin], nice=False, zero=False)
    return {
        "x": alt.X("x:Q", title="heterogeneity", scale=across, axis=alt.Axis(tickCount=6)),
        "y": alt.Y(
            "y:Q",
            title="locality" if labelled else None,
            scale=alt.Scale(domain=[-0.03, 1.03], nice=False),
            axis=alt.Axis(tickCount=5, labels=labelled, ticks=labelled),
        ),
    }


def map_layers(
    tables: Tables, panel: Panel, quantity: Quantity, color: alt.Color, span: tuple[float, float], *, labelled: bool
) -> list[alt.Chart]:
    """Return the layers of one map, the coloured dots first."""
    import altair as alt

    axes = map_axes(span, labelled=labelled)
    place = {"x": "heterogeneity", "y": "locality"} | ({"count": panel.counts} if panel.counts else {})
    dots = (
        tables.chart(panel.dots.valued)
        .mark_point(filled=True, opacity=1, size=dot_size(len(panel.dots.valued)), stroke=INK, strokeWidth=0.3)
        .encode(**axes, color=color, tooltip=tooltips(name="name", value=quantity.name, **place))
    )
    if panel.sized and panel.dots.valued:
        dots = dots.encode(size=_by_count(max(dot["count"] for dot in panel.dots.valued), span))
    layers = [dots]
    if any(map(is_extreme, span)):
        low, high = USUAL_HETEROGENEITY
        beyond = {"test": f"datum.x < {low} || datum.x > {high}", "value": "triangle-up"}
        layers = [dots.encode(shape=alt.ShapeValue("circle", condition=beyond))]
        limits = tables.chart({"x": limit} for limit in USUAL_HETEROGENEITY if span[0] <= limit <= span[1])
        layers.append(limits.mark_rule(color=MUTED, strokeDash=[4, 3]).encode(x=axes["x"]))
    if panel.dots.stopped:
        crosses = tables.chart(panel.dots.stopped).mark_point(shape=_CROSS, size=42, stroke="#c00000", opacity=1)
        layers.append(crosses.encode(**axes, tooltip=tooltips(name="name", note="status", **place)))
    if not panel.dots:
        lines = ["No values yet. They come from", str(panel.command)] if panel.command else ["No values"]
        layers.append(tables.message(*lines))
    return layers


def _by_count(most: int, span: tuple[float, float]) -> alt.Size:
    import altair as alt

    top = max(most, 5)
    shown = sorted({1, round(math.sqrt(top)), top})
    cell = PANEL * 0.25 / (span[1] - span[0])
    scale = alt.Scale(type="log", domain=[1, top], range=[cell**2 / 16, cell**2 * 0.8])
    legend = alt.Legend(title="networks", values=shown, format=",d", symbolFillColor="#c3c8d0", symbolType="circle")
    return alt.Size("count:Q", scale=scale, legend=legend)
