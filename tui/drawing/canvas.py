"""Points and lines, from 0 to 1 in both directions, as rows of text."""

import numpy as np
from numpy.typing import ArrayLike
from rich.text import Text

_BLANK = 0x2800
_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])  # of each dot of a cell, by row and column
DOTS_HIGH, DOTS_WIDE = _BITS.shape
_DASH = 2  # dots


class Canvas:
    """A cell has one style: that of the last thing drawn in it."""

    def __init__(self, columns: int, rows: int) -> None:
        self._cells = np.zeros((rows, columns), dtype=int)
        self._styles = np.full((rows, columns), "", dtype=object)
        self.width, self.height = columns * DOTS_WIDE, rows * DOTS_HIGH

    def points(self, x: ArrayLike, y: ArrayLike, style: str = "") -> None:
        across = np.rint(np.clip(x, 0, 1) * (self.width - 1)).astype(int)
        down = np.rint((1 - np.clip(y, 0, 1)) * (self.height - 1)).astype(int)
        cells = down // DOTS_HIGH, across // DOTS_WIDE
        np.bitwise_or.at(self._cells, cells, _BITS[down % DOTS_HIGH, across % DOTS_WIDE])
        self._styles[cells] = style

    def segments(self, starts: ArrayLike, ends: ArrayLike, style: str = "", *, dashed: bool = False) -> None:
        """Both hold a row of x and y for each."""
        first, last = np.asarray(starts, dtype=float), np.asarray(ends, dtype=float)
        if not len(first):
            return
        lengths = np.ceil((np.abs(last - first) * [self.width - 1, self.height - 1]).max(axis=1)).astype(int) + 1
        owner = np.repeat(np.arange(len(first)), lengths)
        steps = np.arange(len(owner)) - (np.cumsum(lengths) - lengths)[owner]
        along = steps / np.maximum(lengths - 1, 1)[owner]
        dots = first[owner] + along[:, None] * (last - first)[owner]
        if dashed:
            dots = dots[np.arange(len(dots)) // _DASH % 2 == 0]
        self.points(dots[:, 0], dots[:, 1], style)

    def curve(self, x: ArrayLike, y: ArrayLike, style: str = "", *, dashed: bool = False) -> None:
        corners = np.column_stack([np.asarray(x), np.asarray(y)])
        self.points(corners[:, 0], corners[:, 1], style)
        self.segments(corners[:-1], corners[1:], style, dashed=dashed)

    def lines(self) -> list[Text]:
        return [
            Text.assemble(
                *((chr(_BLANK + bits), style) if bits else " " for bits, style in zip(cells, styles, strict=True))
            )
            for cells, styles in zip(self._cells.tolist(), self._styles.tolist(), strict=True)
        ]
