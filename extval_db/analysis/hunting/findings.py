"""A hunt's catch as rows and in words."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from extval_db.analysis.comparing.results import DISPUTED
from extval_db.analysis.hunting import catch as verdicts
from extval_db.analysis.hunting import judging
from extval_db.analysis.hunting.catch import DEGREE_FACTOR, SIZE_FACTOR, Catch
from extval_db.analysis.hunting.hunt import Hunt, Sample
from extval_db.analysis.scoring.words import brief, listed, ratio_text, sentence, some_of
from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.catalog.sqltext import literal
from extval_db.map import REACH
from extval_db.models.model import Span, spelled
from extval_db.rows import Row, Rows
from extval_db.support.hints import command, option
from extval_db.support.progress import counted

_FEWEST_REAL = 3  # to take a median of
_TRIMMED = 0.1  # of the hard graphs, at each end of a range that says where they lie


def sample_rows(catch: Catch) -> Rows:
    """Return a row per sample: the hard ones first, and then the others by their value."""
    hard = {sample.name for sample in catch.hard}
    rows = [
        catch.graph_of(sample)
        | {"name": sample.name, "hard": sample.name in hard, "round": sample.round, "role": sample.role}
        | {"settings": _spelled(sample.settings), "verdict": catch.judgement.verdict}
        | {"value": sample.reading.value, "status": sample.reading.status, "message": sample.reading.message}
        for sample in sorted(catch.hunt.samples, key=lambda one: (one.name not in hard, _easiness(one)))
    ]
    rows[0]["finding"] = "\n".join(paragraphs(catch))
    columns = ["name", "hard", "value", "status", "settings", "round", "role", "n", "m", *catch.map.columns]
    return Rows.from_dicts(dict.fromkeys([*columns, "message", "verdict", "finding"]), rows)


def _easiness(sample: Sample) -> float:
    return math.inf if math.isnan(sample.reading.score) else -sample.reading.score


def _spelled(settings: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={spelled(value)}" for name, value in settings.items())


def paragraphs(catch: Catch) -> Iterator[str]:
    yield " ".join([conclusion(catch), *_losses(catch.hunt)])
    if catch.hard:
        yield _whereabouts(catch)
        yield " ".join(_against_real_networks(catch))
        where = f"list_contains(tags, {literal(catch.tag)})"
        yield f"{command('export')} with {option('where', where)} writes them to files."


def conclusion(catch: Catch) -> str:
    hunt, found = catch.hunt, catch.judgement
    title, share = hunt.quarry.title, f"{len(catch.hard):,} of {counted(len(hunt.samples), 'sample')}"
    if hunt.order.between:
        wanted = "{} from {:g} to {:g}".format(title, *hunt.order.between)
        if catch.hard:
            return f"{share} have {wanted}."
        scores = hunt.scores[~np.isnan(hunt.scores)]
        easiest, hardest = (_amount(hunt, score) for score in (scores.min(), scores.max()))
        return f"No sample has {wanted}. They range from {easiest} to {hardest}; another {option('n')} may reach it."
    if found.verdict == verdicts.ANSWERS_DIFFER:
        smallest = min(catch.hard, key=lambda sample: catch.graph_of(sample)["m"])
        return f"The answers differ on {share}. The smallest is {smallest.name}: {smallest.reading.message}."
    if found.verdict == verdicts.VALUES_DIFFER:
        first, other = (cost.column for cost in hunt.quarry.costs)
        return f"{first} and {other} are equal on most random settings, but differ on {share}."
    return " ".join([_of_the_hardest(catch), *(["No answers differ."] if hunt.quarry.checks_answers else [])])


def _of_the_hardest(catch: Catch) -> str:
    hunt, found = catch.hunt, catch.judgement
    if found.verdict == judging.MOSTLY_OVER_LIMIT:
        return (
            "Most random settings hit a limit, so the hardest cannot be told apart. Take a smaller "
            f"{option('n')} or a higher {option('timeout')}, or find the threshold with {option('between')}."
        )
    if found.verdict == judging.TOO_FEW:
        repeats = np.count_nonzero(~hunt.is_new_graph & ~np.isnan(hunt.scores))
        cause = f"{repeats:,} repeat an earlier graph" if repeats else f"raise {option('samples')}"
        return f"Too few samples have a value of their own to tell hardness from luck; {cause}."
    retried = sum(sample.role == "confirm" for sample in hunt.samples)
    evidence = (
        f"With {counted(retried, 'new seed')}, the best setting, {_spelled(hunt.samples[-1].settings)}, has "
        f"{_median(hunt, found.confirmed)}, against {_amount(hunt, found.usual)} for random settings."
    )
    if found.verdict == judging.HARD_REGION:
        return f"There is a hard region for {hunt.quarry.title}. {evidence}"
    doubt = f"The hardest samples may be luck, though more {option('samples')} can show a slight or narrow one."
    return f"No hard region was found for {hunt.quarry.title}. {evidence} {doubt}"


def _amount(hunt: Hunt, score: float) -> str:
    if math.isinf(score):
        return "a run over the limit"
    return f"×{ratio_text(score)}" if hunt.quarry.is_duel else brief(hunt.quarry.sign * score)


def _median(hunt: Hunt, score: float) -> str:
    return "a median over the limit" if math.isinf(score) else f"a median of {_amount(hunt, score)}"


def _losses(hunt: Hunt) -> Iterator[str]:
    counts = Counter(sample.reading.status for sample in hunt.samples)
    if stopped := sum(counts[status] for status in OVER_LIMIT):
        yield f"{counted(stopped, 'sample')} hit a limit."
    for status, fate in (("error", "crashed"), ("not generated", "could not be generated")):
        if first := next((sample for sample in hunt.samples if sample.reading.status == status), None):
            cause = f": {first.reading.message.rstrip('.')}" if first.reading.message else ""
            yield f"{counted(counts[status], 'sample')} {fate}, such as {first.name}{cause}."


def _whereabouts(catch: Catch) -> str:
    settings = [
        f"{name} {_extent([sample.settings[name] for sample in catch.hard], isinstance(values, Span))}"
        for name, values in catch.hunt.space.varied.items()
    ]
    said = f"Of the {counted(len(catch.hard), 'graph')} found, now tagged {catch.tag}, most have {listed(settings)}."
    if placed := [graph for graph in catch.hard_graphs if catch.is_placed(graph)]:
        places = [f"{column} {_extent([graph[column] for graph in placed])}" for column in catch.map.columns]
        said += f" On the map they lie at {listed(places)}."
    return said


def _extent(values: Sequence[Any], is_numeric: bool = True) -> str:
    if not is_numeric:
        counts = Counter(values).most_common()
        return listed([spelled(value) for value, count in counts if count >= _TRIMMED * counts[0][1]], "or")
    ends = np.quantile(values, _TRIMMED, method="lower"), np.quantile(values, 1 - _TRIMMED, method="higher")
    return " to ".join(dict.fromkeys(map(brief, ends)))


def _against_real_networks(catch: Catch) -> Iterator[str]:
    if not catch.real:
        yield "The catalog has no real networks, so it cannot tell whether this matters in practice."
        return
    if catch.judgement.verdict in (verdicts.ANSWERS_DIFFER, verdicts.VALUES_DIFFER):
        yield _differences_on_real_networks(catch)
    else:
        yield _harder_than_real(catch)
        yield from _real_ones_left_out(catch)
    yield _nearness(catch)


def _scores(catch: Catch, networks: list[Row]) -> list[float]:
    readings = (catch.hunt.readings.get(row["network_id"]) for row in networks)
    usable = (reading for reading in readings if reading and reading.status != DISPUTED)
    return [reading.score for reading in usable if not math.isnan(reading.score)]


def _supplying(catch: Catch) -> str:
    return command("run", measures=catch.hunt.quarry.measures, where="kind = 'real'")


def _differences_on_real_networks(catch: Catch) -> str:
    readings = {row["name"]: catch.hunt.readings.get(row["network_id"]) for row in catch.real}
    finished = {name: one for name, one in readings.items() if one and one.status in ("ok", DISPUTED)}
    if not finished:
        return f"No real network has both results yet; {_supplying(catch)} supplies them."
    if catch.judgement.verdict == verdicts.ANSWERS_DIFFER:
        differing = [name for name, one in finished.items() if one.status == DISPUTED]
    else:
        differing = [name for name, one in finished.items() if one.score != 1]
    among = f"of the {counted(len(finished), 'real network')} with both results"
    return (
        f"They differ on {len(differing):,} {among}: {some_of(differing)}."
        if differing
        else f"They differ on none {among}."
    )


def _harder_than_real(catch: Catch) -> str:
    hunt, scores = catch.hunt, _scores(catch, catch.same_size)
    size = f"within a factor of {SIZE_FACTOR} in n"
    if len(scores) < _FEWEST_REAL:
        advice = f"; {_supplying(catch)} supplies more" if len(catch.same_size) >= _FEWEST_REAL else ""
        return f"Too few real networks {size} have a value to say how much harder these graphs are{advice}."
    ours, theirs = catch.judgement.confirmed, judging.middle(np.array(scores))
    if math.isnan(ours):
        ours = judging.middle(np.array([sample.reading.score for sample in catch.hard]))
    valued = [row for row in catch.same_size if _scores(catch, [row])]
    as_hard = sum(score >= ours for score in scores)
    edges = [brief(float(np.median([row["m"] for row in rows]))) for rows in (valued, catch.hard_graphs)]
    return (
        f"The {len(scores):,} real networks {size} have {_median(hunt, theirs)}"
        f"{_times_as_hard(catch, ours, theirs)}. {as_hard or 'None'} of them {'are' if as_hard > 1 else 'is'} as hard. "
        f"In the median they have {edges[0]} edges, and these graphs {edges[1]}."
    )


def _real_ones_left_out(catch: Catch) -> Iterator[str]:
    """Those without a value may be the hardest."""
    lacking = [row for row in catch.same_size if not _scores(catch, [row])]
    if lacking and len(catch.same_size) - len(lacking) >= _FEWEST_REAL:
        names = some_of([row["name"] for row in lacking])
        yield f"That leaves out {len(lacking):,} of this size whose runs failed or are missing: {names}."


def _times_as_hard(catch: Catch, ours: float, theirs: float) -> str:
    quarry, at_least = catch.hunt.quarry, ""
    if ours == math.inf:
        bounds = [one.reading.value for one in catch.hard if one.reading.score == math.inf and one.reading.value]
        ours, at_least = min(bounds, default=math.inf), "at least "
    is_exponent = quarry.metric is not None and quarry.metric.scale.startswith("exponent")
    if is_exponent or quarry.sign < 0 or not (0 < theirs < math.inf and 0 < ours < math.inf):
        return ""  # a ratio would mean little
    return f", so these graphs are {at_least}{ratio_text(ours / theirs)} times as hard"


def _nearness(catch: Catch) -> str:
    placed = sum(map(catch.is_placed, catch.real))
    if not placed or not any(map(catch.is_placed, catch.hard_graphs)):
        lacking = f"{command('run')} places the real networks" if not placed else "these graphs have no place on it"
        return f"The map cannot tell whether a real network is near them: {lacking}."
    near, alike = catch.neighbours(), catch.neighbours(of_like_degree=True)
    if not near:
        return f"None of the {counted(placed, 'real network')} on the map is within {REACH:g} of them."
    said = f"within {REACH:g} of them on the map: {len(near):,} of {counted(placed, 'real network')}"
    like_degree = f"an average degree within a factor of {DEGREE_FACTOR}"
    if not alike:
        return sentence(f"{said}, but none with {like_degree}")
    return sentence(f"{said}, and with {like_degree} too: {some_of([row['name'] for row in alike])}")
