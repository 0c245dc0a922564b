"""`compare`: the wins, ties and ratios of each algorithm, and whether generated graphs pick the real winner."""

import math
from statistics import fmean

from extval_db.analysis import statistics
from extval_db.analysis.comparing.contest import Contest, Field
from extval_db.analysis.comparing.findings import BEATEN, BEST, TOO_CLOSE, TOO_FEW, finding
from extval_db.analysis.comparing.matches import Match, favourite, finished_values, have_a_ratio
from extval_db.analysis.comparing.pairs import FEWEST_GROUPS, PENALTY, Pair
from extval_db.analysis.comparing.results import DISPUTED
from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.rows import Row, Rows

COLUMNS = (
    "kind", "measure", "networks", "solved", "wins", "ties", "losses", "ratio", "ratio_low", "ratio_high", "verdict",
    "agreement", "agreement_low", "agreement_high", "agreement_undecided", "agreement_by_guessing",
    "agreement_networks", "censored", "errors", "ratio_networks", "groups", "column", "better", "finding",
    "par2", "unsolved", "disputed", "better_than", "wins_more_often_than", "worse_on", "machine",
)  # fmt: skip
WINNER_COLUMNS = ("name", "kind", "outcome", "winner", "tied", "failed", "factor", "graph_id", "network_id")


def standings(contest: Contest) -> Rows:
    rows, field = [], contest.field
    for kind, matches in contest.matches.items():
        groups = len(set(map(contest.group, matches)))
        shared: Row = {"kind": kind, "networks": len(matches), "groups": groups, "machine": field.machine}
        shared |= _agreement(contest, kind) if kind != "real" else {}
        shared["better"] = "higher" if field.rules.higher_is_better else "lower"
        block = []
        for position, cost in enumerate(field.costs):
            row = shared | {"measure": cost.name, "column": cost.column}
            row |= _counts(matches, position) | _ratio(contest, matches, position)
            row |= _leads(field, contest.pairs[kind], position)
            if groups < FEWEST_GROUPS:
                row["verdict"] = TOO_FEW
            if cost.is_time:
                row["par2"] = _par2(matches, position)
            if position in field.predecessors:
                row["worse_on"] = [match.network["name"] for match in contest.got_worse(kind, position)]
            block.append(row)
        rows += [block[0] | {"finding": finding(contest, block)}, *block[1:]]
    return Rows.from_dicts(COLUMNS, rows)


def _counts(matches: list[Match], position: int) -> Row:
    statuses = [match.results[position].status for match in matches]
    wins = sum(match.winner == position for match in matches)
    firsts = sum(position in match.best for match in matches)
    unsolved = sum(not match.best for match in matches)
    return {
        "solved": statuses.count("ok"),
        "censored": sum(status in OVER_LIMIT for status in statuses),
        "errors": statuses.count("error"),
        "disputed": statuses.count(DISPUTED),
        "wins": wins,
        "ties": firsts - wins,
        "losses": len(matches) - firsts - unsolved,
        "unsolved": unsolved,
    }


def _par2(matches: list[Match], position: int) -> float | None:
    """Return the mean time, with twice the limit for each failure. None if no run has a limit.

    A failure without one of its own, as an imported crash may be, takes the highest.
    """
    highest = max(result.time_limit or 0 for match in matches for result in match.results)
    results = [match.results[position] for match in matches]
    if not highest and any(result.value is None for result in results):
        return None
    return fmean(PENALTY * (one.time_limit or highest) if one.value is None else one.value for one in results)


def _ratio(contest: Contest, matches: list[Match], position: int) -> Row:
    """Return the geometric mean of this cost over the first one.

    All algorithms are judged on the same graphs, but one that never finishes does not take the others' ratios away.
    """
    finishers = {at for match in matches for at, result in enumerate(match.results) if result.value is not None}
    logarithms, groups = [], []
    for match in matches:
        own, first = match.results[position].value, match.results[0].value
        all_finished = len(finished_values(match.results)) == len(finishers)
        if own is not None and first is not None and all_finished and have_a_ratio(match.results):
            logarithms.append(0.0 if own == first else math.log(own / first))
            groups.append(contest.group(match))
    row: Row = {"ratio_networks": len(logarithms)}
    if logarithms:
        row["ratio"] = math.exp(fmean(logarithms))
        if ends := statistics.mean_interval(logarithms, groups):
            row["ratio_low"], row["ratio_high"] = map(math.exp, ends)
    return row


def _leads(field: Field, pairs: list[Pair], position: int) -> Row:
    own = [pair for pair in pairs if position in (pair.first, pair.second)]
    rivals = [field.names[pair.rival_of(position)] for pair in own]
    better_than = [rival for rival, pair in zip(rivals, own, strict=True) if pair.better == position]
    more_often_than = [rival for rival, pair in zip(rivals, own, strict=True) if pair.more_often == position]
    is_beaten = any(pair.better == pair.rival_of(position) for pair in own)
    verdict = BEATEN if is_beaten else BEST if better_than == rivals else TOO_CLOSE
    return {"verdict": verdict, "better_than": better_than, "wins_more_often_than": more_often_than}


def _agreement(contest: Contest, kind: str) -> Row:
    """Return how often a real network's stand-ins have its winner, and how often one fixed guess would."""
    stand_ins = contest.stand_ins[kind]
    won = [match for match in contest.matches.get("real", []) if match.winner is not None]
    decided = [match for match in won if stand_ins.get(match.network_id)]
    if not decided:
        return {"agreement_networks": 0}
    picks = [favourite(stand_ins[match.network_id]) for match in decided]
    winners = [match.winner for match in decided]
    hits = [float(pick == winner) for pick, winner in zip(picks, winners, strict=True)]
    low, high = statistics.share_interval(hits, list(map(contest.group, decided))) or (None, None)
    return {
        "agreement": fmean(hits),
        "agreement_low": low,
        "agreement_high": high,
        "agreement_undecided": picks.count(None) / len(picks),
        "agreement_by_guessing": max(map(winners.count, set(winners))) / len(winners),
        "agreement_networks": len(decided),
    }


def winners(field: Field) -> Rows:
    """Return a row for each match. `factor` is how many times worse than the best the next one is."""
    rows, names = [], field.names
    for match in field.matches.values():
        second = sorted(field.rules.factors(match))[1]
        failed = [f"{name}: {one.status}" for name, one in zip(names, match.results, strict=True) if one.value is None]
        rows.append(
            match.network
            | {"outcome": match.outcome, "winner": None if match.winner is None else names[match.winner]}
            | {"tied": [names[position] for position in match.best] if match.outcome == "tie" else []}
            | {"failed": failed, "factor": second if second < math.inf else None}
        )
    return Rows.from_dicts(WINNER_COLUMNS, rows)
