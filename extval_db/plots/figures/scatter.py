"""Any column against any other."""

from collections import Counter
from typing import Any

from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.errors import UsageError, unknown_name
from extval_db.plots.choices import Words, check_log, chosen_scale, unlabelled_note
from extval_db.plots.figure import (
    CATEGORY_COLORS,
    FAINT,
    INK,
    RUN,
    Figure,
    NoData,
    Tables,
    dot_size,
    drawable,
    tooltips,
    translucent,
)
from extval_db.plots.marks import crosses, name_labels, strips
from extval_db.plots.population import FAILURE_WORDS, Sample
from extval_db.plots.quantities import Quantity, scale_of
from extval_db.plots.registry import NamedFigure
from extval_db.plots.rulers import Ruler
from extval_db.plots.statistics import correlation_text
from extval_db.plots.wording import capitalised, in_words, with_unit
from extval_db.rows import Row, readable
from extval_db.support.hints import option
from extval_db.support.progress import counted

_WIDTH, _HEIGHT = 460, 380
_MOST_ON_AN_AXIS = 30
_SHAPES = ["circle", "triangle-up", "square", "diamond", "triangle-down", "cross", "triangle-right", "triangle-left"]
_OTHER, _NONE = "(other)", "(none)"


def scatter(sample: Sample, x: str, y: str, color: str = "kind", *, labels: Words = (), log: Words = ()) -> Figure:
    """Return a dot for each selected network, of any kind. Columns can hold numbers or text."""
    import altair as alt

    columns = {"x": x, "y": y, "value": color}
    for column in columns.values():
        if column not in sample.meanings:
            raise unknown_name("column", column, sample.meanings)
    numeric = {field: column for field, column in columns.items() if column in sample.numeric}
    check_log(log, [field.replace("value", "color") for field in numeric])
    rows = [row for row in sample.selected if all(sample.is_known(row, column) for column in numeric.values())]
    if not rows:
        raise NoData(f"No selected network has values of {' and '.join(numeric.values() or [x, y])}.", RUN)
    rows.sort(key=lambda row: row["kind"] == "real")  # on top
    scales = {side: _ruler(sample, side, numeric[side], rows, log) for side in "xy" if side in numeric}
    dots = _dots(sample, rows, columns, scales)
    finished, stopped = [dot for dot in dots if "note" not in dot], [dot for dot in dots if "note" in dot]

    tables, axes = Tables(), {}
    for side, channel in (("x", alt.X), ("y", alt.Y)):
        by_text = channel(f"{side}:N", title=columns[side], axis=alt.Axis(grid=True, labelLimit=160))
        axes[side] = scales[side].channel(channel, side) if side in scales else by_text
    tooltip = [alt.Tooltip("name:N")] + [
        alt.Tooltip(f"{field}:Q", title=column, format=",.6~r")
        if field in numeric
        else alt.Tooltip(f"{field}:N", title=column)
        for column, field in {column: field for field, column in columns.items() if column != "name"}.items()
    ]
    look: Row = {"size": 0.8 * dot_size(len(rows) // 2), "stroke": INK, "strokeWidth": 0.2} | translucent(0.85)
    colors = _colors(sample, color, rows, [dot["value"] for dot in finished], log)
    layers = [
        tables.chart(finished).mark_point(filled=True, **look).encode(**axes, **colors, tooltip=tooltip),
        crosses(tables, stopped).encode(**axes, tooltip=tooltips(name="name", note="status")),
    ]
    if len(scales) == 2:
        layers += strips(tables, scales["x"], scales["y"], axes)
        layers += name_labels(tables, dots, labels, scales["x"], scales["y"], axes)
    elif labels:
        raise UsageError(f"{option('labels')} needs numbers on both axes.")
    # A run over its limit is drawn beyond all values, so it ranks last here too.
    score = f", {correlation_text(*([dot[side] for dot in dots] for side in 'xy'))}" if len(scales) == 2 else ""
    notes = [f"{counted(len(rows), 'network')}{score}."]
    notes += [f"Of these, {len(stopped):,} hit the time or memory limit (×)."] if stopped else []
    if lacking := len(sample.selected) - len(rows):
        notes.append(f"Left out for lack of a value: {lacking:,}.")
    notes += unlabelled_note(labels, (dot["name"] for dot in dots))
    body = alt.layer(*layers).properties(width=_WIDTH, height=_HEIGHT)
    title = f"{capitalised(in_words(sample, y))} against {in_words(sample, x)}"
    return Figure(title, body, tables, notes, _WIDTH + 100)


def _ruler(sample: Sample, side: str, column: str, rows: list[Row], log: Words) -> Ruler:
    values = [row[column] for row in rows if row[column] is not None]
    scale = chosen_scale(log, side, scale_of(sample, column, rows), column, values)
    return Ruler.covering(with_unit(sample, column), values, scale, "limit" if len(values) < len(rows) else None)


def _dots(sample: Sample, rows: list[Row], columns: dict[str, str], scales: dict[str, Ruler]) -> list[Row]:
    """Return a dot for each row. One that lacks a value because of a limit has a `note`."""
    dots: list[Row] = [{"name": row["name"]} for row in rows]
    for field, column in columns.items():
        values = [row[column] for row in rows]
        if column not in sample.numeric:
            values = _categories(values, len(CATEGORY_COLORS) - 1 if field == "value" else _MOST_ON_AN_AXIS)
        for dot, row, value in zip(dots, rows, values, strict=True):
            dot[field] = scales[field].place(value) if field in scales else value
            if value is None and (status := sample.status(row, column)) in OVER_LIMIT:
                dot["note"] = f"{column} {FAILURE_WORDS[status]}"
    return dots


def _categories(values: list[Any], most: int) -> list[str]:
    labels = [drawable(readable(value)) or _NONE for value in values]
    kept = dict(Counter(labels).most_common(most))
    return [label if label in kept else _OTHER for label in labels]


def _colors(sample: Sample, column: str, rows: list[Row], values: list[Any], log: Words) -> dict[str, Any]:
    import altair as alt

    if column in sample.numeric:
        scale = chosen_scale(log, "color", scale_of(sample, column, rows), column, values)
        quantity = Quantity(column, column, with_unit(sample, column), lambda row: row[column], scale)
        return {"color": quantity.color(values, length=_HEIGHT)}
    names = sorted(set(values), key=lambda name: (name in (_OTHER, _NONE), name != "real", name))
    colors = [FAINT if name == _OTHER else color for name, color in zip(names, CATEGORY_COLORS, strict=False)]
    return {
        "color": alt.Color("value:N", title=column, scale=alt.Scale(domain=names, range=colors)),
        "shape": alt.Shape("value:N", title=column, scale=alt.Scale(domain=names, range=_SHAPES[: len(names)])),
    }


FIGURES = [NamedFigure("scatter", "Any column against any other", scatter)]
