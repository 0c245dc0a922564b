"""What a reader of a comparison must be told beside its numbers."""

from collections.abc import Iterator

from extval_db.analysis.comparing.contest import Contest
from extval_db.analysis.comparing.matches import Match
from extval_db.support.hints import option
from extval_db.support.progress import counted

_NARROW = 1.1


def caveats(contest: Contest) -> Iterator[str]:
    field = contest.field
    matches = [match for some in contest.matches.values() for match in some]
    if len({(cost.is_time, cost.is_memory) for cost in field.costs}) > 1:
        yield f"These may not be in one unit: {', '.join(cost.column for cost in field.costs)}."
    if partly := sum(0 < len(_finished(match)) < len(match.results) for match in matches):
        yield (
            f"The ratios leave out {counted(partly, 'graph')} on which only some finished, "
            "so they flatter whichever fails more often. The wins count them."
        )
    if any(map(_has_no_ratio, matches)):
        yield "The ratios leave out the graphs with a value of 0 or less."
    if unfair := sum(map(_stopped_too_early, matches)):
        yield f"On {counted(unfair, 'graph')}, the loser's limit was below what the winner took. Give all one limit."
    if all(cost.is_time for cost in field.costs) and not field.rules.tolerance:
        unsure = [match for match in matches if match.winner is not None and match.results[match.winner].spread is None]
        if narrow := sum(sorted(field.rules.factors(match))[1] < _NARROW for match in unsure):
            yield (
                f"{counted(narrow, 'win')} by less than 10% rest on a single timing. "
                f"Several seeds, or {option('tolerance', 0.1)}, would tell them from noise."
            )


def _finished(match: Match) -> list[float]:
    return [result.value for result in match.results if result.value is not None]


def _has_no_ratio(match: Match) -> bool:
    values = set(_finished(match))
    return len(values) > 1 and min(values) <= 0


def _stopped_too_early(match: Match) -> bool:
    best = min(_finished(match), default=0)
    return any(result.bound is not None and result.bound < best for result in match.results)
