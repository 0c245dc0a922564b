"""An axis of the map, laid over the cells of the terminal."""

import math
from dataclasses import dataclass

import numpy as np

from extval_db import Axis
from extval_db.catalog.questions.browsing import Bounds

from .colors import Floats


def shares_along(axis: Axis, values: Floats) -> Floats:
    """Return where values lie, from 0 at the low end to 1 at the high one. Those without a place give NaN."""
    low, high = axis.position([axis.low, axis.high])
    return np.asarray((axis.position(values) - low) / (high - low))


@dataclass(frozen=True)
class Ruler:
    """Cells whose first and last are centred on the ends of the axis. Those two also take all that lies beyond."""

    axis: Axis
    cells: int

    def exact(self, values: Floats) -> Floats:
        return np.clip(shares_along(self.axis, values), 0, 1) * (self.cells - 1)

    def cell(self, value: float) -> int:
        return int(np.rint(self.exact(np.array([value]))[0]))

    def bounds(self, first: int, last: int) -> Bounds:
        """Return the values that fall in these cells, rounded outwards. A side at the edge is open."""
        return self._border(first, -1) if first > 0 else None, self._border(last, 1) if last < self.cells - 1 else None

    def span(self, bounds: Bounds) -> range:
        """Return the cells whose centres lie within the bounds."""
        ends = np.array(
            [self.axis.low if bounds[0] is None else bounds[0], self.axis.high if bounds[1] is None else bounds[1]]
        )
        low, high = np.nan_to_num(self.exact(ends))  # zero lies below all of a log axis
        return range(math.ceil(low), math.floor(high) + 1)

    def ticks(self, most: int) -> dict[int, str]:
        """Return the labels of at most about `most` round values, by cell."""
        low, high = self.axis.low, self.axis.high
        values = _round_powers(low, high, most) if self.axis.log else _round_steps(low, high, most)
        return {self.cell(value): _label(value) for value in values}

    def _value_at(self, cell: float) -> float:
        low, high, share = self.axis.low, self.axis.high, cell / (self.cells - 1)
        return float(low * (high / low) ** share if self.axis.log else low + (high - low) * share)

    def _border(self, cell: int, side: int) -> float:
        border = self._value_at(cell + side / 2)
        digits = math.ceil(-math.log10(abs(border - self._value_at(cell))))
        outwards = math.ceil if side > 0 else math.floor
        return round(outwards(round(border * 10.0**digits, 6)) / 10.0**digits, digits)


def _round_steps(low: float, high: float, most: int) -> list[float]:
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    for factor in (1, 2, 2.5, 5, 10, 20):
        step = factor * unit
        multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        if len(multiples) <= most:
            break
    return [float(f"{multiple * step:.12g}") for multiple in multiples] if len(multiples) > 1 else [low, high]


def _round_powers(low: float, high: float, most: int) -> list[float]:
    powers = [10.0**power for power in range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)]
    for factors in ((1, 2, 5), (1, 3), (1,)):
        values = [factor * power for power in powers for factor in factors if low <= factor * power <= high]
        if len(values) <= most:
            break
    return values[:: math.ceil(len(values) / most)] if len(values) > 1 else [low, high]


def _label(value: float) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1000 * size:
            return f"{value / size:.4g}{letter}"
    return f"{value:.4g}"
