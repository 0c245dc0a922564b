"""Any column against any other."""

from collections import Counter
from typing import Any

from extval_db.errors import unknown_name
from extval_db.output.tables import readable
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
    translucent,
)
from extval_db.plots.population import Sample
from extval_db.plots.quantities import OVER_LIMIT, Quantity, label_format, least_positive, scale_of, ticks
from extval_db.plots.registry import NamedFigure
from extval_db.plots.statistics import correlation_text
from extval_db.rows import Row
from extval_db.support.progress import counted

_WIDTH, _HEIGHT = 460, 380
_MOST_ON_AN_AXIS = 30
_SHAPES = ["circle", "triangle-up", "square", "diamond", "triangle-down", "cross", "triangle-right", "triangle-left"]
_OTHER, _NONE = "(other)", "(none)"


def scatter(sample: Sample, x: str, y: str, color: str = "kind") -> Figure:
    """Return a dot for each selected network, of any kind. Columns can hold numbers or text."""
    import altair as alt

    columns = {"x": x, "y": y, "value": color}
    for column in columns.values():
        if column not in sample.meanings:
            raise unknown_name("column", column, sample.meanings)
    needed = [column for column in columns.values() if column in sample.numeric]
    rows = [row for row in sample.selected if all(row[column] is not None for column in needed)]
    if not rows:
        raise NoData(f"No selected network has values of {' and '.join(needed or [x, y])}.", RUN)
    rows.sort(key=lambda row: row["kind"] == "real")  # on top
    fields = {"name": [row["name"] for row in rows]}
    for field, column in columns.items():
        values = [row[column] for row in rows]
        most = len(CATEGORY_COLORS) - 1 if field == "value" else _MOST_ON_AN_AXIS
        fields[field] = values if column in sample.numeric else _categories(values, most)

    tables, size = Tables(), 0.8 * dot_size(len(rows) // 2)
    dots = tables.chart(dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True))
    tooltip = [alt.Tooltip("name:N")] + [
        alt.Tooltip(f"{field}:Q", title=column, format=",.6~r")
        if column in sample.numeric
        else alt.Tooltip(f"{field}:N", title=column)
        for column, field in {column: field for field, column in columns.items() if column != "name"}.items()
    ]
    body = (
        dots.mark_point(filled=True, size=size, stroke=INK, strokeWidth=0.2, **translucent(0.85))
        .encode(
            x=_axis(alt.X, "x", x, sample, rows),
            y=_axis(alt.Y, "y", y, sample, rows),
            tooltip=tooltip,
            **_colors(sample, color, rows, fields["value"]),
        )
        .properties(width=_WIDTH, height=_HEIGHT)
    )
    notes = [f"{counted(len(rows), 'network')}"]
    if x in sample.numeric and y in sample.numeric:
        notes[0] += f", {correlation_text(fields['x'], fields['y'])}"
    notes[0] += "."
    if lacking := len(sample.selected) - len(rows):
        stopped = sum(any(sample.status(row, column) in OVER_LIMIT for column in needed) for row in sample.selected)
        limited = f", of which {stopped:,} hit the time or memory limit" if stopped else ""
        notes.append(f"Left out for lack of a value: {lacking:,}{limited}.")
    return Figure(f"{y} against {x}", body, tables, notes, _WIDTH + 100)


def _categories(values: list[Any], most: int) -> list[str]:
    labels = [drawable(readable(value)) or _NONE for value in values]
    kept = dict(Counter(labels).most_common(most))
    return [label if label in kept else _OTHER for label in labels]


def _axis(channel: Any, field: str, column: str, sample: Sample, rows: list[Row]) -> Any:
    import altair as alt

    if column not in sample.numeric:
        return channel(f"{field}:N", title=column, axis=alt.Axis(grid=True, labelLimit=160))
    kind, values = scale_of(sample, column, rows), [row[column] for row in rows]
    least = least_positive(values)
    scale = alt.Scale(type=kind, zero=False, nice=False, padding=12)
    axis = alt.Axis(values=ticks(kind, min(values), max(values), least=least), tickCount=6)
    if kind != "linear":
        axis.format = label_format(max(values))
    if kind == "symlog":
        scale.constant = least
    return channel(f"{field}:Q", title=column, scale=scale, axis=axis)


def _colors(sample: Sample, column: str, rows: list[Row], values: list[Any]) -> dict[str, Any]:
    import altair as alt

    if column in sample.numeric:
        quantity = Quantity(column, "", lambda row: row[column], scale_of(sample, column, rows))
        return {"color": quantity.color(values, length=_HEIGHT)}
    names = sorted(set(values), key=lambda name: (name in (_OTHER, _NONE), name != "real", name))
    colors = [FAINT if name == _OTHER else color for name, color in zip(names, CATEGORY_COLORS, strict=False)]
    return {
        "color": alt.Color("value:N", title=column, scale=alt.Scale(domain=names, range=colors)),
        "shape": alt.Shape("value:N", title=column, scale=alt.Scale(domain=names, range=_SHAPES[: len(names)])),
    }


FIGURES = [NamedFigure("scatter", "Any column against any other", scatter)]
