"""What the map says of the graphs in a cell: their mean value, their mean residual, or their winner."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from string import ascii_uppercase
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from extval_db.catalog.questions.snapshot import OVER_LIMIT, Snapshot

from ..text import shown
from .colors import ColorScale, Floats, category_colors, level

Indices = NDArray[np.int64]
Row = Mapping[str, Any]
DOT, NO_VALUE, STOPPED, PARTLY_STOPPED, ERROR, TIE, MIXED = "●", "○", "×", "⊗", "!", "=", "◐"
MEANINGS = {
    STOPPED: "timed out",
    PARTLY_STOPPED: "some timed out",
    ERROR: "error",
    TIE: "tie",
    MIXED: "mixed",
    NO_VALUE: "no value",
}


class Mark(NamedTuple):
    """`color` is None where the sign says it all. `colorless` stands in for the sign where colours are off."""

    sign: str
    color: str | None = None
    colorless: str | None = None


class Coloring(Protocol):
    label: str
    meanings: dict[str, str]  # of the signs

    def marks(self, positions: Indices, cells: Indices, dark: bool) -> dict[int, Mark]:
        """Return the mark of each cell, given the cell of each graph."""

    def key(self, dark: bool) -> list[str | Mark]:
        """Return what the colours mean, for the legend."""


class Shades:
    """Numbers, by position in the snapshot. `failures` has the status of the jobs that gave none."""

    def __init__(self, label: str, values: Floats, scale: ColorScale, failures: Mapping[int, str]) -> None:
        self.label, self.scale, self.meanings = label, scale, dict(MEANINGS)
        self._shares = scale.shares(values)
        self._stopped, self._failed = np.zeros((2, len(values)), dtype=bool)
        for position, status in failures.items():
            (self._stopped if status in OVER_LIMIT else self._failed)[position] = np.isnan(values[position])
        if "memory" in failures.values():
            self.meanings |= {STOPPED: "hit a limit", PARTLY_STOPPED: "some hit a limit"}

    @classmethod
    def of_column(cls, snapshot: Snapshot, column: str) -> "Shades":
        """The scale covers all graphs, so that a colour keeps its meaning while the filter changes."""
        values = np.array(snapshot.columns[column], dtype=float)
        scale = ColorScale.covering(values, scale=snapshot.metrics.get(column, {}).get("scale"))
        return cls(column, values, scale, snapshot.failures.get(column, {}))

    @classmethod
    def of_residuals(cls, snapshot: Snapshot, label: str, column: str, rows: Iterable[Row]) -> "Shades":
        values = np.full(len(snapshot), np.nan)
        for row in rows:
            if row["name"] in snapshot.positions and row["status"] == "ok" and row["residual"] is not None:
                values[snapshot.positions[row["name"]]] = row["residual"]
        return cls(label, values, ColorScale.covering(values, diverging=True), snapshot.failures.get(column, {}))

    def marks(self, positions: Indices, cells: Indices, dark: bool) -> dict[int, Mark]:
        marks = dict.fromkeys(cells.tolist(), Mark(NO_VALUE))
        marks |= dict.fromkeys(cells[self._failed[positions]].tolist(), Mark(ERROR))
        shares, levels = self._shares[positions], self._levels(dark)
        known = np.isfinite(shares)
        valued, index, counts = np.unique(cells[known], return_inverse=True, return_counts=True)
        means = np.bincount(index, shares[known]) / counts
        marks |= {cell: levels[level(mean)] for cell, mean in zip(valued.tolist(), means.tolist(), strict=True)}
        # The mean of those that finished would hide the hardest cases.
        for cell in set(cells[self._stopped[positions]].tolist()):
            marks[cell] = Mark(PARTLY_STOPPED, marks[cell].color) if marks[cell].color else Mark(STOPPED)
        return marks

    def key(self, dark: bool) -> list[str | Mark]:
        if not np.isfinite(self._shares).any():
            return []
        low, high = _short(self.scale.low), _short(self.scale.high)
        return [f"{low} ", *self._levels(dark), f" {high}" + " (log)" * self.scale.logarithmic]

    def _levels(self, dark: bool) -> list[Mark]:
        return [Mark(DOT, color, str(number)) for number, color in enumerate(self.scale.colors(dark), 1)]


class Winners:
    """The rows of `Catalog.winners` for these `names`."""

    label = "winner"
    meanings = MEANINGS | {STOPPED: "all failed", NO_VALUE: "not run"}

    def __init__(self, snapshot: Snapshot, names: Sequence[str], rows: Iterable[Row]) -> None:
        self._names = list(names)
        signs = {"tie": TIE, "unsolved": STOPPED}
        self._outcomes = {
            snapshot.positions[row["name"]]: row["winner"] or signs[row["outcome"]]
            for row in rows
            if row["name"] in snapshot.positions
        }

    def marks(self, positions: Indices, cells: Indices, dark: bool) -> dict[int, Mark]:
        counts: dict[int, Counter[str]] = {cell: Counter() for cell in cells.tolist()}
        for position, cell in zip(positions.tolist(), cells.tolist(), strict=True):
            if position in self._outcomes:
                counts[cell][self._outcomes[position]] += 1
        own = self._own_marks(dark)
        return {cell: _most_common(outcomes, own) for cell, outcomes in counts.items()}

    def key(self, dark: bool) -> list[str | Mark]:
        return [part for name, mark in self._own_marks(dark).items() for part in (" ", mark, f" {shown(name)} ")]

    def _own_marks(self, dark: bool) -> dict[str, Mark]:
        marks = zip(self._names, category_colors(dark), ascii_uppercase, strict=False)
        return {name: Mark(DOT, color, letter) for name, color, letter in marks}


def _most_common(outcomes: Counter[str], own: Mapping[str, Mark]) -> Mark:
    ranked = outcomes.most_common(2)
    if not ranked:
        return Mark(NO_VALUE)
    mark = own.get(ranked[0][0]) or Mark(ranked[0][0])
    if len(ranked) == 1:
        return mark
    if ranked[0][1] == ranked[1][1]:
        return Mark(MIXED)
    return Mark(MIXED, mark.color, mark.colorless and mark.colorless.lower())


def _short(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.2g}"
