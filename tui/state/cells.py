"""Values as tables show them: a job that failed leaves its status, never a blank."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from extval_db.catalog.questions.snapshot import OVER_LIMIT, Snapshot

from ..text import shown

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Unfinished:
    """Stands where a job's value would. It sorts as `rank`, or else last, and is exported as its `status`."""

    status: str
    rank: float | None = None

    def __str__(self) -> str:
        return self.status


@dataclass(frozen=True)
class LeastMiss:
    """A residual with a limit on one side: the true one is at least this far from zero."""

    rank: float

    def __str__(self) -> str:
        return f"{'≥' if self.rank > 0 else '≤'} {shown(self.rank)}" if self.rank else "?"


@functools.lru_cache(maxsize=2)  # tables keep their layout for a column that is the same object
def cells_of(snapshot: Snapshot) -> dict[str, Sequence[Any]]:
    columns = dict(snapshot.columns)
    for column, statuses in snapshot.failures.items():
        values = columns[column] = list(columns[column])
        for position, status in statuses.items():
            if values[position] is None:
                values[position] = Unfinished(status, worst(snapshot, column) if status in OVER_LIMIT else None)
    return columns


def worst(snapshot: Snapshot, column: str) -> float:
    """Return how a job over its limit ranks in this column."""
    metric = snapshot.metric_of(column)
    return -math.inf if metric and metric.higher_is_better else math.inf


def compared_cells(row: Row, over_limit: float) -> dict[str, Any]:
    """Return `observed`, `expected` and `residual` of a row of `residuals` or `outliers`."""
    stopped, foreseen = row["status"] != "ok", row["expects_timeout"]
    return {
        "observed": Unfinished(row["status"], over_limit) if stopped else row["observed"],
        "expected": Unfinished("over limit", over_limit) if foreseen else row["expected"],
        "residual": None
        if stopped and foreseen
        else LeastMiss(row["residual"] or 0)
        if stopped or foreseen
        else row["residual"],
    }
