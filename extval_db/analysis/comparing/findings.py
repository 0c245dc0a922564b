"""A comparison in a few plain sentences."""

import math
from collections.abc import Iterator

from extval_db.analysis.comparing.contest import KIND_NOUNS, Contest, Field
from extval_db.analysis.comparing.matches import Match, finished_values
from extval_db.analysis.comparing.pairs import Pair
from extval_db.analysis.scoring.words import brief, listed, ratio_text
from extval_db.rows import Row
from extval_db.support.hints import command
from extval_db.support.progress import counted

BEST, BEATEN, TOO_CLOSE, TOO_FEW = "best", "beaten", "too close to call", "too few groups"
_STAND_INS = {"model": "The model graphs nearby on the map", "twin": "A network's own twins"}
_MOST_NAMED = 20
_NOTABLE_LEAD = math.log(1.05)


def finding(contest: Contest, rows: list[Row]) -> str:
    """Describe the rows of one kind of graph."""
    first, field = rows[0], contest.field
    graphs = counted(first["networks"], KIND_NOUNS[first["kind"]])
    pairs = contest.pairs[first["kind"]]
    ended = "gave an undisputed answer" if any(row["disputed"] for row in rows) else "finished"
    if first["verdict"] == TOO_FEW:
        said = [f"With {graphs} in {counted(first['groups'], 'unrelated group')}, no lead can be told from chance."]
    elif not any(row["solved"] for row in rows):
        said = [f"No run {ended} on any of {graphs}."]
    else:
        said = [f"On {graphs}, {_on_average(field, rows, pairs)}.", *_of_the_beaten(rows)]
        said += [*_of_wins(field, rows, pairs), *_against_the_best(contest, rows)]
        if first["unsolved"]:
            said.append(f"No run {ended} on {first['unsolved']:,} of these graphs, so they count for nobody.")
    said += _of_versions(contest, first["kind"])
    if first.get("agreement") is not None:
        said.append(_agreement(first))
    return " ".join(said)


def _on_average(field: Field, rows: list[Row], pairs: list[Pair]) -> str:
    names, verdicts = field.names, [row["verdict"] for row in rows]
    if BEST in verdicts:
        best = verdicts.index(BEST)
        closest = min((pair for pair in pairs if pair.better == best), key=lambda pair: abs(pair.lead))
        rival = names[closest.rival_of(best)]
        leads = "is better on average" if field.rules.higher_is_better else "costs less on average"
        claim = f"{names[best]} {leads} than {rival if len(names) == 2 else 'each other one'}"
        if any(closest.failures):
            return f"with failures as losses, {claim}, by more than chance"
        if not closest.has_ratio:
            return f"{claim}, by more than chance"
        nearest = "" if len(names) == 2 else f", and than the next, {rival},"
        return f"{claim}{nearest} by {_gap(closest)}, which is more than chance"
    close = [position for position, verdict in enumerate(verdicts) if verdict == TOO_CLOSE]
    if disputed := [names[position] for position in close if position in field.disputed]:
        return f"no lead is given to {listed(disputed, 'or')}, as answers are disputed"
    open_pairs = [pair for pair in pairs if pair.first in close and pair.second in close]
    if drifted := [pair for pair in open_pairs if pair.may_be_drift]:
        pair = max(drifted, key=lambda pair: abs(pair.lead))
        return (
            f"{names[pair.leader]} leads {names[pair.rival_of(pair.leader)]} by {_gap(pair)}, but they were timed in "
            f"separate runs, and drift in the machine's speed could explain that. {how_to_time_together(field)}"
        )
    if len(close) < 2:
        return "no measure is better on average than each other one"
    failures = ", with failures as losses," if any(any(pair.failures) for pair in open_pairs) else ""
    return f"the lead between {listed([names[position] for position in close])}{failures} could be chance"


def how_to_time_together(field: Field) -> str:
    if any(cost.version for cost in field.costs):
        return "Versions are timed together only if each is added as a measure of its own"
    return f"{command('run', measures=field.timed_measures, again=True)} times them together"


def _gap(pair: Pair) -> str:
    """Say how much worse the one behind is."""
    return f"a factor of {ratio_text(math.exp(abs(pair.lead)))}"


def _of_the_beaten(rows: list[Row]) -> Iterator[str]:
    beaten = [row["measure"] for row in rows if row["verdict"] == BEATEN]
    if beaten and all(row["verdict"] != BEST for row in rows):
        yield f"{listed(beaten)} {'is' if len(beaten) == 1 else 'are'} beaten, by more than chance."


def _against_the_best(contest: Contest, rows: list[Row]) -> Iterator[str]:
    """A mean of ratios counts a small graph as much as a large one, and can make up for a few failures."""
    verdicts, names = [row["verdict"] for row in rows], contest.field.names
    if BEST not in verdicts:
        return
    best, kind = verdicts.index(BEST), rows[0]["kind"]
    rivals = [position for position in range(len(rows)) if position != best]
    sturdiest = max(rivals, key=lambda rival: rows[rival]["solved"])
    if rows[sturdiest]["solved"] > rows[best]["solved"]:
        more, fewer = (rows[position]["solved"] for position in (sturdiest, best))
        yield f"But {names[sturdiest]} finishes on {more:,} graphs, and {names[best]} on only {fewer:,}."
    has_par2 = all(row.get("par2") is not None for row in rows) and contest.field.rules.are_times
    totals = [row["par2"] for row in rows] if has_par2 else _sums(contest.matches[kind])
    leads = {rival: contest.field.rules.lead(totals[rival], totals[best]) for rival in rivals}
    cheapest = max(rivals, key=leads.__getitem__)
    if leads[cheapest] > _NOTABLE_LEAD:
        yield (
            f"In {'par2' if has_par2 else 'the sum'}, which the largest values decide, {names[cheapest]} is ahead of "
            f"{names[best]}: {brief(totals[cheapest])} against {brief(totals[best])}."
        )


def _sums(matches: list[Match]) -> list[float]:
    """Return each algorithm's sum over the graphs on which all finished."""
    values = [finished_values(match.results) for match in matches]
    count = len(matches[0].results)
    return [sum(some[position] for some in values if len(some) == count) for position in range(count)]


def _of_wins(field: Field, rows: list[Row], pairs: list[Pair]) -> Iterator[str]:
    for position, row in enumerate(rows):
        if len(row["wins_more_often_than"]) < len(rows) - 1:
            continue
        is_overruled = any(pair.better is not None and pair.rival_of(pair.better) == position for pair in pairs)
        lead = f"{'Yet ' if is_overruled else ''}{field.names[position]} wins more often"
        if len(rows) == 2:
            yield f"{lead}, by {max(pairs[0].wins):,} to {min(pairs[0].wins):,}."
        else:
            yield f"{lead} than each other one."


def _of_versions(contest: Contest, kind: str) -> Iterator[str]:
    field = contest.field
    for later, earlier in field.predecessors.items():
        matches = contest.got_worse(kind, later)
        worse = "slower" if field.rules.are_times else "worse"
        graphs = counted(len(matches), KIND_NOUNS[kind]) if matches else f"no {KIND_NOUNS[kind]}"
        named = [_setback(field, match, earlier, later) for match in matches[:_MOST_NAMED]]
        if len(matches) > _MOST_NAMED:
            named.append(f"and {len(matches) - _MOST_NAMED:,} more, which the column worse_on names")
        listing = f": {', '.join(named)}" if named else ""
        yield f"{field.names[later]} is {worse} than {field.names[earlier]} on {graphs}{listing}."


def _setback(field: Field, match: Match, earlier: int, later: int) -> str:
    factor = field.rules.factor(match.results[earlier].value, match.results[later].value)
    result = match.results[later]
    if result.value is None:
        how = result.status
    elif factor < math.inf:
        how = f"×{ratio_text(factor)}"
    else:
        how = f"{result.value:g}"
    return f"{match.network['name']} ({how})"


def _agreement(row: Row) -> str:
    low, guessing = row["agreement_low"], row["agreement_by_guessing"]
    span = "" if low is None else f" ({low:.0%} to {row['agreement_high']:.0%})"
    said = (
        f"{_STAND_INS[row['kind']]} pick the winner on {row['agreement']:.0%}{span} "
        f"of the {counted(row['agreement_networks'], 'real network')} with one"
    )
    if tied := row["agreement_undecided"]:
        said += f", and pick none on {tied:.0%}"
    return f"{said}; always naming the usual winner would get {guessing:.0%}."
