"""Whether the weights' values or their places decide a cost. The evidence is the network itself, reweighted."""

import math
from dataclasses import dataclass

import numpy as np

from extval_db.analysis.explaining.missing import Missing
from extval_db.analysis.explaining.rungs import Rung, reweighted_rungs
from extval_db.analysis.study import FEWEST_NETWORKS
from extval_db.graph import Array
from extval_db.measures.handed import extras_needed
from extval_db.rows import Row

_NOTABLE = math.log(1.1)
_OUTWEIGHS = 2  # one change decides if it is so many times the other, on a log scale


@dataclass(frozen=True)
class Weighing:
    """`missing` has the networks, and how many reweightings of each kind each is to have."""

    missing: Missing

    @property
    def rungs(self) -> list[Rung]:
        """The first keeps the values, and the second the places. None for a cost that sees no weights."""
        return reweighted_rungs(self.missing.study) if "weights" in extras_needed(self.missing.metric.measure) else []

    def lack(self) -> Row:
        rows = [self.missing.row(rung) for rung in self.rungs]
        return {column: sum(row[column] for row in rows) for column in ("missing", "missing_seconds")}

    def finding(self) -> str | None:
        changes = [self._changes(rung) for rung in self.rungs]
        ids = self.missing.metric.among(self.missing.ids).tolist()
        common = [one for one in ids if all(one in some for some in changes)]
        if not changes or len(common) < (1 if len(self.missing.ids) == 1 else FEWEST_NETWORKS):
            return None
        moved, evened = (float(np.median([some[one] for one in common])) for some in changes)
        return (
            f"{_decision(moved, evened)} Moving them to random edges changes it {_by(moved)}, and spacing them evenly "
            f"in their order {_by(evened)}"
            + ("." if len(common) == 1 else f", in the median of {len(common)} networks.")
        )

    def _changes(self, rung: Rung) -> dict[int, float]:
        """Return for each network the median size of the log ratio between its reweightings' costs and its own."""
        study, metric = self.missing.study, self.missing.metric
        costs: Array = np.where(metric.censored, np.inf, study.columns[metric.metric.column])
        real, twins, _ = rung.measured(metric, metric.among(self.missing.ids)).T
        with np.errstate(all="ignore"):
            sizes = np.where(costs[real] == costs[twins], 0, np.abs(np.log(costs[twins] / costs[real])))
        sizes[np.isnan(sizes)] = np.inf  # the sign has changed
        return {one: float(np.median(sizes[real == one])) for one in real.tolist()}


def _decision(moved: float, evened: float) -> str:
    if max(moved, evened) < _NOTABLE:
        return "Neither the weights' values nor their places matter much."
    if moved > _OUTWEIGHS * evened:
        return "The weights' places decide it, more than their values."
    if evened > _OUTWEIGHS * moved:
        return "The weights' values decide it, more than their places."
    return "The weights' values and their places both matter."


def _by(log_ratio: float) -> str:
    return f"by a factor of {math.exp(log_ratio):.3g}" if math.isfinite(log_ratio) else "beyond any factor"
