"""A numeric axis. Beyond its values it can have a strip, in which the runs that hit a limit are drawn."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from extval_db.errors import UsageError
from extval_db.plots.figure import wrapped

ScaleType = Literal["linear", "log", "symlog"]
_MARGIN, _STRIP = 0.04, 0.13  # as shares of the values' range
_TITLE_LETTERS = 46


@dataclass(frozen=True)
class Ruler:
    title: str
    low: float
    high: float
    scale: ScaleType = "linear"
    least: float = 1  # where a symlog scale turns logarithmic
    strip: str | None = None  # its label

    @classmethod
    def covering(cls, title: str, values: Iterable[float], scale: ScaleType, strip: str | None = None) -> "Ruler":
        values = list(values) or [1]
        low, high, least = min(values), max(values), least_positive(values)
        scale = logarithmic(title, values) if scale != "linear" else scale
        if math.isclose(low, high):
            low, high = (low / 2, high * 2) if low > 0 else (low, low + 1)
        return cls(title, low, high, scale, least, strip)

    def widened(self, below: float, above: float) -> "Ruler":
        """Return it longer by these shares of its range."""
        return replace(self, low=self.at(-below) if below else self.low, high=self.at(1 + above))

    def share(self, value: float) -> float:
        """Return where a value lies between `low`, at 0, and `high`, at 1."""
        return (self._warped(value) - self._warped(self.low)) / (self._warped(self.high) - self._warped(self.low))

    def at(self, share: float) -> float:
        warped = self._warped(self.low) + share * (self._warped(self.high) - self._warped(self.low))
        if self.scale == "symlog":
            return math.copysign(self.least * math.expm1(abs(warped)), warped)
        return math.exp(warped) if self.scale == "log" else warped

    def _warped(self, value: float) -> float:
        if self.scale == "symlog":
            return math.copysign(math.log1p(abs(value) / self.least), value)
        return math.log(value) if self.scale == "log" else value

    def place(self, value: float | None) -> float:
        """Return where to draw a value. None is in the strip."""
        return self.at(1 + _STRIP) if value is None else value

    @property
    def strip_edge(self) -> float:
        return self.at(1 + _STRIP / 2)

    @property
    def ends(self) -> list[float]:
        return [self.at(-_MARGIN), self.at(1 + (1.5 * _STRIP if self.strip else _MARGIN))]

    def channel(self, channel: Any, field: str, *, labelled: bool = True) -> Any:
        """Return `alt.X` or `alt.Y` on this axis."""
        # Altair copies each layer many times over, and its own Scale and Axis have a hundred fields.
        scale: dict[str, Any] = {"type": self.scale, "domain": self.ends, "nice": False, "zero": False}
        if self.scale == "symlog":
            scale["constant"] = self.least
        values = round_values(self.scale, self.at(-_MARGIN / 2), self.at(1 + _MARGIN / 2), least=self.least)
        values = [value for value in values if value >= 0 or self.low < 0] or [self.low, self.high]
        labels = {value: tick_label(value, values) for value in values}
        if self.strip:
            labels[self.place(None)] = self.strip
        cases = "".join(f"datum.value == {value!r} ? {label!r} : " for value, label in labels.items())
        axis = {"values": list(labels), "labelExpr": f"{cases}''", "labelOverlap": True, "labelSeparation": 3}
        axis |= {"labels": labelled, "ticks": labelled}
        lines = wrapped(self.title, _TITLE_LETTERS)
        title = lines if len(lines) > 1 else "".join(lines)
        return channel(f"{field}:Q", title=title if labelled else None, scale=scale, axis=axis)


def rulers(across: Ruler, up: Ruler, *, labelled: bool = True) -> dict[str, Any]:
    """Return the channels of the fields `x` and `y`. Unless `labelled`, the panel on the left labels y."""
    import altair as alt

    return {"x": across.channel(alt.X, "x"), "y": up.channel(alt.Y, "y", labelled=labelled)}


def logarithmic(name: str, values: Iterable[float]) -> ScaleType:
    """Return the logarithmic scale that can show these values."""
    if (lowest := min(values, default=1)) < 0:
        raise UsageError(f"{name} has negative values, so its scale cannot be logarithmic.")
    return "log" if lowest > 0 else "symlog"


def least_positive(values: Iterable[float]) -> float:
    """Return where a symlog scale turns logarithmic. Vega's default of 1 would make times in seconds linear."""
    return min((value for value in values if value > 0), default=1)


def round_values(scale: ScaleType, low: float, high: float, most: int = 7, least: float = 1) -> list[float]:
    """Return ticks. On a logarithmic scale, Vega's own crowd together."""
    if scale == "linear" or high <= 0 or 0 < high < 2.5 * low:
        unit = 10.0 ** math.floor(math.log10((high - low) / most)) if high > low else 1
        step = next(unit * times for times in (1, 2, 5, 10) if (high - low) / (unit * times) < most)
        return [float(f"{at * step:.12g}") for at in range(math.ceil(low / step), math.floor(high / step) + 1)]
    start = [0.0] if low <= 0 else []
    low = low if low > 0 else min(least, high)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        round_values = [float(f"{step}e{power}") for power in powers for step in steps]
        values = [value for value in round_values if low <= value <= high]
        if len(values) <= most:
            break
    return start + values[:: math.ceil(len(values) / most) or 1]


def ticks(scale: ScaleType, low: float, high: float, most: int = 7, least: float = 1) -> Any:
    """Return the values to label on an axis that is no `Ruler`. Vega chooses those of a linear one."""
    import altair as alt

    values = [] if scale == "linear" else round_values(scale, low, high, most, least)
    return values if len(values) > 1 else alt.Undefined


def tick_label(value: float, among: list[float]) -> str:
    """Return a short label: the panels of a printed figure have little room."""
    sizes = [abs(one) for one in among if one]
    if value and (max(sizes) >= 1e12 or min(sizes) < 1e-3):
        digits, power = f"{value:.3e}".split("e")
        text = f"{float(digits):g}e{int(power)}"
    else:
        units = ((1e9, "G"), (1e6, "M"), (1e3, "k")) if max(sizes, default=0) >= 1e4 else ()
        unit, suffix = next((one for one in units if abs(value) >= one[0]), (1, ""))
        text = f"{value / unit:zg}{suffix}"
    return text.replace("-", "−")
