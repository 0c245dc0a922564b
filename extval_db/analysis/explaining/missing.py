"""The twins and values that a ladder still lacks: what they cost, and making them."""

import itertools
from dataclasses import dataclass

import numpy as np

from extval_db.analysis.explaining.rungs import Rung, stored_rungs
from extval_db.analysis.observed import Observed
from extval_db.analysis.study import Study
from extval_db.catalog.questions.study import job_outcomes
from extval_db.graph import Array
from extval_db.rows import Row, Rows
from extval_db.support.progress import counted


@dataclass(frozen=True)
class Missing:
    """What is left to do for some networks, if each is to have `seeds` measured twins on each rung."""

    study: Study
    metric: Observed
    ids: Array
    seeds: int
    jobs: dict[int, Row]  # those of the metric's measure that have run, by network

    @classmethod
    def of(cls, study: Study, metric: Observed, ids: Array, seeds: int) -> "Missing":
        with study.store.reading() as connection:
            jobs = {row["network_id"]: row for row in job_outcomes(connection, metric.measure.name)}
        hopeless = [one for one, job in jobs.items() if np.isnan(metric.values[one])]
        without_value = study.snapshot.without_value.get(metric.measure.name, {})
        hopeless += [one for one, job in without_value.items() if job["status"] == "undefined"]
        ids = metric.among(ids) if metric.is_imported else ids[~np.isin(ids, hopeless)]
        return cls(study, metric, ids, seeds, jobs)

    def fits(self, rung: Rung) -> list[tuple[int, int]]:
        """Return the networks and seeds to fit. A failed fit counts as done."""
        due = []
        for one in self.ids.tolist():
            tried = rung.fits.get(one, {})
            if all(fit["status"] != "undefined" for fit in tried.values()):
                free = (seed for seed in itertools.count(1) if seed not in tried)
                due += [(one, seed) for seed in itertools.islice(free, max(self.seeds - len(tried), 0))]
        return due

    @property
    def time_limit(self) -> float | None:
        """The limit that the networks' own jobs had, so that a time-out means the same on their twins."""
        limits = [self.jobs[one]["time_limit"] for one in self.ids.tolist() if one in self.jobs]
        return max(filter(None, limits), default=None)

    def rows(self) -> list[Row]:
        """Return for each rung the number of `missing` twins, and about how many CPU seconds they take."""
        return [self.row(rung) for rung in stored_rungs(self.study)]

    def row(self, rung: Rung) -> Row:
        fits = self.fits(rung)
        unmeasured = [real_id for real_id, twin_id, _ in rung.twins(self.ids).tolist() if twin_id not in self.jobs]
        unmeasured += [real_id for real_id, _ in fits]
        fitting = sum(rung.variant.seconds(self.study.value(real_id, "m")) for real_id, _ in fits)
        return {"missing": len(unmeasured), "missing_seconds": fitting + self._measuring_seconds(unmeasured)}

    def _measuring_seconds(self, real_ids: list[int]) -> float:
        """A twin is taken to cost what its network did, or else what the other graphs did per edge."""
        edges = self.study.columns["m"]
        timed = {one: job["seconds"] for one, job in self.jobs.items() if job["seconds"] and one in self.study.names}
        per_edge = sum(timed.values()) / edges[list(timed)].sum() if timed else 0
        return float(sum(timed.get(one, per_edge * edges[one]) for one in real_ids))


def cost_of_missing(rows: Rows) -> str | None:
    """Say what the rows of `explain` lack and what that will cost, or return None if they lack nothing.

    >>> cost_of_missing(Rows(("missing", "missing_seconds"), [(700, 100.0), (6, 140.0)]))
    '706 twins are missing or not measured. They will take about 4 minutes of CPU time, if each costs what its network did.'
    """  # noqa: E501
    if not (twins := sum(rows.column("missing"))):
        return None
    are, they = ("is", "It") if twins == 1 else ("are", "They")
    return (
        f"{counted(twins, 'twin')} {are} missing or not measured. {they} will take about "
        f"{_duration(sum(rows.column('missing_seconds')))} of CPU time, if each costs what its network did."
    )


def _duration(seconds: float) -> str:
    length, unit = (3600, "hour") if seconds > 7200 else (60, "minute") if seconds > 90 else (1, "second")
    return counted(max(round(seconds / length), 1), unit)
