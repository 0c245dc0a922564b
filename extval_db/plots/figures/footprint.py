"""How much of the real networks' map each model reaches."""

from typing import Any

import numpy as np

from extval_db.graph import Array
from extval_db.map import REACH, Map
from extval_db.plots.choices import Words, check_log, chosen_panels, unlabelled_note
from extval_db.plots.dots import place_of, unplaced_reason
from extval_db.plots.figure import (
    BLUE,
    MUTED,
    ORANGE,
    RUN,
    Figure,
    NoData,
    Tables,
    dot_size,
    drawable,
    row_length,
    side_by_side,
    starts_row,
    tooltips,
    translucent,
)
from extval_db.plots.figures.maps import Frame, map_rulers, study_note
from extval_db.plots.marks import name_labels
from extval_db.plots.population import GENERATE, INGEST, MODEL_NAMES, Sample, configuration_name
from extval_db.plots.quantities import column_quantity
from extval_db.plots.registry import ON_THE_MAP, NamedFigure
from extval_db.plots.rulers import rulers
from extval_db.rows import Row
from extval_db.support.progress import counted

_SIDE = 230
_SHADE = "#fbe3cf"
_CORNERS = 20
_MODEL, _REACHED, _BEYOND = "model", "real, reached", "real, out of reach"


def footprint(
    sample: Sample, metric: str | None = None, *, panels: Words = (), labels: Words = (), log: Words = ()
) -> Figure:
    """Return a panel for each model, the widest reach first. With a `metric`, only graphs that have it count."""
    import altair as alt

    check_log(log, ("x", "y"))
    column = column_quantity(sample, metric).column if metric else "n"
    placed = [row for row in sample.real if not unplaced_reason(sample, row)]
    by_model = _dots_by_model(sample, column)
    real = [{"name": row["name"]} | place_of(sample, [row]) for row in placed if sample.is_known(row, column)]
    if not real:
        raise NoData("No real network of the study set is on the map.", RUN if sample.real else INGEST)
    if not by_model:
        raise NoData("No model graph is on the map.", RUN if sample.models else GENERATE)
    reached = {model: _within_reach(sample.map, real, dots) for model, dots in by_model.items()}
    shown = chosen_panels(panels, sorted(by_model, key=lambda model: (-reached[model].sum(), model)))
    frame = map_rulers(sample.map, real + [dot for model in shown for dot in by_model[model]], log=log)
    tables, charts = Tables(), []
    for position, model in enumerate(shown):
        networks = [
            dot | {"note": _REACHED if near else _BEYOND} for dot, near in zip(real, reached[model], strict=True)
        ]
        layers = _layers(tables, frame, networks, by_model[model], labels, labelled=starts_row(position, len(shown)))
        title = f"{drawable(MODEL_NAMES.get(model, model))} reaches {reached[model].mean():.0%}"
        charts.append(alt.layer(*layers, title=title, width=_SIDE, height=_SIDE))
    notes = [
        f"A model reaches those of the {counted(len(real), 'real network')} that lie in the shade: within {REACH:g} on "
        "the map of one of its configurations. That says where it can speak for them, and not that it predicts them.",
        *study_note(sample),
        *unlabelled_note(labels, (dot["name"] for dot in real)),
    ]
    if unplaced := len(sample.real) - len(real):
        notes.append(f"Left out, for lack of a place or a value: {counted(unplaced, 'real network')}.")
    width = row_length(len(charts)) * _SIDE + 160
    return Figure("Each model's footprint over the real networks", side_by_side(charts), tables, notes, width)


def _dots_by_model(sample: Sample, column: str) -> dict[str, list[Row]]:
    """Each model has a grid of its own, as when models are ranked."""
    found = {}
    for model in {row["model"] for row in sample.models}:
        grid = sample.grid(column, [row for row in sample.models if row["model"] == model])
        if dots := [{"name": configuration_name(seeds[0])} | place_of(sample, seeds) for seeds in grid.configurations]:
            found[model] = dots
    return found


def _within_reach(on: Map, networks: list[Row], dots: list[Row]) -> Array:
    from scipy.spatial import KDTree

    real, generated = (
        on.places({on.x.column: [dot["x"] for dot in some], on.y.column: [dot["y"] for dot in some]})
        for some in (networks, dots)
    )
    return KDTree(generated).query(real)[0] <= REACH


def _outlines(on: Map, dots: list[Row]) -> list[Row]:
    """Return the corners of each dot's reach, in the axes' own units. Dots at one place share theirs."""
    angles = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)
    centres = on.places({on.x.column: [dot["x"] for dot in dots], on.y.column: [dot["y"] for dot in dots]})
    _, distinct = np.unique((centres * 20 / REACH).round(), axis=0, return_index=True)
    outlines: list[Row] = []
    for centre in centres[distinct]:
        outline: Row = {"order": list(range(_CORNERS)), "dot": len(outlines)}
        for side, axis, middle, wave in zip("xy", (on.x, on.y), centre, (np.cos, np.sin), strict=True):
            values = (middle + REACH * wave(angles)) / axis.weight
            outline[side] = [float(f"{value:.4g}") for value in (10**values if axis.log else values)]
        outlines.append(outline)
    return outlines


def _layers(
    tables: Tables, frame: Frame, networks: list[Row], dots: list[Row], labels: Words, *, labelled: bool
) -> list[Any]:
    import altair as alt

    axes, kinds = rulers(frame.across, frame.up, labelled=labelled), [_MODEL, _REACHED, _BEYOND]
    looks = {
        "color": alt.Color("note:N", title=None, scale=alt.Scale(domain=kinds, range=[ORANGE, BLUE, MUTED])),
        "shape": alt.Shape("note:N", title=None, scale=alt.Scale(domain=kinds, range=["diamond", "circle", "square"])),
        "tooltip": tooltips(name="name", x=frame.across.title, y=frame.up.title),
    }
    left, bottom = frame.across.ends[0], frame.up.ends[0]  # a log scale has no place for a corner below zero
    outlines = [
        one | {"x": [max(x, left) for x in one["x"]], "y": [max(y, bottom) for y in one["y"]]}
        for one in _outlines(frame.map, dots)
    ]
    shade = tables.chart(outlines).transform_flatten(["x", "y", "order"])
    return [
        shade.mark_line(interpolate="linear-closed", fill=_SHADE, stroke=_SHADE, strokeWidth=0, clip=True).encode(
            **axes, detail="dot:N", order="order:Q"
        ),
        tables.chart(networks)
        .mark_point(filled=True, size=0.35 * dot_size(len(networks)), **translucent(0.7))
        .encode(**axes, **looks),
        tables.chart(dot | {"note": _MODEL} for dot in dots)
        .mark_point(filled=True, size=34, opacity=1)
        .encode(**axes, **looks),
        *name_labels(tables, networks, labels, frame.across, frame.up, axes),
    ]


FIGURES = [NamedFigure("footprint", "How much of the real networks' map each model reaches", footprint, ON_THE_MAP)]
