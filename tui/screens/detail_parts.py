"""The sections of a network's detail, as things that rich can draw."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from extval_db import Rows, Snapshot

from ..text import bar, shown

Row = Mapping[str, Any]
_ORIGIN = ("kind", "source", "collection", "tags", "aliases", "twin_of", "duplicate_of")
_NO_PROPERTY = ("name", "graph_id", "hash", *_ORIGIN)
_MOST_BARS = 12
_COST_HEADINGS = ("metric", "count", "value", "expected", "residual", "twin")
_OUTLIER_SCORE = 3
_WIDEST_GAUGE = 12
_PAIR_WIDTH = 36


def origin(network: Row, twin: Row | None) -> Text:
    facts = {column: network[column] for column in _ORIGIN} | {"twin": twin and twin["name"]}
    return Text("   ").join(
        Text.assemble((f"{column}: ", "bold"), shown(value)) for column, value in facts.items() if value
    )


class Costs:
    """Each metric against what the model grid leads one to expect, and against the twin."""

    def __init__(self, snapshot: Snapshot, network: Row, twin: Row | None, residuals: Mapping[str, Row]) -> None:
        self._lines: list[list[str]] = []
        self._scores = [residuals.get(name, {}).get("score") for name in snapshot.metrics]
        for name, metric in snapshot.metrics.items():
            model = residuals.get(name, {})
            values = [name, network.get(metric["column_name"]), network.get(name), model.get("expected")]
            self._lines.append(
                [shown(value) or "–" for value in [*values, model.get("residual"), twin and twin.get(name)]]
            )

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        table = Table(box=None, pad_edge=False, padding=(0, 0, 0, 2), header_style="bold")
        table.add_column(_COST_HEADINGS[0], overflow="fold")
        for heading in _COST_HEADINGS[1:]:
            table.add_column(heading, justify="right", no_wrap=True)
        taken = sum(max(map(len, column)) + 2 for column in zip(_COST_HEADINGS, *self._lines, strict=True))
        reach = min((options.max_width - taken - 1) // 2, _WIDEST_GAUGE)
        gauged = reach >= _OUTLIER_SCORE and any(score is not None for score in self._scores)
        if gauged:
            table.add_column("score".rjust(reach + 3), no_wrap=True)
        for line, score in zip(self._lines, self._scores, strict=True):
            table.add_row(*map(Text, [*line, _gauge(score, reach)] if gauged else line))
        yield table


def _gauge(score: float | None, reach: int) -> str:
    """Draw the outlier score from the middle, up to `reach` cells to each side. An arrow marks an outlier."""
    if score is None:
        return ""
    drawn = "━" * min(round(reach * abs(score) / _OUTLIER_SCORE), reach)
    if abs(score) > _OUTLIER_SCORE:
        drawn = drawn[:-1] + ("▶" if score > 0 else "◀")
    return " " * reach + "┊" + drawn if score > 0 else drawn[::-1].rjust(reach) + "┊"


def missing(details: Rows) -> RenderableType:
    """Say why values are missing, with the columns of one reason together."""
    by_reason: dict[str, list[str]] = {}
    for row in details:
        if row["note"]:
            by_reason.setdefault(row["note"], []).append(row["column"])
    return Group(*(Text.assemble((shown(reason), "bold"), " – ", shown(names)) for reason, names in by_reason.items()))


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


class DegreeChart:
    """Vertices by degree. Many degrees are put in bins that double, and the bars are logarithmic, to show the tail."""

    def __init__(self, vertices: Mapping[int, int], color: str) -> None:
        low, high = min(vertices, default=0), max(vertices, default=0)
        if high - low < _MOST_BARS:
            self._bins = {f"{degree:,}": vertices.get(degree, 0) for degree in range(low, high + 1)}
        else:
            totals: Counter[int] = Counter()
            for degree, count in vertices.items():
                totals[degree.bit_length()] += count
            self._bins = {}
            for bits in range(low.bit_length(), high.bit_length() + 1):
                first, last = max(2 ** (bits - 1), low), min(2**bits - 1, high)
                self._bins[f"{first:,}" + f"–{last:,}" * (last > first)] = totals[bits]
        self._color = color

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        most, left = max(self._bins.values()), max(6, *map(len, self._bins))
        room = max(min(options.max_width - left - 13, 60), 1)
        yield Text(f"{'degree':>{left}}  {'vertices':>10} (bars on a log scale)", "bold")
        for label, count in self._bins.items():
            drawn = bar(math.log1p(count) / math.log1p(most or 1), room)
            yield Text.assemble(f"{label:>{left}}  {count:>10,} ", (drawn, self._color))
