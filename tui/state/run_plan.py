"""What `run` would do with the settings of the dialog, and the words that make it do so."""

import math
from collections import Counter
from dataclasses import dataclass

from extval_db import Catalog, UsageError

from .notices import Notices


@dataclass(frozen=True)
class RunRequest:
    """Without `measures`, all that run by default. The limits are as they were typed, and empty for the default."""

    names: tuple[str, ...] = ()
    where: str = ""
    measures: tuple[str, ...] | None = None
    timeout: str = ""
    memory: str = ""
    jobs: str = ""

    @property
    def words(self) -> list[str]:
        options = {
            "--timeout": self.timeout,
            "--memory": self.memory,
            "--jobs": self.jobs,
            "--where": self.where,
            "--measure": ",".join(self.measures or ()),
        }
        given = [word for flag, value in options.items() if value for word in (flag, value)]
        looks_like_a_flag = any(name.startswith("-") for name in self.names)
        return ["run", *given, *["--"] * looks_like_a_flag, *self.names]

    @property
    def seconds(self) -> float | None:
        try:
            return float(self.timeout) if self.timeout else None
        except ValueError:
            raise UsageError(f"The time limit is a number of seconds, or inf, not {self.timeout!r}.") from None

    @property
    def workers(self) -> int | None:
        if self.jobs and not (self.jobs.isdecimal() and int(self.jobs) > 0):
            raise UsageError(f"The workers are a whole number, at least 1, not {self.jobs!r}.")
        return int(self.jobs) if self.jobs else None


@dataclass(frozen=True)
class DueMeasure:
    jobs: int
    seconds: float | None  # of CPU; None for users' code that has never run
    is_own: bool
    may_never_end: bool


@dataclass(frozen=True)
class RunPlan:
    due: dict[str, DueMeasure]
    likely_time: str
    notices: tuple[str, ...]

    @property
    def jobs(self) -> int:
        return sum(measure.jobs for measure in self.due.values())


def plan_run(catalog: Catalog, request: RunRequest) -> RunPlan:
    """It runs none of the users' code."""
    from extval_db.runner.cores import uncrowded_jobs
    from extval_db.runner.duration import Durations, Estimate
    from extval_db.support.defaults import DEFAULT_TIMEOUT

    with Notices() as notices:
        rows = catalog.run(
            request.measures,
            names=request.names,
            where=request.where or None,
            timeout="auto" if request.seconds is None else request.seconds,
            memory=request.memory or None,
            jobs=request.workers,
            dry_run=True,
        )
    durations, known, limit = Durations(catalog), catalog.measures(), request.seconds or DEFAULT_TIMEOUT
    seconds = [durations.seconds(row["measure"], durations.edges[row["name"]], limit) for row in rows]
    totals: dict[str, float] = {}
    for name, likely in zip(rows.column("measure"), seconds, strict=True):
        totals[name] = totals.get(name, 0) + (math.nan if likely is None else likely)
    due = {
        name: DueMeasure(
            count,
            seconds=None if math.isnan(totals[name]) else totals[name],
            is_own=known[name].origin is not None,
            may_never_end=known[name].expensive > 1,
        )
        for name, count in Counter(rows.column("measure")).items()
    }
    is_timed = any(f"{name}_seconds" in known[name].column_names for name in due)
    estimate = Estimate.of(seconds, request.workers or (uncrowded_jobs() if is_timed else None))
    return RunPlan(due, str(estimate), tuple(dict.fromkeys(notices)))
