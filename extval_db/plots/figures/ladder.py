"""The ladder of `explain`: how well each twin variant predicts, or where one network lies among its twins."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from extval_db.plots.figure import BLUE, FAINT, INK, MUTED, ORANGE, Figure, NoData, Remedy, Tables, tooltips, wrapped
from extval_db.plots.registry import NamedFigure
from extval_db.rows import Row, Rows

if TYPE_CHECKING:
    import altair as alt

    from extval_db.plots.population import Sample

_WIDE, _NARROW, _LABELS, _RUNG, _COLUMNS = 380, 190, 180, 26, 3
_LADDER_KEY = (
    "A dot is the rank correlation of twins and networks beyond size, with its 95% interval; it is blue where the rung "
    "suffices. An orange tick is the ceiling: how well one twin predicts another."
)
_SPREAD_KEY = "A dot is a twin, blue where its rung comes near. The orange line is the real network."


def ladder_figure(rows: Rows) -> Figure:
    """Draw the rows of `Catalog.explain`, with or without a network. Its finding is the first note."""
    first, tables = rows[0], Tables()
    if not _has_something(rows):
        raise NoData(rows[-1]["finding"], Remedy(f"explain {first['metric']}") if sum(rows.column("missing")) else None)
    title = f"Which structure decides {first['title']}{f' on {name}' if (name := first.get('name')) else ''}?"
    body = _panel(rows, tables, _WIDE, labelled=True)
    return Figure(title, body, tables, [rows[-1]["finding"], _SPREAD_KEY if name else _LADDER_KEY], _WIDE + _LABELS)


def all_ladders(sample: Sample, network: str | None = None) -> Figure:
    import altair as alt

    from extval_db.analysis.explaining.explain import explained, real_network_id

    study, tables = sample.study, Tables()
    network_id = None if network is None else real_network_id(sample.store, network)
    ladders = [explained(study, metric, network_id) for metric in study.metrics.values()]
    ladders = [rows for rows in ladders if _has_something(rows)]
    if not ladders:
        raise NoData("Too few twins are measured.", Remedy("twin", "run"))
    panels = [
        _panel(rows, tables, _NARROW, labelled=number % _COLUMNS == 0).properties(
            title=alt.Title(wrapped(rows[0]["title"].removeprefix("the "), _NARROW / 6), frame="group")
        )
        for number, rows in enumerate(ladders)
    ]
    title = f"Which structure decides each cost{f' on {network}' if network else ''}?"
    width = min(len(panels), _COLUMNS) * (_NARROW + 20) + _LABELS
    return Figure(
        title, alt.concat(*panels, columns=_COLUMNS), tables, [_SPREAD_KEY if network else _LADDER_KEY], width
    )


def _has_something(rows: Rows) -> bool:
    if "observed" in rows.columns:
        return any(rows.column("twins")) and rows[0]["status"] != "missing"
    return any(value is not None for value in rows.column("spearman_adjusted"))


def _panel(rows: Rows, tables: Tables, width: int, *, labelled: bool) -> Any:
    import altair as alt

    axis = alt.Axis(labels=labelled, ticks=False, labelLimit=_LABELS, labelPadding=6, labelColor=INK, grid=True)
    scale = alt.Scale(domain=rows.column("keeps"))
    y = alt.Y("keeps:N", title="the twins keep" if labelled else None, scale=scale, axis=axis)
    layers = _spread_layers(rows, tables, y) if "observed" in rows.columns else _score_layers(rows, tables, y)
    if remarks := [{"keeps": row["keeps"], "note": note} for row in rows if (note := _remark(row))]:
        text = tables.chart(remarks).mark_text(align="right", dy=-7, color=MUTED, fontSize=10)
        layers.append(text.encode(x=alt.value(width - 3), y=y, text="note:N"))
    return alt.layer(*layers).properties(width=width, height=_RUNG * len(rows))


def _remark(row: Row) -> str | None:
    if "observed" in row:
        stopped = f"{row['censored_models']} of {row['twins']} hit the limit" if row["censored_models"] else None
        return stopped if row["twins"] else "no twins"
    if row["verdict"] in ("size alone explains it", "too many time-outs", "too many crashes"):
        return str(row["verdict"])
    if row["verdict"] == "unclear" and (row["spearman_adjusted_low"] or 0) > 0:
        return "unclear"
    if row["suffices"] and row["verdict"] in ("no trend", "unclear"):
        return "no more than size"
    return "too few twins" if row["groups"] is None else None


def _color() -> alt.Color:
    import altair as alt

    return alt.Color("suffices:N", scale=alt.Scale(domain=[True, False], range=[BLUE, MUTED]), legend=None)


def _score_layers(rows: Rows, tables: Tables, y: alt.Y) -> list[Any]:
    import altair as alt

    fields = {"score": "spearman_adjusted", "low": "spearman_adjusted_low", "high": "spearman_adjusted_high"}
    fields |= {"ceiling": "ceiling_adjusted", "name": "variant", "count": "networks"}
    fields |= {name: name for name in ("keeps", "suffices", "spearman")}
    marks = [{field: row[column] for field, column in fields.items()} for row in rows]
    scale = alt.Scale(domain=[min(0, *(mark[key] or 0 for mark in marks for key in ("low", "ceiling"))), 1], padding=8)
    x: dict[str, Any] = {"title": "rank correlation beyond size", "scale": scale, "axis": alt.Axis(tickCount=5)}
    titles = {"name": "variant", "score": "beyond size", "ceiling": "its ceiling", "spearman": "with size"}
    titles |= {"low": "95% from", "high": "95% to"}
    base = tables.chart(marks).encode(y=y, tooltip=tooltips(**titles, count="networks"))
    low = alt.X("low:Q", scale=scale)  # with the axis's title, a CSV would head the interval's end as the score
    return [
        tables.chart([{"zero": 0}]).mark_rule(color=FAINT, description="guide").encode(x=alt.X("zero:Q", **x)),
        base.mark_rule(strokeWidth=1.5).encode(x=low, x2="high:Q", color=_color()),
        base.mark_tick(color=ORANGE, thickness=2, size=14, opacity=1).encode(x=alt.X("ceiling:Q", **x)),
        base.mark_circle(size=70, opacity=1).encode(x=alt.X("score:Q", **x), color=_color()),
    ]


def _spread_layers(rows: Rows, tables: Tables, y: alt.Y) -> list[Any]:
    import altair as alt

    from extval_db.plots.rulers import ticks

    observed = rows[0]["observed"]
    dots = [
        {"keeps": row["keeps"], "name": row["variant"], "suffices": row["suffices"], "value": value}
        for row in rows
        for value in row["values"]
    ]
    real = [] if observed is None else [{"name": rows[0]["name"], "value": observed}]
    values = [one["value"] for one in dots + real]
    is_log = rows[0]["scale"] == "log10" and 0 < 5 * min(values, default=0) < max(values, default=0)
    x = alt.X(
        "value:Q",
        title=rows[0]["metric"] + ("; the network hit its limit" if observed is None else ""),
        scale=alt.Scale(type="log" if is_log else "linear", zero=False, nice=False, padding=12),
        axis=alt.Axis(values=ticks("log", min(values), max(values), most=5)) if is_log else alt.Axis(tickCount=4),
    )
    tooltip = tooltips(name="name", value="value")
    return [
        tables.chart(real).mark_rule(color=ORANGE, strokeWidth=2).encode(x=x, tooltip=tooltip),
        tables.chart(dots).mark_circle(size=60, opacity=1, fillOpacity=0.6).encode(x, y, _color(), tooltip=tooltip),
    ]


FIGURES = [NamedFigure("ladder", "Which structure decides each cost: the ladders of explain", all_ladders)]
