"""How long jobs are likely to take, judged by the earlier ones on graphs of like size."""

import bisect
import statistics
from collections.abc import Iterable
from dataclasses import dataclass

from extval_db.catalog.measures.durations import TWIN, earlier_durations, edges_by_name
from extval_db.catalog.store import Store
from extval_db.measures.registry import builtin_measures
from extval_db.rows import Row
from extval_db.runner.cores import available_cores

_NEIGHBOURS = 3  # on each side
# For a catalog that has no such job yet: the means of the demo, on one core of a server.
_BUILT_IN_SECONDS_PER_EDGE = 1.4e-7
_TWIN_SECONDS_PER_EDGE = 1e-5
_START_SECONDS, _JOB_SECONDS = 2.0, 0.005
_UNITS = {"days": 86_400, "hours": 3_600, "minutes": 60, "seconds": 1}


class Durations:
    def __init__(self, store: Store) -> None:
        self.edges: dict[str, int] = {}  # by a network's name
        self._earlier: dict[str, list[tuple[int, float]]] = {}
        if store.exists():
            with store.reading() as connection:
                self.edges = edges_by_name(connection)
                self._earlier = {name: sorted(jobs) for name, jobs in earlier_durations(connection).items()}

    def seconds(self, measure: str, m: int, timeout: float | None = None) -> float | None:
        """Return None for users' code that has never run. `measure` may be TWIN."""
        if earlier := self._earlier.get(measure):
            middle = bisect.bisect_left(earlier, (m, 0))
            near = earlier[max(middle - _NEIGHBOURS, 0) : middle + _NEIGHBOURS]
            same_size = [seconds for edges, seconds in near if edges == m]
            likely = statistics.median(same_size or [seconds * m / edges for edges, seconds in near])
        elif measure == TWIN or measure in builtin_measures():
            likely = m * (_TWIN_SECONDS_PER_EDGE if measure == TWIN else _BUILT_IN_SECONDS_PER_EDGE)
        else:
            return None
        return min(likely, timeout or likely)


@dataclass(frozen=True)
class Estimate:
    seconds: float  # on the clock, for the jobs that can be judged
    unknown: int  # the number of the others

    @classmethod
    def of(cls, seconds: Iterable[float | None], jobs: int | None = None) -> "Estimate":
        """`jobs` run at once; by default one per core.

        >>> str(Estimate.of([100, 100, 100, None], jobs=2))
        'about 3 minutes, and an unknown time for 1 more'
        """
        each = list(seconds)
        known = [one + _JOB_SECONDS for one in each if one is not None]
        shared = _START_SECONDS + max(sum(known) / (jobs or available_cores()), *known) if known else 0
        return cls(shared, len(each) - len(known))

    def __str__(self) -> str:
        if not self.seconds:
            return "an unknown time" if self.unknown else "no time"
        unit = next((unit for unit, length in _UNITS.items() if self.seconds >= 2 * length), "seconds")
        more = f", and an unknown time for {self.unknown:,} more" if self.unknown else ""
        return f"about {round(self.seconds / _UNITS[unit])} {unit}{more}"


def likely_time(store: Store, due: Iterable[Row], jobs: int | None = None, timeout: float | None = None) -> Estimate:
    """`due` are rows of a dry `run` or `twin`."""
    durations = Durations(store)
    wanted = [(row.get("measure", TWIN), row.get("twin_of") or row["name"]) for row in due]
    return Estimate.of([durations.seconds(measure, durations.edges[name], timeout) for measure, name in wanted], jobs)
