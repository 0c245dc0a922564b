"""Whose times a catalog shows, and what a reader must know of them. `sql/views/05_machines.sql` makes the choice."""

import hashlib
import socket
import statistics
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass

from extval_db.catalog.sqltext import Connection, fetch
from extval_db.rows import Row
from extval_db.support.hints import command
from extval_db.support.machine import this_machine
from extval_db.support.progress import counted, notices

FORMAT_1 = "format 1"
# What a compiled program needs to start, and to read an edge from text.
_START_SECONDS, _READING_SECONDS = 0.003, 1e-7
# An interpreter needs far longer. That shows as times that hardly grow with the graph.
_LONGEST_START_SECONDS, _HARDLY_MORE, _MUCH_LARGER = 0.5, 1.5, 5
_NOTABLE_DRIFT = 1.2
_FEWEST_SPEEDS = 5  # that tell the speed of a run


@dataclass(frozen=True)
class Times:
    """The current times of one measure."""

    measure: str
    machine: str
    left_out: int  # graphs that only other machines have timed
    are_too_short: bool
    drift: float  # the factor between the machine's speeds in its fastest and its slowest run

    @property
    def described(self) -> str:
        """For a caption."""
        others = f"; {counted(self.left_out, 'graph')} timed elsewhere left out" if self.left_out else ""
        return f"Times of {self.machine}{others}"


def names_of_this_machine() -> list[str]:
    """The second is what the view `timed_jobs` calls this host's results of format 2, until it has newer ones."""
    return [this_machine(), f"unrecorded machine {hashlib.sha256(socket.gethostname().encode()).hexdigest()[:6]}"]


def shown_times(connection: Connection, condition: str = "true") -> dict[str, Times]:
    """Return an entry for each timed measure that has a result, and meets a condition on `measure`."""
    if not connection.execute(f"FROM timed_measures WHERE {condition}").fetchall():
        return {}
    query = f"""
        SELECT measure, machine, other_machine, run_started, speed, m, reals[measure || '_seconds'] AS seconds,
            definition ->> '$.origin.kind' <> 'function' AS is_program
        FROM shown_jobs SEMI JOIN timed_measures USING (measure, signature)
        JOIN graphs ON graphs.id = graph_id
        JOIN measures ON measures.name = measure
        WHERE {condition} ORDER BY measure, m
    """
    by_measure: dict[str, list[Row]] = defaultdict(list)
    for job in fetch(connection, query):
        by_measure[job["measure"]].append(job)
    return {measure: _times(measure, jobs) for measure, jobs in by_measure.items()}


def _times(measure: str, jobs: list[Row]) -> Times:
    shown = [job for job in jobs if not job["other_machine"]]
    runs = [(job["m"], job["seconds"]) for job in shown if job["seconds"] is not None]
    are_too_short = shown[0]["is_program"] and 2 * too_short(runs) > len(shown)
    return Times(measure, shown[0]["machine"], len(jobs) - len(shown), are_too_short, _drift(shown))


def _drift(jobs: list[Row]) -> float:
    by_run = defaultdict(list)
    for job in jobs:
        if job["speed"]:
            by_run[job["run_started"]].append(job["speed"])
    speeds = [statistics.median(some) for some in by_run.values() if len(some) >= _FEWEST_SPEEDS]
    return max(speeds) / min(speeds) if speeds else 1.0


def too_short(runs: list[tuple[int, float]]) -> int:
    """Count a program's runs that took no longer than starting and reading. They are edges and seconds, by size."""
    if not runs:
        return 0
    start = _START_SECONDS
    smallest = statistics.median(seconds for _, seconds in runs[:3])
    if smallest < _LONGEST_START_SECONDS and runs[len(runs) // 2][0] >= _MUCH_LARGER * runs[0][0]:
        start = max(start, _HARDLY_MORE * smallest)
    return sum(seconds < start + _READING_SECONDS * edges for edges, seconds in runs)


def tell_of_times(chosen: list[Times]) -> None:
    """Name the machine behind these times, and warn of what limits their use."""
    for machine in dict.fromkeys(one.machine for one in chosen):
        notices.info("%s", taken_on(machine, [one.measure for one in chosen if one.machine == machine]))
    for doubt in doubts(chosen):
        notices.warning("%s", doubt)


def warn_of_other_machines(connection: Connection, columns: Container[str]) -> None:
    """Say why some of these columns have gaps."""
    for one in shown_times(connection).values():
        if one.left_out and f"{one.measure}_seconds" in columns:
            notices.warning("%s", left_out(counted(one.left_out, "graph"), [one.measure]))


def warn_of_short_runs(connection: Connection, measures: Container[str]) -> None:
    times = shown_times(connection).values()
    if short := [one.measure for one in times if one.are_too_short and one.measure in measures]:
        notices.warning("%s", _so_short(short))


def taken_on(machine: str, measures: list[str]) -> str:
    if machine == FORMAT_1:
        return f"The times of {', '.join(measures)} are those of format 1."
    return f"The times of {', '.join(measures)} are those of one machine: {machine}."


def doubts(times: list[Times]) -> Iterator[str]:
    for one in times:
        if one.left_out:
            yield left_out(counted(one.left_out, "graph"), [one.measure])
        if one.drift > _NOTABLE_DRIFT:
            together = command("run", measures=one.measure, again=True)
            yield (
                f"The machine's speed changed by {one.drift - 1:.0%} between the runs that timed {one.measure}, so "
                f"smaller differences may be drift. {together} times all together."
            )
    if short := [one.measure for one in times if one.are_too_short]:
        yield _so_short(short)


def left_out(graphs: str, measures: list[str]) -> str:
    return (
        f"Left out the times of {', '.join(measures)} on {graphs}, as they were taken on another machine. "
        f"{command('run', measures=measures)} fills in those of this machine."
    )


def _so_short(measures: list[str]) -> str:
    return (
        f"Most runs of {', '.join(measures)} are so short that starting and reading the graph are about all that was "
        "timed. Use larger graphs, or let the program print the time of its own work."
    )
