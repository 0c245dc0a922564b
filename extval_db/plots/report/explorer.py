"""The report's map with a brush, and the rows of the table that it filters."""

from dataclasses import replace

import altair as alt

from extval_db.plots.dots import real_dots
from extval_db.plots.figure import FAINT, RUN, Figure, Tables
from extval_db.plots.figures.maps import Panel, map_layers, map_rulers
from extval_db.plots.population import Sample
from extval_db.plots.quantities import column_quantity
from extval_db.rows import Row

_SIDE = 380


def brush_map(sample: Sample, metric: str) -> Figure:
    """Return all real networks on one map. Values above the metric's limit get the colour of the limit."""
    quantity, tables = column_quantity(sample, metric), Tables()
    dots = real_dots(sample, replace(quantity, up_to=None), extreme=True)
    values = [dot["value"] if quantity.up_to is None else min(dot["value"], quantity.up_to) for dot in dots.valued]
    frame = map_rulers(sample.map, dots.drawn)
    color = quantity.color(values, length=_SIDE)
    colored, *rest = map_layers(tables, Panel("", dots, RUN), quantity, color, frame)
    brush = alt.selection_interval(
        name="brush", encodings=["x", "y"], translate=False, zoom=False, mark=alt.BrushConfig(stroke=FAINT)
    )
    colored = colored.add_params(brush).encode(opacity=alt.when(brush).then(alt.value(1)).otherwise(alt.value(0.15)))
    return Figure(metric, alt.layer(colored, *rest).properties(width=_SIDE, height=_SIDE), tables)


def table_rows(sample: Sample) -> list[Row]:
    """Return the real networks. A metric without a value has its status instead."""
    return [
        {column: row[column] for column in ("name", "n", "m", *sample.map.columns)}
        | {"labels": ", ".join(filter(None, [row["collection"], *row["tags"]]))}
        | {metric: sample.status(row, metric) if row[metric] is None else row[metric] for metric in sample.metrics}
        for row in sample.real
    ]
