"""Run the rounds of a search as ordinary jobs. Only graphs and results are stored, so a hunt resumes by replay."""

import contextlib
import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from extval_db.analysis.comparing.costs import cost_named
from extval_db.analysis.comparing.results import DISPUTED
from extval_db.analysis.hunting.quarry import Quarry, Reading, unsettled_measures
from extval_db.analysis.hunting.search import Role, Round, Search
from extval_db.analysis.hunting.space import Space
from extval_db.catalog.graphs.editing import tag
from extval_db.catalog.measures.definitions import stored_measures
from extval_db.catalog.questions.grid import HUNTED, hunted_graphs
from extval_db.catalog.selection import resolve_names, select
from extval_db.catalog.store import Store
from extval_db.errors import ExtvalError
from extval_db.graph import Array
from extval_db.intake.generate import generate
from extval_db.map import Map
from extval_db.measures.handed import extras_needed
from extval_db.models.random_extras import usual_extras
from extval_db.rows import Rows
from extval_db.runner.run import run
from extval_db.runner.settings import Settings
from extval_db.runner.warm import warm_workers
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, notices

MOST_SAMPLES = 100_000
# The samples' seeds lie above those of grids, and fit a signed 32-bit integer.
_FIRST_SEED, _SEEDS = 1_000_000, 2_000_000_000
_STORED = ("added", "unchanged", "alias")
_EXPLORING_FOR_BUGS = 0.5  # of each round: no value leads the way to a wrong answer
_USUALLY_EQUAL = 0.5  # of the random samples
_HEADROOM = 2  # the default limit of a hunt for a range of times, as a multiple of its upper end


@dataclass(frozen=True, kw_only=True)
class Order:
    """What the user asked for."""

    names: Sequence[str]  # the column, and perhaps the other
    higher_is_better: bool | None
    between: tuple[float, float] | None
    samples: int
    seed: int
    tags: Sequence[str]
    has_timeout: bool


@dataclass
class Sample:
    name: str
    round: int
    role: Role
    settings: Mapping[str, Any]
    network_id: int | None  # None if the graph could not be made
    reading: Reading


@dataclass
class Hunt:
    """`run` fills it."""

    store: Store
    settings: Settings
    space: Space
    order: Order
    progress: Progress
    samples: list[Sample] = field(default_factory=list)
    readings: dict[int, Reading] = field(default_factory=dict)  # of every network that has one
    _quarry: Quarry | None = None
    _unsettled: list[str] = field(default_factory=list)

    @property
    def quarry(self) -> Quarry:
        if self._quarry is None:
            with self.store.reading() as connection:
                self._quarry = Quarry.named(connection, self.order.names, self.order.higher_is_better)
        return self._quarry

    @property
    def scores(self) -> Array:
        return np.array([sample.reading.score for sample in self.samples])

    @property
    def is_new_graph(self) -> Array:
        """Whether each sample is the first with its graph. A model that ignores its seed repeats itself."""
        firsts = {sample.network_id: at for at, sample in reversed(list(enumerate(self.samples)))}
        return np.array([firsts[sample.network_id] == at for at, sample in enumerate(self.samples)])

    @property
    def wanted_scores(self) -> tuple[float, float]:
        low, high = sorted(self.quarry.sign * end for end in self.order.between or (-math.inf, math.inf))
        return low, high

    @property
    def are_usually_equal(self) -> bool:
        """Whether the two columns behave as answers do, though their measures do not declare them."""
        drawn = [one.reading.value for one in self.samples if one.role == "random" and one.reading.status == "ok"]
        return self.quarry.is_duel and not self.quarry.is_time and drawn.count(1) >= _USUALLY_EQUAL * len(drawn) > 0

    def run(self, on: Map) -> None:
        """Make and measure all samples, and place them on this map."""
        with self.store.reading() as connection:
            self._unsettled = unsettled_measures(connection, self.order.names)
            others = set(select(connection, "network_id").column("network_id")) - hunted_graphs(connection)
            known = stored_measures(connection)
        self._fit_timeout()
        needs = {need for name in self._unsettled or self.quarry.measures for need in extras_needed(known[name])}
        self.space = replace(self.space, fixed=usual_extras(needs) | self.space.fixed)
        search = Search(len(self.space.varied), self.order.samples, self.order.seed, self.space.is_valid)
        with warm_workers(jobs=self.settings.jobs), _each_notice_once():
            self._sample(search.random_round(), others)
            search.tell(self._guidance())
            for one in self._later_rounds(search):
                self._sample(one, others)
                search.tell(self._guidance())
            self._place(on)

    def _fit_timeout(self) -> None:
        # Asking for the quarry also refuses a wrong name before any graph is made.
        is_time = self.order.names[0].endswith("_seconds") if self._unsettled else self.quarry.is_time
        if is_time and self.order.between and len(self.order.names) == 1 and not self.order.has_timeout:
            timeout = _HEADROOM * self.order.between[1]
            self.settings = replace(self.settings, timeout=timeout if 0 < timeout < math.inf else DEFAULT_TIMEOUT)

    def _later_rounds(self, search: Search) -> Iterator[Round]:
        if self.order.between:
            return search.for_a_range(*self.wanted_scores)
        return search.for_the_hardest(_EXPLORING_FOR_BUGS) if self.quarry.checks_answers else search.for_the_hardest()

    def _guidance(self) -> Array:
        """Return the scores that steer the search. Answers that differ come before all else."""
        scores = self.scores
        disputed = np.array([sample.reading.status == DISPUTED for sample in self.samples])
        if self.order.between:
            return np.where(disputed, np.nan, scores)
        if disputed.any():
            return np.where(disputed, np.inf, np.minimum(scores, np.finfo(float).max))
        # A win, too, is then more telling than a tie.
        return np.where(scores <= 1, 1 - scores, scores) if self.are_usually_equal else scores

    def _sample(self, one: Round, others: set[int]) -> None:
        done, number = len(self.samples), self.samples[-1].round + 1 if self.samples else 1
        seeds = (_FIRST_SEED + (self.order.seed * MOST_SAMPLES + done + at) % _SEEDS for at in range(len(one.points)))
        recipes = [self.space.recipe(point, seed) for point, seed in zip(one.points, seeds, strict=True)]

        def report(share: float, text: str) -> None:
            self.progress((done + share * len(recipes)) / self.order.samples, f"round {number}: {text}")

        made = generate(
            self.store,
            self._with_ample_time,
            recipes,
            tags=[HUNTED, *self.order.tags],
            progress=lambda share, text: report(0, text),
        )
        names = [row["name"] for row in made if row["status"] in _STORED]
        with self.store.reading() as connection:
            ids = dict(zip(names, resolve_names(connection, names), strict=True))
        # A sample can equal a graph of the grid, which must stay there.
        if known := [name for name in names if ids[name] in others]:
            tag(self.store, HUNTED, known, remove=True)
        for row, point in zip(made, one.points, strict=True):
            network_id = ids[row["name"]] if row["status"] in _STORED else None
            unmade = Reading("not generated", message=row["message"])
            self.samples.append(Sample(row["name"], number, one.role, self.space.values(point), network_id, unmade))
        self._measure(names, report)

    def _measure(self, names: list[str], report: Progress) -> None:
        jobs = Rows.from_dicts(["name", "message"], [])
        if self._unsettled and names:
            jobs = run(self.store, self.settings, self._unsettled, names=names, progress=report)
            self._require_a_result(list(jobs))
            self._unsettled = []
        if names and self.quarry.measures:
            jobs = run(self.store, self.settings, self.quarry.measures, names=names, progress=report) or jobs
        messages = {job["name"]: job["message"] for job in jobs if job["message"]}
        with self.store.reading() as connection:
            self.readings = self.quarry.read(connection, [one.network_id for one in self.samples if one.network_id])
        for sample in self.samples:
            if sample.network_id is not None and (sample.name in names):
                reading = self.readings.get(sample.network_id, Reading("undefined"))
                sample.reading = replace(reading, message=reading.message or messages.get(sample.name))
        if np.isnan(self.scores).all():
            first = self.samples[0]
            raise _no_value(first.name, first.reading.message or first.reading.status)

    def _require_a_result(self, jobs: list[dict[str, Any]]) -> None:
        if jobs and all(job["status"] == "error" for job in jobs):
            raise _no_value(jobs[0]["name"], jobs[0]["message"])

    def _place(self, on: Map) -> None:
        with self.store.reading() as connection:
            known = stored_measures(connection)
        suppliers = [cost_named(column, known, list(on.columns)).measure for column in on.columns]
        if measures := [one.name for one in suppliers if one and one.name not in self.quarry.measures]:
            names = [sample.name for sample in self.samples if sample.network_id is not None]
            run(self.store, self._with_ample_time, measures, names=names, progress=self.progress)

    @property
    def _with_ample_time(self) -> Settings:
        """The hunt's time limit is meant for the hunted measure."""
        return replace(self.settings, timeout=self.settings.timeout and max(self.settings.timeout, DEFAULT_TIMEOUT))


def _no_value(name: str, cause: str) -> ExtvalError:
    return ExtvalError(f"No sample of the first round gave a value to go by. On {name}: {cause}")


@contextlib.contextmanager
def _each_notice_once() -> Iterator[None]:
    """Each round is a run of its own, and would repeat what the one before has said."""
    said: set[object] = set()

    def is_new(record: logging.LogRecord) -> bool:
        if record.msg in said:
            return False
        said.add(record.msg)
        return True

    notices.addFilter(is_new)
    try:
        yield
    finally:
        notices.removeFilter(is_new)
