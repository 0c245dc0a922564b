"""The sections of a network's detail, as things that rich can draw."""

import math
from collections.abc import Mapping
from typing import Any

from rich.console import Console, ConsoleOptions, Group, RenderResult
from rich.table import Table
from rich.text import Text

from extval_db import Rows
from extval_db.catalog.questions.snapshot import Snapshot

from ..state.cells import cells_of, compared_cells
from ..state.inquiry import Answer
from ..text import shown
from ..widgets.verdict import heading

Row = Mapping[str, Any]
PREDICTORS = ("grid", "twin")
_ORIGIN = ("kind", "source", "collection", "tags", "aliases", "twin_of", "duplicate_of")
_NO_PROPERTY = ("name", "graph_id", "network_id", "hash", "model_stale", *_ORIGIN)
_OUTLIER_SCORE = 3
_WIDEST_GAUGE = 12
_PAIR_WIDTH = 36


def origin(snapshot: Snapshot, network: Row, twins: list[str]) -> Text:
    facts = {column: network[column] for column in _ORIGIN} | {"twin" + "s" * (len(twins) > 1): twins}
    variants = (twin["variant"] for twin in snapshot.twins if twin["name"] in [*twins, network["name"]])
    facts["variant"] = next(variants, "")
    return Text("   ").join(
        Text.assemble((f"{column}: ", "bold"), shown(value)) for column, value in facts.items() if value
    )


class Costs:
    """Each metric beside what the grid and the twin expect. `answers` has their rows of `residuals`, once known."""

    def __init__(self, snapshot: Snapshot, name: str, answers: Mapping[str, Answer | None], marked: str) -> None:
        network = {column: cells[snapshot.positions[name]] for column, cells in cells_of(snapshot).items()}
        said = {against: {row["metric"]: row for row in answer.rows} for against, answer in answers.items() if answer}
        self._columns: dict[str, list[str]] = {title: [] for title in ("metric", "name", "raw", "observed", *answers)}
        self._scores: list[float | None] = []
        self._gauged = next((against for against in reversed(PREDICTORS) if said.get(against)), "")
        chosen = snapshot.metric_of(marked)
        listed = [one for one in snapshot.declared.values() if one is chosen or network[one.name] is not None]
        self._marked = [metric is chosen for metric in listed]
        for metric in listed:
            observed, count = network[metric.name], network[metric.column]
            line = [heading(snapshot, metric.name), metric.name, "" if count == observed else count, observed]
            for against in answers:
                row = said.get(against, {}).get(metric.name)
                line.append(row and compared_cells(row, math.inf)["expected"] if against in said else "…")
            for cells, value in zip(self._columns.values(), line, strict=True):
                cells.append("–" if value is None else shown(value))
            self._scores.append(said.get(self._gauged, {}).get(metric.name, {}).get("score"))

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        columns, gauge_title = dict(self._columns), f"{self._gauged}'s miss"

        def spare() -> int:
            return options.max_width - sum(max(map(len, [title, *cells])) + 2 for title, cells in columns.items())

        for dispensable in ("name", "raw"):
            if spare() < len(gauge_title) * bool(self._gauged):
                del columns[dispensable]
        reach = min((spare() - 1) // 2, _WIDEST_GAUGE)
        if self._gauged and spare() >= len(gauge_title):
            columns[gauge_title.center(2 * reach + 1)] = [_gauge(score, reach) for score in self._scores]
        table = Table(box=None, pad_edge=False, padding=(0, 0, 0, 2), header_style="bold")
        for title in columns:
            is_number = title in self._columns and title not in ("metric", "name")
            table.add_column(
                title, justify="right" if is_number else "left", no_wrap=title != "metric", overflow="fold"
            )
        for marked, *line in zip(self._marked, *columns.values(), strict=True):
            table.add_row(*map(Text, line), style="bold underline" if marked else "")
        yield table


def _gauge(score: float | None, reach: int) -> str:
    """Draw the outlier score from the middle, up to `reach` cells to each side. An arrow marks an outlier."""
    if score is None:
        return ""
    drawn = "━" * min(round(reach * abs(score) / _OUTLIER_SCORE), reach)
    if abs(score) > _OUTLIER_SCORE:
        drawn = drawn[:-1] + ("▶" if score > 0 else "◀")
    return " " * reach + "┊" + drawn if score > 0 else drawn[::-1].rjust(reach) + "┊"


def missing(details: Rows, metrics: Mapping[str, Row]) -> Group:
    """Say why values are missing, with the columns of one reason together."""
    by_reason: dict[str, list[str]] = {}
    for row in details:
        is_derived = row["column"] in metrics and metrics[row["column"]]["column_name"] != row["column"]
        if row["note"] and not is_derived:
            by_reason.setdefault("undefined" if row["note"] == "ok" else row["note"], []).append(row["column"])
    ordered = sorted(by_reason.items(), key=lambda entry: entry[0].startswith(("not ", "undefined")))  # failures first
    return Group(*(Text.assemble((shown(reason), "bold"), " – ", shown(names)) for reason, names in ordered))


class Properties:
    """Names and values, in as many columns as fit."""

    def __init__(self, details: Rows, metrics: Mapping[str, Row]) -> None:
        skipped = {*_NO_PROPERTY, *metrics}
        self._pairs = [
            (shown(row["column"]), shown(row["value"]))
            for row in details
            if row["value"] is not None and row["column"] not in skipped
        ]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width = max([_PAIR_WIDTH - 2, *(len(name + value) + 1 for name, value in self._pairs)])
        depth = math.ceil(len(self._pairs) / max((options.max_width + 3) // (width + 3), 1))
        for line in range(depth):
            yield Text("   ".join(name + value.rjust(width - len(name)) for name, value in self._pairs[line::depth]))
