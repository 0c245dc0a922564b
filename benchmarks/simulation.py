"""Studies made of numbers alone: networks, their twins and a grid, with a cost whose cause is known.

They need no catalog and no graph, so a verdict takes some milliseconds.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.selection import EVERYTHING
from extval_db.analysis.study import Study
from extval_db.graph import Array
from extval_db.map import PAPER_MAP
from extval_db.measures.spec import Column, Measure, Metric
from extval_db.rows import Rows

Graphs = Mapping[str, Array]
Cost = Callable[[Graphs, np.random.Generator], Array]  # positive; infinite for a time-out, and NaN for a crash
REAL, TWIN, SIZE_TWIN, MODEL = range(4)
_GRID_SIDE, _LARGEST_FAMILY = 8, 3
_METRIC = Metric("cost", "cost", "log", "A simulated cost", title="the cost")
_MEASURE = Measure("cost", 1, "", (Column("cost", "DOUBLE", ""),), compute=dict, metrics=(_METRIC,))


def _networks(count: int, random: np.random.Generator) -> dict[str, Array]:
    """Return families of related networks. As in real collections, the dense ones tend to be the local ones.

    Twins keep the trait `kept`, which is not on the map. No random graph has the trait `secret`.
    """
    family = np.repeat(np.arange(count), random.integers(1, _LARGEST_FAMILY + 1, count))[:count]

    def trait(low: float, high: float) -> Array:
        shares = random.uniform(size=count)[family] + random.normal(0, 0.03, count)
        return low + (high - low) * shares

    n, degree = np.round(10 ** trait(2.5, 4.7)), 10 ** trait(0.45, 1.6)
    locality = np.clip(trait(-0.2, 0.6) + 0.3 * np.log10(degree), 0, 1)
    traits = {"heterogeneity": trait(-0.6, 1), "locality": locality, "kept": trait(0, 1), "secret": trait(0, 1)}
    return {"kind": np.full(count, REAL), "family": family, "n": n, "m": np.round(n * degree / 2)} | traits


def _graphs(count: int, random: np.random.Generator) -> dict[str, Array]:
    """Return the networks, then a twin of each, a size twin of each, and the grid."""
    real, none = _networks(count, random), np.zeros(count)
    fitted = {name: real[name] + random.normal(0, 0.02, count) for name in ("heterogeneity", "locality", "kept")}
    twins = real | fitted | {"kind": none + TWIN, "secret": none}
    spread = 1 / np.sqrt(2 * real["m"] / real["n"])  # of Poisson degrees
    featureless = dict.fromkeys(["locality", "kept", "secret"], none)
    size_twins = real | featureless | {"kind": none + SIZE_TWIN, "heterogeneity": np.log10(spread)}
    across, up = (side.ravel() for side in np.meshgrid(np.linspace(-0.6, 1, _GRID_SIDE), np.linspace(0, 1, _GRID_SIDE)))
    grid = dict.fromkeys(real, np.zeros(len(across))) | {"kind": np.full(len(across), MODEL)}
    n = np.round(5000 - 100 * across.clip(0))  # the largest component shrinks as the degrees spread
    grid |= {"heterogeneity": across, "locality": up, "n": n, "m": np.round(random.normal(25_000, 150, len(n)))}
    graphs = {name: np.concatenate([part[name] for part in (real, twins, size_twins, grid)]) for name in real}
    degrees = {"avg_degree": 2 * graphs["m"] / graphs["n"], "max_degree": graphs["n"] - 1}
    return graphs | degrees | {"target_n": np.full(len(graphs["n"]), np.nan)}


class SimulatedStudy(Study):
    """A study with the one metric `cost`. It answers from its arrays what a study would ask its catalog."""

    def __init__(self, cost: Cost, seed: int, networks: int = 50, *, size_twins: bool = True) -> None:
        random = np.random.default_rng(seed)
        graphs = _graphs(networks, random)
        values = np.asarray(cost(graphs, random), dtype=float)
        self.selection, self.map, self.model_ids, self.measures = EVERYTHING, PAPER_MAP, None, {"cost": _MEASURE}
        self.columns = {name: column.astype(float) for name, column in graphs.items()} | {"cost": values}
        self.names = {one: f"graph{one}" for one in range(len(values))}
        self.real = self.chosen = np.arange(networks)
        self.added, self._memo = self.real[:0], {}
        self.paper_models = np.flatnonzero(graphs["kind"] == MODEL).tolist()
        self.variant = "degrees"
        self._first_twins = {"degrees": networks} | ({"size": 2 * networks} if size_twins else {})
        floor = float(np.nanmin(values)) / 2
        self.metrics = {"cost": Observed(_METRIC, _MEASURE, values, np.inf, floor, np.full(len(values), np.nan))}

    @cached_property
    def groups(self) -> Array:
        groups = np.arange(len(self.columns["n"]))
        families = self.columns["family"][self.real]
        groups[self.real] = np.searchsorted(families, families)
        return groups

    def value(self, network_id: int, column: str) -> Any:
        return None

    def crashed(self, metric: Observed, ids: Array) -> Array:
        return ids[np.isnan(metric.values[ids])]

    def unmeasured(self, metric: Observed, ids: Array) -> Array:
        return ids[:0]

    def times_behind(self, name: str) -> None:
        return None

    def timing_errors(self, metric: Observed) -> Array:
        return np.full(len(metric.values), np.nan)

    def twins_of_variant(self, name: str | None) -> Array:
        if name not in self._first_twins:
            return np.empty((0, 3), dtype=int)
        return np.column_stack([self.real, self.real + self._first_twins[name], np.ones_like(self.real)])

    def grid_dots(self, model_ids: list[int] | None) -> Rows:
        metric = self.metrics["cost"]
        dots = metric.among(np.array(self.paper_models))
        x, y = self.places(dots).T
        row = {"metric": "cost", "dots": len(dots), "graphs": len(dots), "censored": metric.censored[dots].sum()}
        row |= {"ids": dots, "x": x, "y": y, "stands_for": metric.values[dots]}
        return Rows.from_dicts(row, [row])
