"""All that the screen of `compare` shows, from one reading of the catalog."""

import math
from dataclasses import dataclass
from typing import Any

from extval_db import Catalog, Rows
from extval_db.analysis.comparing.caveats import tell_all
from extval_db.analysis.comparing.contest import Contest, read_contest
from extval_db.analysis.comparing.matches import Match, profile
from extval_db.analysis.comparing.standings import standings
from extval_db.analysis.selection import Selection
from extval_db.measures.spec import Measure

from .cells import Unfinished


@dataclass(frozen=True)
class Comparison:
    """The dicts are by kind of graph."""

    names: list[str]
    standings: Rows
    profiles: dict[str, list[list[tuple[float, float]]]]  # the steps of each contestant
    graphs: dict[str, Rows]
    histories: dict[str, Rows]  # of the own measures that have several versions


def compare(
    catalog: Catalog, names: tuple[str, ...], *, where: str | None, models: str | None, variant: str | None
) -> Comparison:
    selection = Selection(where=where, models=models, variant=variant)
    contest = read_contest(catalog, names, selection, higher_is_better=None, tolerance=0)
    tell_all(catalog, contest)
    field, positions = contest.field, range(len(contest.field.costs))
    own = {
        cost.name.partition("@")[0]: cost.measure for cost in field.costs if cost.measure and _has_code(cost.measure)
    }
    return Comparison(
        field.names,
        standings(contest),
        {kind: [profile(some, field.rules, at) for at in positions] for kind, some in contest.matches.items()},
        {kind: _graphs(contest, kind) for kind in contest.matches},
        {name: rows for name, measure in own.items() if len(rows := catalog.measure_history(measure.name)) > 1},
    )


def _has_code(measure: Measure) -> bool:
    return measure.origin is not None and measure.origin["kind"] != "imported"


def _graphs(contest: Contest, kind: str) -> Rows:
    """Disputed answers come first, then what a version made worse, then the largest differences."""
    field = contest.field
    disputes = {dispute.network_id: f"disputed: {dispute.message}" for dispute in field.disputes}
    regressions: dict[int, str] = {}
    for later, earlier in field.predecessors.items():
        how = "slower" if field.rules.are_times else "worse"
        for match in contest.got_worse(kind, later):
            regressions[match.network_id] = f"{field.names[later]} is {how} than {field.names[earlier]}"

    def spread(match: Match) -> float:
        return max(field.rules.factors(match)) if match.best else 0

    def row(match: Match) -> tuple[Any, ...]:
        failed = math.inf * (-1 if field.rules.higher_is_better else 1)
        values = [Unfinished(one.status, failed) if one.value is None else _number(one.value) for one in match.results]
        winner = match.outcome if match.winner is None else field.names[match.winner]
        note = disputes.get(match.network_id) or regressions.get(match.network_id, "")
        return match.network["name"], *values, spread(match) if 0 < spread(match) < math.inf else None, winner, note

    ordered = sorted(
        contest.matches[kind],
        key=lambda match: (match.network_id not in disputes, match.network_id not in regressions, -spread(match)),
    )
    return Rows(("name", *field.names, "worst/best", "won by", "to note"), [*map(row, ordered)])


def _number(value: float) -> float:
    return int(value) if float(value).is_integer() else value
