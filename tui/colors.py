"""From values to the nine levels that the map draws, and the colours of those."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
LEVELS = 9
_WIDE_RANGE = 200

# By whether the theme is dark. Viridis without the end that would vanish into the background, and blue to orange.
_RISING = {
    True: "#875fd7 #5f6fe0 #3f8fd7 #20a5b8 #22b894 #4ac96d #86d549 #c2df23 #fde725",
    False: "#440154 #482878 #3e4989 #31688e #26828e #1f9e89 #35b779 #6aaf1e #b5a000",
}
_DIVERGING = {
    True: "#2f8fff #4fa3f7 #74b0e0 #8fabc2 #949494 #c4a584 #e5a45c #f78f30 #ff6a13",
    False: "#053f8a #1560b0 #3a80c0 #6c92b5 #8a8a8a #b98a5c #d0782a #c4540a #9c2f00",
}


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
