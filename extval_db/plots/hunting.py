"""The samples of a hunt on the map, over the real networks."""

from typing import Any

from extval_db.analysis.hunting.catch import Catch
from extval_db.analysis.hunting.findings import conclusion
from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.plots.choices import Words, unlabelled_note
from extval_db.plots.figure import FAINT, INK, ORANGE, Figure, NoData, Tables, dot_size, drawable, tooltips
from extval_db.plots.figures.maps import map_rulers
from extval_db.plots.marks import crosses, name_labels
from extval_db.plots.rulers import rulers, ticks
from extval_db.rows import Row

_SIDE, _LEGEND = 380, 130
_LOG_FROM_RATIO = 20
_LEGEND_TICKS = 5


def hunt_figure(catch: Catch, labels: Words = ()) -> Figure:
    import altair as alt

    hunt, (across, up) = catch.hunt, catch.map.columns

    def dot(graph: Row) -> Row:
        return {"name": graph["name"], "x": graph[across], "y": graph[up]}

    hard = {sample.name for sample in catch.hard}
    placed = [sample for sample in hunt.samples if catch.is_placed(catch.graph_of(sample))]
    samples = [
        dot(catch.graph_of(one)) | {"value": one.reading.value, "note": one.reading.status, "hard": one.name in hard}
        for one in sorted(placed, key=lambda sample: sample.name in hard)  # the hard ones on top
    ]
    if not samples:
        raise NoData("No sample has a place on the map.")
    real = [dot(graph) for graph in catch.real if catch.is_placed(graph)]
    frame, tables = map_rulers(catch.map, samples + real), Tables()
    axes = rulers(frame.across, frame.up)
    place = {"name": "name", "x": across, "y": up}
    size = dot_size(len(samples))
    valued = [one for one in samples if one["note"] == "ok" and one["value"] is not None]
    stopped = [one for one in samples if one["note"] in OVER_LIMIT]
    ringed = [one for one in samples if one["hard"] and one["note"] not in OVER_LIMIT]
    layers = [
        tables.chart(real)
        .mark_point(shape="square", filled=True, color=FAINT, opacity=1, size=0.6 * dot_size(len(real)))
        .encode(**axes, tooltip=tooltips(**place)),
        tables.chart(valued)
        .mark_point(filled=True, opacity=1, size=size, stroke=INK, strokeWidth=0.3)
        .encode(**axes, color=_color(catch, valued), tooltip=tooltips(**place, value="value")),
        tables.chart(one for one in ringed)
        .mark_point(size=2 * size, stroke=ORANGE, strokeWidth=0.8, opacity=1)
        .encode(**axes, tooltip=tooltips(**place, note="status")),
        crosses(tables, stopped).encode(**axes, tooltip=tooltips(**place, note="status")),
        *name_labels(tables, real + samples, labels, frame.across, frame.up, axes),
    ]
    notes = [
        conclusion(catch),
        f"Dots are samples of {hunt.space.model.name} with n = {hunt.space.n:,}.",
        *(["Those that the hunt was after have a ring."] if ringed else []),
        *(["A cross hit a limit."] if stopped else []),
        *(["Grey squares are real networks."] if real else []),
        *unlabelled_note(labels, (one["name"] for one in real + samples)),
    ]
    body = alt.layer(*layers, width=_SIDE, height=_SIDE)
    return Figure(f"A hunt for {hunt.quarry.title}", body, tables, notes, _SIDE + _LEGEND)


def _color(catch: Catch, dots: list[Row]) -> Any:
    """Darker is harder."""
    import altair as alt

    quarry, values = catch.hunt.quarry, [one["value"] for one in dots] or [1]
    low, high = min(values), max(values)
    is_log = low > 0 and high > _LOG_FROM_RATIO * low
    scale = alt.Scale(type="log" if is_log else "linear", scheme="viridis", reverse=quarry.sign > 0, nice=False)
    legend = alt.Legend(values=ticks("log" if is_log else "linear", low, high, _LEGEND_TICKS), format=",~r")
    return alt.Color("value:Q", title=drawable("loss" if quarry.is_duel else quarry.title), scale=scale, legend=legend)
