"""The rungs of a ladder: each one's score against its ceiling, or its twins' values against the real one."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from extval_db import Rows

from ..text import bar, count_of, shown

Row = Mapping[str, Any]
_INDENT, _WIDEST = 4, 90


class Rungs:
    """`rows` are those of `explain`, in either form."""

    def __init__(self, rows: Rows, color: str) -> None:
        self._rows, self._color = rows, color

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        of_one = "observed" in self._rows.columns
        numbers = [(_spread_numbers if of_one else _score_numbers)(row) for row in self._rows]
        room = max(min(options.max_width - _INDENT - 2 - max(map(len, numbers), default=0), _WIDEST), 8)
        draw = self._strips(room) if of_one else lambda row: self._score_bar(row, room)
        for row, said in zip(self._rows, numbers, strict=True):
            yield _name_line(row)
            yield Text.assemble(" " * _INDENT, draw(row), "  ", said)
        if self._rows:
            key = _spread_key(self._rows[0]) if of_one else _SCORE_KEY
            yield Text(key + " ✓ marks the rungs that suffice." * any(self._rows.column("suffices")), "italic")

    def _score_bar(self, row: Row, room: int) -> Text:
        drawn = bar(row["spearman"] or 0, room).rstrip()
        line = Text.assemble((drawn, self._color), ("·" * (room - len(drawn)), "dim"))
        if row["ceiling"] is None:
            return line
        at = min(max(round(row["ceiling"] * room) - 1, 0), room - 1)
        return Text.assemble(line[:at], ("┃", "bold"), line[at + 1 :])

    def _strips(self, room: int) -> Callable[[Row], Text]:
        """All rungs share one scale. Its last cell is for jobs over their limit."""
        first = self._rows[0]
        values = [
            value for row in self._rows for value in [*(row["values"] or ()), row["observed"]] if value is not None
        ]
        scaled = math.log if first["scale"] == "log10" and min(values, default=0) > 0 else float
        low, high = (scaled(end(values, default=1)) for end in (min, max))

        def cell(value: float) -> int:
            return round(((scaled(value) - low) / (high - low) if high > low else 0.5) * (room - 3))

        def strip(row: Row) -> Text:
            signs = [("·", "dim")] * (room - 2) + [(" ", "")] * 2
            twins = {cell(value) for value in row["values"] or ()}
            for at in twins:
                signs[at] = ("●", self._color)
            if row["observed"] is not None:
                signs[cell(row["observed"])] = ("╋" if cell(row["observed"]) in twins else "┃", "bold")
            if row["censored_models"]:
                signs[-1] = ("×", "bold")
            return Text.assemble(*signs)

        return strip


_SCORE_KEY = (
    "The bar is the rank correlation with the real networks, from 0 to 1. "
    "┃ is the ceiling: how well one twin predicts another."
)


def _name_line(row: Row) -> Text:
    facts = [count_of(row["twins"] or 0, "twin")]
    facts += [f"{row['censored_models']:,} over a limit"] if row["censored_models"] else []
    facts += [f"{row['reached']:.0%} fit well"] if row["reached"] is not None and row["reached"] < 1 else []
    return Text.assemble(
        (("✓ " if row["suffices"] else "  ") + row["variant"], "bold"),
        f": {row['keeps']}",
        (f" ({', '.join(facts)})", "dim"),
    )


def _score_numbers(row: Row) -> str:
    if row["spearman"] is None:
        return str(row["verdict"]).replace("models", "twins")
    scores = {"": row["spearman"], "beyond size ": row["spearman_adjusted"], "ceiling ": row["ceiling"]}
    return ", ".join(f"{name}{round(value, 2) + 0.0:.2f}" for name, value in scores.items() if value is not None)


def _spread_numbers(row: Row) -> str:
    if not row["twins"]:
        return "no twins"
    low, middle, high = (
        "over limit" if row[name] is None else shown(row[name]) for name in ("low", "expected", "high")
    )
    return middle if low == high else f"{middle} ({low} to {high})"


def _spread_key(row: Row) -> str:
    stopped = {"timeout": "timed out", "memory": "ran out of memory"}.get(row["status"], "has no value")
    own = (
        f"The network itself {stopped}."
        if row["observed"] is None
        else f"┃ is the network's {shown(row['observed'])}, and ╋ both."
    )
    scale = " The scale is logarithmic." * (row["scale"] == "log10")
    return f"● is a twin, × one over its limit. {own} The numbers are the twins' median and range.{scale}"
