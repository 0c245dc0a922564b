"""Which graphs each panel of the map shows, and which cell each falls in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from extval_db import Map
from extval_db.catalog.questions.snapshot import Snapshot

from .colorings import Coloring, Indices
from .rulers import Ruler, shares_along

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Group:
    """The graphs of one panel. Those that are `faint` get a small dot, unless they are `colored` or `beside`."""

    title: str
    members: Mask
    faint: Mask
    chosen: Mask  # by the filter
    colored: Mask
    beside: Mask  # of models that have no part in the grid: coloured too, but with another sign


class MapContents:
    """`positions` are those that the filter keeps, and `grid` the names that `Catalog.grid` gives, once they are known.

    With `only_grid`, the user has chosen the models, so no others are drawn beside them.
    """

    def __init__(
        self,
        snapshot: Snapshot,
        on: Map,
        positions: Sequence[int],
        coloring: Coloring,
        grid: Iterable[str] | None = None,
        *,
        only_grid: bool = False,
    ) -> None:
        self.map, self.coloring = on, coloring
        self.names, self.positions = snapshot.columns["name"], snapshot.positions
        self.x, self.y = (np.array(snapshot.columns[name], dtype=float) for name in on.columns)
        across, up = shares_along(on.x, self.x), shares_along(on.y, self.y)
        self.placed = np.isfinite(across) & np.isfinite(up)
        outside = {"▼": up < -1e-9, "▲": up > 1 + 1e-9, "◀": across < -1e-9, "▶": across > 1 + 1e-9}
        self.beyond = {arrow: mask & self.placed for arrow, mask in outside.items()}
        chosen, real = self._mask(positions), np.array(snapshot.columns["kind"], dtype=object) == "real"
        self.real = Group("Real", real, real, real & chosen, real & chosen, self._mask([]))
        self.generated = self._generated(snapshot, ~real, ~real & chosen, grid, only_grid)

    def _mask(self, positions: Sequence[int]) -> Mask:
        mask = np.zeros(len(self.names), dtype=bool)
        mask[list(positions)] = True
        return mask

    def _generated(
        self, snapshot: Snapshot, members: Mask, chosen: Mask, grid: Iterable[str] | None, only_grid: bool
    ) -> Group:
        """A mean over all sizes, degrees and twins would say little, so the grid goes first."""
        nothing, models = self._mask([]), np.array(snapshot.columns["kind"], dtype=object) == "model"
        if grid is None:
            return Group("Grid …", members, models, chosen, nothing, nothing)
        in_grid = self._mask([self.positions[name] for name in grid if name in self.positions])
        if not (in_grid & chosen).any():
            if (models & chosen).any():
                return Group("Models", members, models, chosen, models & chosen, nothing)
            return Group("Twins" if chosen.any() else "Grid", members, models, chosen, chosen, nothing)
        names = snapshot.columns["model"]
        of_grid = {names[position] for position in np.flatnonzero(in_grid).tolist()}
        others = models & np.array([name not in of_grid for name in names]) & ~np.array(snapshot.columns["model_stale"])
        return Group("Grid", members, models, chosen, in_grid & chosen, nothing if only_grid else others & chosen)

    def cells(self, mask: Mask, x: Ruler, y: Ruler) -> tuple[Indices, Indices]:
        """Return the placed graphs of the mask, and their cells: row × width + column, with row 0 at the bottom."""
        positions = np.flatnonzero(mask & self.placed)
        rows, columns = np.rint(y.exact(self.y[positions])), np.rint(x.exact(self.x[positions]))
        return positions, (rows * x.cells + columns).astype(np.int64)

    def nearest(self, group: Group, x: Ruler, y: Ruler, column: int, row: int) -> int | None:
        candidates = np.flatnonzero(group.chosen & (group.faint | group.colored) & self.placed)
        if not len(candidates):
            return None
        across, up = x.exact(self.x[candidates]) - column, y.exact(self.y[candidates]) - row
        # A cell is twice as high as wide. What is drawn in the clicked cell comes first.
        elsewhere = np.maximum(np.abs(across), np.abs(up)) > 0.5
        hidden = ~elsewhere & ~group.colored[candidates]
        return int(candidates[np.lexsort((np.hypot(across, 2 * up), hidden, elsewhere))[0]])
