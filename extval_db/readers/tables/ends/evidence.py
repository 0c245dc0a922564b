"""Facts about the contents of one column, and of two columns taken for the ends of edges."""

from collections.abc import Sequence

import numpy as np

from extval_db.graph import Array
from extval_db.readers.labels import as_integer
from extval_db.readers.tables.cells import are_measurements, count_distinct, is_number, joined
from extval_db.readers.text.fields import PADDING

_EMPTY = np.iinfo(np.int64).min
_FEWEST_ROWS = 8  # among fewer, distinct values are no sign of anything
_FEWEST_TICKS = 5
_YEARS, _DAYS = (1800, 2100), (19_000_101, 21_001_231)
_UNIX_TIMES = [(4 * 10**8 * unit, 4 * 10**9 * unit) for unit in (1, 10**3, 10**6)]
_DENSE_GAP = 50  # numbers that lie closer together than this may be in two columns by accident
_SOME_OVERLAP, _CLEAR_OVERLAP, _SAME_VALUES = 0.02, 0.15, 0.5
UNLIKELY_LOOPS = 4.5  # if chance gives so many, it gives none once in 90 times


class Column:
    def __init__(self, index: int, codes: Array, texts: list[str]) -> None:
        self.index, self.codes = index, codes
        self.values, self.counts = np.unique(codes[codes != _EMPTY], return_counts=True)
        spread = self.values[:: len(self.values) // 200 + 1].tolist()
        cells = [texts[~code] if code < 0 else str(code) for code in spread]
        low, high = spread[0], int(self.values[-1])
        self.is_numeric = sum(map(is_number, cells)) >= 0.9 * len(cells)
        self.is_measured = are_measurements(cells)
        self.is_time = any(first <= low and high <= last for first, last in (_YEARS, _DAYS, *_UNIX_TIMES))
        self.is_dense = self.is_numeric and high - low < _DENSE_GAP * len(self.values)
        steps = np.unique(np.diff(self.values[:200]))
        is_even = low >= 0 and len(self.values) >= _FEWEST_TICKS and len(steps) == 1 and steps[0] > 1
        self.is_ticking = bool(is_even and (codes[1:] >= codes[:-1]).all())  # as a clock that is read at intervals
        self.is_unique = len(self.values) >= _FEWEST_ROWS and self.counts.max() == 1


def profiled(grid: Array, texts: list[str], indices: Sequence[int]) -> dict[int, Column]:
    """Describe the columns of a grid of codes, which are those with these indices. Empty ones are left out."""
    texts = [text.strip(PADDING) for text in texts]
    meanings = _meanings(texts)
    columns = {}
    for index, spelled in zip(indices, grid.T, strict=True):
        codes = spelled.copy()
        is_text = codes < 0
        codes[is_text] = meanings[~codes[is_text]]
        if (codes != _EMPTY).any():
            columns[index] = Column(index, codes, texts)
    return columns


def _meanings(texts: list[str]) -> Array:
    """Return one code for 7, 7.0 and "7", and one for each other text, however it was quoted."""
    code_of = {"": _EMPTY}
    for index, text in enumerate(texts):
        if text not in code_of:
            number = as_integer(text) if text[0] <= "9" else None
            code_of[text] = number if number is not None and 0 <= number < 2**63 else ~index
    return np.array([code_of[text] for text in texts], np.int64)


class Pair:
    """Ends come from one set of vertices and seldom form loops or repeat. Unrelated columns do so by chance."""

    def __init__(self, first: Column, second: Column) -> None:
        self.first, self.second = first, second
        self.ends = first.index, second.index
        filled = (first.codes != _EMPTY) & (second.codes != _EMPTY)
        sources, targets = first.codes[filled], second.codes[filled]
        self.rows = len(sources)
        self.has_gaps = 2 * self.rows <= len(filled)
        self.is_ordered = bool((sources < targets).all() or (sources > targets).all())
        self.repeats = self.rows - count_distinct(joined(sources, targets))
        self.loops = int(np.count_nonzero(sources == targets))

        _, in_first, in_second = np.intersect1d(first.values, second.values, assume_unique=True, return_indices=True)
        self.chance_loops = float(first.counts[in_first] @ second.counts[in_second]) / len(filled)
        self.avoids_loops = self.chance_loops >= UNLIKELY_LOOPS * (1 + self.loops)
        self.shared = len(in_first)
        self.vertices = len(first.values) + len(second.values) - self.shared
        self.overlap = self.shared / self.vertices
        may_be_accident = first.is_numeric and second.is_numeric and (first.is_dense or second.is_dense)
        self.shares_names = not may_be_accident and self.shared > 1 and self.overlap >= _SOME_OVERLAP
        self.shares_values = self.shares_names or self.overlap >= _CLEAR_OVERLAP
        self.is_convincing = self.shares_names or (self.shares_values and self.avoids_loops)

        self.is_measured = first.is_measured or second.is_measured
        are_long_ids = self.shares_names and self.overlap >= _CLEAR_OVERLAP
        ticks = (first.is_ticking or second.is_ticking) and self.overlap < _SAME_VALUES
        self.is_timed = ((first.is_time or second.is_time) and not are_long_ids) or ticks
        self.unique_columns = int(first.is_unique) + int(second.is_unique)

    def is_like(self, other: "Pair") -> bool:
        """Whether both seem to give the same graph, as ids and names of the same vertices do."""
        if (self.rows, self.shared, self.loops, self.repeats) != (other.rows, other.shared, other.loops, other.repeats):
            return False
        sides = [(self.first, other.first), (self.second, other.second)]
        return all(len(a.values) == len(b.values) == count_distinct(joined(a.codes, b.codes)) for a, b in sides)
