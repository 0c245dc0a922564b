"""What the map shows, and which cell each network falls in."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from extval_db import Snapshot

from ..colors import ColorScale, Floats
from .filters import Bounds

Mask = NDArray[np.bool_]
HETEROGENEITY = (-1.0, 1.5)
LOCALITY = (0.0, 1.0)
_GRID_DEGREE = 10


@dataclass(frozen=True)
class Axis:
    """Cells whose first and last are centred on the ends of the range. Those two also take all that lies beyond."""

    start: float
    end: float
    cells: int

    def exact(self, values: Floats) -> Floats:
        return np.clip((values - self.start) / (self.end - self.start), 0, 1) * (self.cells - 1)

    def cell(self, value: float) -> int:
        return int(np.rint(self.exact(np.array([value]))[0]))

    def bounds(self, first: int, last: int) -> Bounds:
        """Return the values that fall in these cells, rounded outwards. A side at the edge is open."""
        step = (self.end - self.start) / (self.cells - 1)
        low = np.floor(round((self.start + (first - 0.5) * step) * 100, 6)) / 100
        high = np.ceil(round((self.start + (last + 0.5) * step) * 100, 6)) / 100
        return (float(low) if first > 0 else None, float(high) if last < self.cells - 1 else None)

    def span(self, bounds: Bounds) -> range:
        """Return the cells whose centres lie within the bounds."""
        low, high = self.exact(
            np.array([self.start if bounds[0] is None else bounds[0], self.end if bounds[1] is None else bounds[1]])
        )
        return range(int(np.ceil(low)), int(np.floor(high)) + 1)


@dataclass(frozen=True)
class Group:
    """The networks of one panel."""

    title: str
    members: Mask
    chosen: Mask  # by the filter
    colored: Mask


class MapModel:
    def __init__(self, snapshot: Snapshot, positions: list[int], metric: str, residuals: Floats | None) -> None:
        self.names, self.positions = snapshot.columns["name"], snapshot.positions
        self.x, self.y = (np.array(snapshot.columns[name], dtype=float) for name in ("heterogeneity", "locality"))
        self.placed = np.isfinite(self.x) & np.isfinite(self.y)
        self.beyond = (self.x < HETEROGENEITY[0]) | (self.x > HETEROGENEITY[1])
        self.label = metric if residuals is None else f"{metric} residual"
        values = np.array(snapshot.columns[metric], dtype=float) if residuals is None else residuals
        entry = snapshot.metrics.get(metric, {})
        # From all networks, so that a colour keeps its meaning while the filter changes.
        self.scale = ColorScale.covering(values, scale=entry.get("scale"), diverging=residuals is not None)
        self.shares = self.scale.shares(values)
        chosen = np.zeros(len(snapshot), dtype=bool)
        chosen[positions] = True
        kinds = np.array(snapshot.columns["kind"], dtype=object)
        real, generated = kinds == "real", kinds != "real"
        grid = _comparable(snapshot, chosen & (kinds == "model"), entry.get("ground_space", "torus"))
        self.real = Group("Real", real, real & chosen, real & chosen)
        self.generated = Group("Generated", generated, generated & chosen, grid if grid.any() else generated & chosen)

    def cells(self, mask: Mask, x: Axis, y: Axis) -> NDArray[np.int64]:
        """Return the cell of each placed network in the mask, as row × width + column, with row 0 at the bottom."""
        mask = mask & self.placed
        return (np.rint(y.exact(self.y[mask])) * x.cells + np.rint(x.exact(self.x[mask]))).astype(np.int64)

    def mean_shares(self, mask: Mask, x: Axis, y: Axis) -> dict[int, float]:
        """Return the mean place on the colour scale for each cell that holds a value."""
        mask = mask & self.placed & np.isfinite(self.shares)
        cells, index, counts = np.unique(self.cells(mask, x, y), return_inverse=True, return_counts=True)
        return dict(zip(cells.tolist(), (np.bincount(index, self.shares[mask]) / counts).tolist(), strict=True))

    def nearest(self, group: Group, x: Axis, y: Axis, column: int, row: int) -> int | None:
        candidates = np.flatnonzero(group.chosen & self.placed)
        if not len(candidates):
            return None
        across, up = x.exact(self.x[candidates]) - column, y.exact(self.y[candidates]) - row
        # A cell is twice as high as wide. What is drawn in the clicked cell comes first.
        elsewhere = np.maximum(np.abs(across), np.abs(up)) > 0.5
        return int(candidates[np.lexsort((np.hypot(across, 2 * up), elsewhere))[0]])


def _comparable(snapshot: Snapshot, models: Mask, ground_space: str) -> Mask:
    """Keep the models that the metric is compared with, if the filter leaves any: a mean over all would mean little."""
    spaces = np.array(snapshot.columns["ground_space"], dtype=object)
    degrees = np.array(snapshot.columns["target_degree"], dtype=float)
    girgs = np.array(snapshot.columns["model"], dtype=object) == "girg"
    if (models & (degrees == _GRID_DEGREE)).any():
        models = models & (degrees == _GRID_DEGREE)
    if (models & (spaces == ground_space)).any():
        models = models & (~girgs | (spaces == ground_space))
    return models
