"""Let the outcomes of users' code through only while it is the code that the run began with."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from extval_db.catalog.measures.parts import Parts
from extval_db.own.code import Code
from extval_db.own.following.follower import Follower
from extval_db.runner.job import Job, Outcome
from extval_db.support.progress import notices


class Vetting:
    """Make it before the jobs start."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        codes = {code.name: code for job in jobs if (code := _code_of(job))}
        self._followers = {name: Follower(code.origin) for name, code in codes.items()}
        self._held: dict[str, list[Outcome]] = defaultdict(list)
        self._taking_turns: set[str] = set()

    def passed(self, outcomes: Iterable[Outcome]) -> list[Outcome]:
        """Return the outcomes that may be stored now, among them any that were held back before."""
        passed = []
        for outcome in outcomes:
            if code := _code_of(outcome.job):
                self._followers[code.name].take(outcome.opened)
                self._held[code.name].append(outcome)
                self._tell_of_turns(code.name, outcome)
            else:
                passed.append(outcome)
        for name in list(self._held):
            if not self._followers[name].objection:
                passed += self._held.pop(name)
        return passed

    def _tell_of_turns(self, name: str, outcome: Outcome) -> None:
        if outcome.opened.awaited and name not in self._taking_turns:
            self._taking_turns.add(name)
            message = "The jobs of %s take turns, as others write %s too. A relative path or $TMPDIR is each job's own."
            notices.warning(message, name, min(outcome.opened.awaited))

    def parts(self, name: str) -> Parts:
        """Return all that the jobs of a measure or model have used. Store it along with their outcomes."""
        return self._followers[name].parts

    def rejected(self) -> list[tuple[Any, str | None]]:
        """Return each job that was held back to the end, with the reason."""
        return [(one.job, self._followers[name].objection) for name, held in self._held.items() for one in held]


def _code_of(job: Job) -> Code | None:
    return getattr(job, "code", None)
