"""What a reader of a comparison must be told beside its numbers."""

import itertools
from collections.abc import Iterator

from extval_db.analysis.comparing import drift
from extval_db.analysis.comparing.contest import Contest, Field
from extval_db.analysis.comparing.findings import how_to_time_together
from extval_db.analysis.comparing.matches import Match, finished_values, have_a_ratio
from extval_db.catalog.measures import machines
from extval_db.catalog.store import Store
from extval_db.support.hints import option
from extval_db.support.progress import counted, notices

_NARROW = 1.1


def tell_all(store: Store, contest: Contest) -> None:
    tell_of(contest.field)
    if contest.field.rules.are_times and contest.field.machine:
        with store.reading() as connection:
            machines.warn_of_short_runs(connection, contest.field.timed_measures)
    for caveat in caveats(contest):
        notices.warning("%s", caveat)


def tell_of(field: Field) -> None:
    """Name the machine, the graphs that were left out as unfair, and each disagreement."""
    if field.machine:
        notices.info("%s", machines.taken_on(field.machine, field.timed_measures))
    if field.elsewhere:
        notices.warning("%s", machines.left_out(counted(field.elsewhere, "graph"), field.timed_measures))
    if field.unlike_limits:
        graphs = counted(field.unlike_limits, "graph")
        notices.warning("Left out %s with different time limits, on which an anytime solver's value depends.", graphs)
    for dispute in field.disputes:
        notices.warning("The answers on %s disagree: %s.", dispute.name, dispute.message)


def caveats(contest: Contest) -> Iterator[str]:
    field = contest.field
    matches = [match for some in contest.matches.values() for match in some]
    if len({(cost.is_time, cost.is_memory) for cost in field.costs}) > 1:
        yield f"These may not be in one unit: {', '.join(cost.column for cost in field.costs)}."
    if partly := sum(0 < len(finished_values(match.results)) < len(match.results) for match in matches):
        yield (
            f"The ratios leave out {counted(partly, 'graph')} on which only some finished, "
            "so they flatter whichever fails more often. The verdicts and wins count them."
        )
    if not all(have_a_ratio(match.results) for match in matches):
        yield "The ratios leave out the graphs with a value of 0 or less."
    if unfair := sum(map(_stopped_too_early, matches)):
        yield f"On {counted(unfair, 'graph')}, the loser's limit was below what the winner took. Give all one limit."
    if field.rules.are_times:
        yield from _of_times(field, matches)


def _of_times(field: Field, matches: list[Match]) -> Iterator[str]:
    if field.machine and (imported := [cost.name for cost in field.costs if not cost.belongs_to_a_machine]):
        yield f"extval did not take the times of {', '.join(imported)}. They compare only if their machine was alike."
    if apart := sum(map(_was_timed_apart, matches)):
        yield (
            f"On {counted(apart, 'graph')} these were timed in separate runs, so a difference counts only beyond what "
            f"drift could explain. {how_to_time_together(field)}."
        )
    if not field.rules.tolerance:
        unsure = [match for match in matches if match.winner is not None and match.results[match.winner].error is None]
        if narrow := sum(sorted(field.rules.factors(match))[1] < _NARROW for match in unsure):
            yield (
                f"A single timing decides {counted(narrow, 'win')} by less than 10%. "
                f"Several seeds, or {option('tolerance', 0.1)}, would tell that from noise."
            )


def _was_timed_apart(match: Match) -> bool:
    return any(drift.are_apart(*both) for both in itertools.combinations(match.results, 2))


def _stopped_too_early(match: Match) -> bool:
    best = min(finished_values(match.results), default=0)
    return any(result.bound is not None and result.bound < best for result in match.results)
