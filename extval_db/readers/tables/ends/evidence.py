"""How much the contents of two columns speak for their being the ends of edges.

Ends come from one set of vertices, and seldom form loops or repeat. Two unrelated columns do both as often as chance
has it. The scores are rough log-odds, so that they add up, and a difference of 3 is clear.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array
from extval_db.readers.labels import as_integer
from extval_db.readers.tables.cells import are_measurements, is_number
from extval_db.readers.text.fields import PADDING

EMPTY = np.iinfo(np.int64).min
_FEWEST_ROWS = 8  # among fewer, distinct values are no sign of anything
_YEARS, _UNIX_SECONDS = (1800, 2100), (4 * 10**8, 4 * 10**9)
_TIMES = [_YEARS, (19_000_101, 21_001_231), *((_UNIX_SECONDS[0] * k, _UNIX_SECONDS[1] * k) for k in (1, 10**3, 10**6))]


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    codes: Array  # one per row; cells that mean the same have the same
    values: Array  # distinct and ascending, without EMPTY
    counts: Array
    is_numeric: bool
    is_measurement: bool

    @property
    def is_unique(self) -> bool:
        return len(self.values) >= _FEWEST_ROWS and bool(self.counts.max() == 1)

    @property
    def is_time(self) -> bool:
        return any(low <= self.values[0] and self.values[-1] <= high for low, high in _TIMES)

    @property
    def is_dense(self) -> bool:
        """Whether its numbers lie so close together that another column may share them by accident."""
        return self.is_numeric and 50 * len(self.values) > int(self.values[-1]) - int(self.values[0])

    @functools.cached_property
    def rises(self) -> bool:
        return bool((self.codes[1:] > self.codes[:-1]).all())

    @property
    def doubt(self) -> float:
        """How much the column alone speaks against holding vertices."""
        serial = 2 + 2 * (self.is_numeric and self.rises) if self.is_unique else 0
        return serial + 4 * self.is_time + 8 * self.is_measurement


def profiled(grid: Array, texts: list[str], indices: Sequence[int]) -> dict[int, Column]:
    """Describe the columns of a grid of codes, which are those with these indices. Empty ones are left out."""
    texts = [text.strip(PADDING) for text in texts]
    meanings = _meanings(texts)
    columns = {}
    for index, spelled in zip(indices, grid.T, strict=True):
        codes = spelled.copy()
        is_text = codes < 0
        codes[is_text] = meanings[~codes[is_text]]
        values, counts = np.unique(codes[codes != EMPTY], return_counts=True)
        if len(values):
            spread = values[:: -(-len(values) // 200)].tolist()
            cells = [texts[~code] if code < 0 else str(code) for code in spread]
            is_numeric = sum(map(is_number, cells)) >= 0.9 * len(cells)
            columns[index] = Column(index, codes, values, counts, is_numeric, are_measurements(cells))
    return columns


def _meanings(texts: list[str]) -> Array:
    """Return one code for 7, 7.0 and "7", and one for each other text, however it was quoted."""
    code_of = {"": EMPTY}
    for index, text in enumerate(texts):
        if text not in code_of:
            number = as_integer(text) if text[0] <= "9" else None
            code_of[text] = number if number is not None and 0 <= number < 2**63 else ~index
    return np.array([code_of[text] for text in texts], np.int64)


def joined(first: Array, second: Array) -> Array:
    """Return one number for each pair of codes. Two different pairs all but never get the same."""
    return first.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + second.view(np.uint64)


def count_distinct(values: Array) -> int:
    ordered = np.sort(values)
    return int(np.count_nonzero(ordered[1:] != ordered[:-1])) + bool(len(values))


def distinct_run(values: Array) -> int:
    """Return how many of the first values differ from each other. It takes time for those only."""
    size = 64
    while True:
        _, firsts = np.unique(values[:size], return_index=True)
        if len(firsts) < len(values[:size]) or size >= len(values):
            return int(np.count_nonzero(np.sort(firsts) == np.arange(len(firsts))))
        size *= 8


class Pair:
    """Two columns, taken for the ends of edges."""

    def __init__(self, first: Column, second: Column) -> None:
        self.first, self.second = first, second
        self.ends = first.index, second.index
        filled = (first.codes != EMPTY) & (second.codes != EMPTY)
        sources, targets = first.codes[filled], second.codes[filled]
        self.rows = len(sources)
        _, in_first, in_second = np.intersect1d(first.values, second.values, assume_unique=True, return_indices=True)
        self.shared = len(in_first)
        self.vertices = len(first.values) + len(second.values) - self.shared
        self.loops = int(np.count_nonzero(sources == targets))
        self.repeats = self.rows - count_distinct(joined(sources, targets))
        shares = [column.counts / column.counts.sum() for column in (first, second)]
        self.chance_loops = self.rows * float(shares[0][in_first] @ shares[1][in_second])
        self.chance_repeats = self.rows * (self.rows - 1) / 2 * _collision(first) * _collision(second)
        self.is_ordered = bool((sources < targets).all() or (sources > targets).all())
        self.filled_share = self.rows / len(filled)

    @property
    def overlap(self) -> float:
        return self.shared / self.vertices

    @property
    def is_telling(self) -> bool:
        """Whether the columns share values that unrelated ones would not."""
        is_accident = self.first.is_dense and self.second.is_dense
        return not is_accident and self.shared >= 2 and self.overlap >= 0.02

    @property
    def is_kin(self) -> bool:
        return self.is_telling or self.overlap >= 0.15

    @property
    def is_simple(self) -> bool:
        return not self.loops and not self.repeats

    def is_like(self, other: "Pair") -> bool:
        """Whether both seem to give the same graph, as ids and names of the same vertices do."""
        if (self.rows, self.shared, self.loops, self.repeats) != (other.rows, other.shared, other.loops, other.repeats):
            return False
        sides = [(self.first, other.first), (self.second, other.second)]
        return all(len(a.values) == len(b.values) == count_distinct(joined(a.codes, b.codes)) for a, b in sides)

    @functools.cached_property
    def score(self) -> float:
        if not self.rows:
            return -math.inf
        size = math.log(self.vertices)
        if self.is_telling:
            kinship = (2 + 1.5 * size) * min(1, math.sqrt(3 * self.overlap))
        else:
            kinship = (2 + size) * math.sqrt(self.overlap)
        loops = _absence(self.loops, self.chance_loops, most=4) - 8 * self.loops / self.rows
        repeats = _absence(self.repeats, self.chance_repeats, most=6) - 3 * self.repeats / self.rows
        mixed = self.first.is_numeric != self.second.is_numeric
        doubts = self.first.doubt + self.second.doubt + mixed + 3 * (1 - self.filled_share)
        return kinship + loops + repeats - doubts


def _collision(column: Column) -> float:
    """Return the probability that two different rows have the same value."""
    counts = column.counts.astype(np.float64)
    return float(counts @ (counts - 1)) / max(float(counts.sum() * (counts.sum() - 1)), 1)


def _absence(found: int, by_chance: float, most: float) -> float:
    """Score loops or repeats. A few among the many that chance would give are still a sign of a graph."""
    if not found:
        return min(by_chance, most)
    return -1.5 + min(max(by_chance / found - 4, 0) / 2, most / 2)
