"""Repeat a short run until its time is steady."""

import dataclasses
import math
import statistics
from collections.abc import Callable, Sequence

from extval_db.catalog.measures.own_columns import column_name
from extval_db.graph import Graph
from extval_db.own.measures.trials import run as run_trial
from extval_db.own.measures.values import Trial, memory_value
from extval_db.processes.opened import pausing

_ENOUGH_SECONDS = 0.1  # of all repeats together; one run that takes longer is not repeated
_FEWEST_REPEATS, _MOST_REPEATS = 3, 9
_STEADY = 0.03  # the standard error, as a share of the time
_LONGEST_REHEARSAL_SECONDS = 10.0


def steady_trial(name: str, run_once: Callable[[], Trial]) -> Trial:
    """Return a trial of the timed measure `name`, with the median time and memory of its repeats."""
    runs = [run_once()]
    if runs[0].is_first_call and runs[0].seconds < _LONGEST_REHEARSAL_SECONDS:
        runs = [run_once()]  # the first may have paid for imports, or for compiling
    while not _suffice([run.seconds for run in runs]):
        runs.append(run_once())
    times = [run.seconds for run in runs]
    seconds = statistics.median(times)
    peak = statistics.median_high(run.peak_memory or 0 for run in runs) or None
    used = {column_name(name, "seconds"): seconds, column_name(name, "memory"): memory_value(peak)}
    steady = dataclasses.replace(runs[0], values=runs[0].values | used, seconds=seconds, peak_memory=peak)
    if len(runs) == 1:
        return steady
    return dataclasses.replace(steady, repeats=len(runs), spread=statistics.stdev(times), error=_error(times))


def repeated_trial(graph: Graph, name: str) -> Trial:
    """In a worker. The first run has told which files the code uses, and watching costs a short run some time."""
    with pausing():
        return run_trial(graph, name)


def _suffice(times: Sequence[float]) -> bool:
    if sum(times) >= _ENOUGH_SECONDS or len(times) >= _MOST_REPEATS:
        return True
    return len(times) >= _FEWEST_REPEATS and _error(times) <= _STEADY * statistics.median(times)


def _error(times: Sequence[float]) -> float:
    """Return the standard error of the median, as it is for normal noise."""
    return statistics.stdev(times) * math.sqrt(math.pi / 2 / len(times))


def steadiness(trials: Sequence[Trial]) -> dict[str, float | None]:
    """Return the column `timing` of a job, whose time is the mean over these trials."""
    repeats = min(trial.repeats for trial in trials)
    if repeats == 1:
        return {"repeats": 1, "spread": None, "error": None}
    spread = math.hypot(*(trial.spread for trial in trials)) / math.sqrt(len(trials))
    return {"repeats": repeats, "spread": spread, "error": math.hypot(*(trial.error for trial in trials)) / len(trials)}
