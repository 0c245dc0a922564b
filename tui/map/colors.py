"""From values to the nine levels that the map draws, and the colours of those."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
LEVELS = 9
_WIDE_RANGE = 200

# By whether the theme is dark: like viridis, and blue to orange. All are among the 256 colours of xterm.
_RISING = {
    True: "#875fd7 #5f5fff #5f87ff #00afd7 #00afaf #00d787 #5fd75f #afd700 #ffff00",
    False: "#5f005f #5f00af #5f5fd7 #005faf #0087af #008787 #00af5f #5faf00 #afaf00",
}
_DIVERGING = {
    True: "#0087ff #00afff #5fafd7 #87afd7 #949494 #d7af87 #ffaf5f #ff8700 #ff5f00",
    False: "#000087 #005faf #0087d7 #5f87af #8a8a8a #af875f #d78700 #d75f00 #af0000",
}
_CATEGORIES = {
    True: "#00afff #ff8700 #00d787 #ff87d7 #ffff5f #875fff #d7d7d7 #af5f00",
    False: "#005fd7 #d75f00 #00875f #d75faf #afaf00 #5f00af #5f5f5f #870000",
}
MOST_CATEGORIES = len(_CATEGORIES[True].split())


@dataclass(frozen=True)
class ColorScale:
    low: float
    high: float
    logarithmic: bool = False
    diverging: bool = False

    @classmethod
    def covering(cls, values: Floats, *, scale: str | None = None, diverging: bool = False) -> "ColorScale":
        """Span nearly all values: a few extreme ones would give the others one colour. `scale` is a metric's."""
        known = values[np.isfinite(values)]
        if not len(known):
            return cls(-1 if diverging else 0, 1, diverging=diverging)
        if diverging:
            reach = float(np.quantile(np.abs(known), 0.95) or np.abs(known).max() or 1)
            return cls(-reach, reach, diverging=True)
        low, high = float(np.quantile(known, 0.02, method="lower")), float(np.quantile(known, 0.98, method="higher"))
        if scale in ("relative_n", "relative_m") and low < 1 < high and np.median(known) <= 1:
            high = 1
        if low == high:
            low, high = known.min(), known.max()
        logarithmic = low >= 0 and (scale == "log" or (scale is None and high > _WIDE_RANGE * max(low, 1)))
        if logarithmic and low == 0 and high > 0:
            low = known[known > 0].min()
        return cls(float(low), float(high), bool(logarithmic and low > 0))

    def shares(self, values: Floats) -> Floats:
        """Return where each value lies between the ends, from 0 to 1; NaN stays NaN."""
        points = np.append(np.clip(values, self.low, self.high), [self.low, self.high])
        points = np.log(points) if self.logarithmic else points
        low, high = points[-2:]
        return (points[:-2] - low) / (high - low) if high > low else points[:-2] * 0 + 0.5

    def colors(self, dark: bool) -> list[str]:
        return (_DIVERGING if self.diverging else _RISING)[dark].split()


def level(share: float) -> int:
    return min(int(share * LEVELS), LEVELS - 1)


def category_colors(dark: bool) -> list[str]:
    return _CATEGORIES[dark].split()
