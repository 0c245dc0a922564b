"""The map: one column across, one up, and a value in colour."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from extval_db.map import Axis, Map
from extval_db.plots.choices import Words, check_log, chosen_panels, chosen_scale, unlabelled_note
from extval_db.plots.dots import BINS, Dots, binned, has_fixed_range, is_extreme, model_dots, real_dots
from extval_db.plots.figure import (
    FAINT,
    INK,
    LIMIT_COLOR,
    MUTED,
    PANEL,
    RUN,
    Figure,
    NoData,
    Remedy,
    Tables,
    dot_size,
    side_by_side,
    tooltips,
)
from extval_db.plots.marks import crosses, name_labels
from extval_db.plots.population import FAILURE_WORDS, GENERATE, INGEST, NOT_IMPORTED, Sample
from extval_db.plots.quantities import Quantity
from extval_db.plots.rulers import Ruler, rulers
from extval_db.rows import Row
from extval_db.support import hints
from extval_db.support.progress import counted

if TYPE_CHECKING:
    import altair as alt

PANELS = ("generated", "real", "aggregated")


@dataclass(frozen=True)
class Panel:
    title: str
    dots: Dots
    command: Remedy | None  # supplies its data
    counts: str | None = None  # what a dot's `count` counts, if it can exceed 1
    sized: bool = False
    labels: Words = ()
    lack: str | None = None  # why it is empty, if no command would fill it


@dataclass(frozen=True)
class Frame:
    """A map as it is drawn."""

    map: Map
    across: Ruler
    up: Ruler

    @property
    def sides(self) -> list[tuple[str, Axis, Ruler]]:
        return [("x", self.map.x, self.across), ("y", self.map.y, self.up)]

    def is_extreme(self, dot: Row) -> bool:
        return any(is_extreme(axis, dot[side]) for side, axis, _ in self.sides)


def metric_figure(
    sample: Sample,
    quantity: Quantity,
    *,
    available: Words = PANELS,
    extreme: bool = False,
    panels: Words = (),
    labels: Words = (),
    log: Words = (),
) -> Figure:
    """Return the paper's three panels: generated, real, and real aggregated."""
    check_log(log, ("x", "y", "color"))
    wanted, maps, notes = chosen_panels(panels, available), {}, []
    if {"real", "aggregated"} & {*wanted}:
        real = real_dots(sample, quantity, extreme=extreme)
        command, usual = _supplier(real, INGEST), map_rulers(sample.map, [], log=log)
        lack = "None is in the study set" if sample.outside_study and not sample.real else None
        command = None if lack else command
        maps["real"] = Panel(f"Real ({len(real.drawn):,})", real, command, labels=labels, lack=lack)
        cells = binned(real, quantity, usual.across, usual.up)
        maps["aggregated"] = Panel("Real, aggregated", cells, command, "networks", sized=True, lack=lack)
        notes += real.account("Real networks") + study_note(sample)
    if "generated" in wanted:
        grid = sample.grid(quantity.column)
        models = model_dots(sample, grid, quantity, extreme=extreme)
        square = any(seeds[0]["ground_space"] == "square" for seeds in grid.configurations)
        name = f"{sample.chosen_models or 'Generated'}{', square' if square else ''}"
        title = f"{name} ({len({dot['name'] for dot in models.drawn}):,})"
        lack = "No graphs of the paper's models" if sample.models and not (models or models.left_out) else None
        maps["generated"] = Panel(title, models, None if lack else _supplier(models, GENERATE), "seeds", lack=lack)
        notes += models.account("Model graphs") + grid.notes
    shown = [maps[name] for name in wanted]
    if not any(panel.dots for panel in shown):
        # Measuring what is there comes before adding more.
        sources = [maps[name] for name in ("generated", "real") if name in maps]
        useful = [panel.command for panel in sources if panel.dots.left_out] or [sources[-1].command]
        cause = " ".join([f"No network on the map has a value of {quantity.column}.", *notes])
        raise NoData(cause, next(filter(None, useful), None))
    notes += unlabelled_note(labels, (dot["name"] for panel in shown if panel.labels for dot in panel.dots.drawn))
    return map_figure(sample, quantity, shown, notes, log=log)


def _supplier(dots: Dots, adding: Remedy) -> Remedy | None:
    """Return the command that would fill a panel without dots, if there is one."""
    if not dots.left_out:
        return adding
    if dots.left_out[NOT_IMPORTED]:
        return Remedy("import_measure FILE.csv")
    return RUN if dots.left_out["missing"] or dots.left_out["unmeasured"] else None


def study_note(sample: Sample) -> list[str]:
    if not sample.outside_study:
        return []
    notes = [f"Outside the study set: {counted(len(sample.outside_study), 'real network')}."]
    # It is advice for a catalog that was filled by mistake, and no caption for a finished figure.
    if (tagged := sum("synthetic" in row["tags"] for row in sample.outside_study)) and not sample.models:
        advice = hints.command("reclassify", "MODEL", "NETWORK")
        notes.append(f"{advice} makes a model's graph of each of the {tagged:,} with the tag synthetic.")
    return notes


def map_figure(
    sample: Sample, quantity: Quantity, panels: list[Panel], notes: list[str], *, tight: bool = False, log: Words = ()
) -> Figure:
    """Return maps side by side, on the same axes and one colour scale. If `tight`, x just fits the dots."""
    import altair as alt

    check_log(log, ("x", "y", "color"))
    tables, values = Tables(), [dot["value"] for panel in panels for dot in panel.dots.valued]
    if not quantity.diverging and ("color" in log or "none" in log):
        quantity = replace(quantity, scale=chosen_scale(log, "color", quantity.scale, quantity.column, values))
    color, dots = quantity.color(values, length=PANEL), [dot for panel in panels for dot in panel.dots.drawn]
    frame = map_rulers(sample.map, dots, tight=tight, log=log)
    stroke = quantity.cross_color(dot["note"] for panel in panels for dot in panel.dots.stopped)
    charts = [
        alt.layer(
            *map_layers(tables, panel, quantity, color, frame, stroke, labelled=position == 0),
            title=panel.title,
            width=PANEL,
            height=PANEL,
        )
        for position, panel in enumerate(panels)
    ]
    notes = [*quantity.notes, *notes]
    if above := sum(quantity.capped(value) < value for value in values):
        cap = f"{quantity.up_to:g}"
        notes.append(f"With a red rim: {counted(above, 'dot')} above {cap}. Colours and bins take them as {cap}.")
    if any(map(frame.is_extreme, dots)):
        notes.append("Triangles, beyond the dashed lines, lie outside the usual range.")
    body = side_by_side(charts, resolve={"scale": {"color": "shared", "size": "independent"}})
    return Figure(quantity.title, body, tables, notes, width=len(panels) * PANEL + 100)


def map_rulers(on: Map, dots: list[Row], *, tight: bool = False, log: Words = ()) -> Frame:
    """Return axes that show the map's range and all these dots."""

    def ruler(side: str, axis: Axis) -> Ruler:
        values = [dot[side] for dot in dots]
        fits_the_dots = tight and side == "x" and values and max(values) - min(values) > (axis.high - axis.low) / 5
        values += [] if fits_the_dots else [axis.low, axis.high]
        scale = chosen_scale(log, side, "log" if axis.log else "linear", axis.column, values)
        return Ruler.covering(axis.column, values, scale)

    return Frame(on, ruler("x", on.x), ruler("y", on.y))


def map_layers(
    tables: Tables,
    panel: Panel,
    quantity: Quantity,
    color: alt.Color,
    frame: Frame,
    stroke: alt.Stroke | None = None,
    *,
    labelled: bool = True,
) -> list[Any]:
    """Return the layers of one map, the coloured dots first. `stroke` colours the crosses of several maps alike."""
    import altair as alt

    axes = rulers(frame.across, frame.up, labelled=labelled)
    place = {"x": frame.map.x.column, "y": frame.map.y.column} | ({"count": panel.counts} if panel.counts else {})
    valued = [dot | {"extreme": True} if frame.is_extreme(dot) else dot for dot in panel.dots.valued]
    dots = (
        tables.chart(valued)
        .mark_point(filled=True, opacity=1, size=dot_size(len(valued)), stroke=INK, strokeWidth=0.3)
        .encode(**axes, color=color, tooltip=tooltips(name="name", value=quantity.label, **place))
    )
    if panel.sized and valued:
        dots = dots.encode(size=_by_count(max(dot["count"] for dot in valued), frame))
    if any("extreme" in dot for dot in valued):
        dots = dots.encode(shape=alt.ShapeValue("circle", condition={"test": "datum.extreme", "value": "triangle-up"}))
    layers = [dots, *_range_borders(tables, frame, axes)]
    if above := [{"x": dot["x"], "y": dot["y"]} for dot in valued if quantity.capped(dot["value"]) < dot["value"]]:
        rim: dict[str, Any] = {"size": 2 * dot_size(len(valued)), "stroke": LIMIT_COLOR, "strokeWidth": 1.2}
        layers.append(tables.chart(above).mark_point(**rim, opacity=1, description="guide").encode(**axes))
    if stopped := [dot | {"cause": FAILURE_WORDS.get(dot["note"], dot["note"])} for dot in panel.dots.stopped]:
        stroke = stroke or quantity.cross_color(dot["note"] for dot in panel.dots.stopped)
        tooltip = tooltips(name="name", note="status", **place)
        layers.append(crosses(tables, stopped).encode(**axes, stroke=stroke, tooltip=tooltip))
    if not panel.dots:
        lines = [panel.lack or "No values"]
        if panel.command:
            lines = ["No values yet. They come from", *str(panel.command).split("; ")]
        layers.append(tables.message(*lines))
    return layers + name_labels(tables, panel.dots.drawn, panel.labels, frame.across, frame.up, axes)


def _range_borders(tables: Tables, frame: Frame, axes: dict[str, Any]) -> list[Any]:
    """Return dashed lines where an axis goes on beyond the paper's range."""
    layers = []
    for side, axis, ruler in frame.sides:
        borders = [{side: end} for end in (axis.low, axis.high) if ruler.low < end < ruler.high]
        if borders and has_fixed_range(axis):
            layers.append(tables.chart(borders).mark_rule(color=MUTED, strokeDash=[4, 3]).encode(axes[side]))
    return layers


def _by_count(most: int, frame: Frame) -> alt.Size:
    import altair as alt

    top = max(most, 5)
    shown = sorted({1, round(math.sqrt(top)), top})
    cell = PANEL / BINS * min(ruler.share(axis.high) - ruler.share(axis.low) for _, axis, ruler in frame.sides)
    scale = alt.Scale(type="log", domain=[1, top], range=[cell**2 / 16, cell**2 * 0.75])
    legend = alt.Legend(title="networks", values=shown, format=",d", symbolFillColor=FAINT, symbolType="circle")
    return alt.Size("count:Q", scale=scale, legend=legend)
