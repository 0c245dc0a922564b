"""What a ladder shows, in a few sentences."""

import math

from extval_db.analysis.explaining.ladder import CLOSE_IN_RANKS, PREDICTS_FROM, Ladder
from extval_db.analysis.explaining.spread import FEWEST_FOR_A_SPREAD, Spread
from extval_db.analysis.observed import Observed
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.findings import crash_sentence, doubts_of_size, size_sentence
from extval_db.analysis.scoring.leads import PROPERTIES
from extval_db.analysis.scoring.omissions import lacking, time_outs
from extval_db.analysis.scoring.words import brief, closeness, listed, sentence
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.rows import Row

_MOST_LEADS = 3
_MOST = 0.5
_UNITS = {
    "relative_n": " per vertex",
    "relative_m": " per edge",
    "exponent_n": " as an exponent of n",
    "exponent_m": " as an exponent of m",
}
_HOW = {
    verdicts.VALUES: "predict",
    verdicts.TREND: "predict the trend of",
    verdicts.TREND_AT_SIZE: "predict, at equal size, the trend of",
    verdicts.WEAK: "weakly follow",
}
_LACKS = {
    verdicts.TOO_FEW_MODELS: "too few measured twins",
    verdicts.TIMEOUTS: verdicts.TIMEOUTS,
    verdicts.CRASHES: verdicts.CRASHES,
}
_NOISY_BELOW = 0.8  # as a ceiling


def ladder_finding(study: Study, metric: Observed, ladder: Ladder) -> str:
    if ladder.best is None:
        parts = [_why_no_ladder(metric, ladder)]
    else:
        parts = [*_decision(metric, ladder, ladder.best), *_accuracy(ladder)]
        if ladder.best["diagnosis"] == verdicts.NO_CONTROL:
            parts += doubts_of_size(study, metric, metric.among(study.chosen), [ladder.best])
        parts += [*_remainder(ladder), *_ladder_limits(ladder, ladder.best)]
    return " ".join(parts + lacking(study, metric, study.chosen))


def _accuracy(ladder: Ladder) -> list[str]:
    closest = max(ladder.scored, key=lambda row: (row["within_2x"] or 0, -(row["typical_factor"] or math.inf)))
    return [f"The closest, {_twins(closest)}, come {closeness(closest)}."]


def _twins(row: Row) -> str:
    return f"twins that keep {row['keeps']}"


def _two(value: float | None) -> str:
    return "none" if value is None else f"{value:z.2f}"


def _why_no_ladder(metric: Observed, ladder: Ladder) -> str:
    said = {row["verdict"] for row in ladder.rows}
    if ladder.known < FEWEST_NETWORKS:
        return f"This cannot be told: it takes {FEWEST_NETWORKS} networks with {metric.title}, not {ladder.known}."
    if verdicts.CRASHES in said:
        return crash_sentence(metric)
    if verdicts.TIMEOUTS in said:
        return f"There are too many time-outs to explain {metric.title}; a higher limit may settle it."
    if verdicts.CONSTANT in said:
        return f"There is nothing to explain, as {metric.title} is the same on all networks."
    if verdicts.TOO_FEW in said:
        return f"The networks fall into too few groups of related ones to explain {metric.title}."
    return f"This cannot be told yet: too few twins have {metric.title}."


def _decision(metric: Observed, ladder: Ladder, best: Row) -> list[str]:
    scored, score = ladder.scored, ladder.score
    beyond = " beyond size" * (score != "spearman")
    first = next((row for row in scored if row["suffices"]), best)
    if best["verdict"] == verdicts.SIZE_ALONE:
        return [size_sentence(metric)]
    if not ladder.predicts:
        evidence = f"the best, {_twins(best)}, reach a rank correlation of {_two(best[score])}{beyond}"
        if any(row["verdict"] == verdicts.UNCLEAR for row in scored):
            return [f"These networks cannot tell whether any rung predicts {metric.title}: {evidence}."]
        return [f"No rung predicts {metric.title}: {evidence}."]
    if score == "spearman" and first is not ladder.rows[0]:
        evidence = f"rank correlation {_two(first[score])}"
        return [sentence(f"{_twins(first)} follow {metric.title} ({evidence}), but are not shown to add to size")]
    if score == "spearman":
        return [
            f"Size gives the trend of {metric.title} (rank correlation {_two(first[score])}), and no rung is shown to "
            "add to that."
        ]
    how = _HOW.get(first["verdict"], "may follow")
    parts = [sentence(f"{_twins(first)} {how} {metric.title} (rank correlation {_two(first[score])}{beyond})")]
    if lower := scored[: scored.index(first)]:
        below = lower[-1]
        if (below[score] or 0) >= best[score] - CLOSE_IN_RANKS[0]:
            parts.append(f"Those that keep {below['keeps']} order the networks as well, but miss the values.")
        elif (below[score] or 0) >= first[score] - CLOSE_IN_RANKS[0]:
            parts.append(
                f"Those that keep {below['keeps']} come near that ({_two(below[score])}), "
                f"but not near the best rung ({_two(best[score])})."
            )
        else:
            how = "fall short" if below["verdict"] in verdicts.FOLLOWS else "do not"
            parts.append(f"Those that keep {below['keeps']} {how} ({_two(below[score])}).")
    if best[score] - first[score] > CLOSE_IN_RANKS[0]:
        parts.append(f"Keeping {best['keeps']} scores higher ({_two(best[score])}), but that may be chance.")
    elif first["suffices"] and first is not scored[-1]:
        parts.append("Keeping more adds little or nothing.")
    return parts


def _remainder(ladder: Ladder) -> list[str]:
    """Say what the last rung leaves open: other structure, or chance."""
    last = ladder.scored[-1]
    if last["verdict"] == verdicts.SIZE_ALONE:
        return []
    if ladder.unexplained is None:
        if (ceiling := last.get("ceiling_adjusted")) is None or ceiling >= _NOISY_BELOW:
            return []
        how = "Chance decides most of what size leaves" if ceiling < PREDICTS_FROM else "Chance plays a part"
        return [f"{how}: two twins of one network agree only to {_two(ceiling)} beyond size."]
    reached, ceiling = ladder.unexplained
    gap = (
        f"Something else matters: beyond size, one twin that keeps {last['keeps']} predicts a second twin with "
        f"{_two(ceiling)}, but the network with {_two(reached)}."
    )
    if not ladder.leads:
        return [gap, f"The remaining error follows none of the {ladder.properties_tried} stored properties tried."]
    named = listed([f"{lead.title} ({lead.correlation:+.2f})" for lead in ladder.leads[:_MOST_LEADS]])
    return [gap, f"The remaining error follows {named}; {_only_leads(len(ladder.leads), ladder.properties_tried)}."]


def _only_leads(found: int, tried: int) -> str:
    what = "that is a lead, not a cause" if found == 1 else "these are leads, not causes"
    return f"{what}, and corrected for the {tried} properties tried"


def _ladder_limits(ladder: Ladder, best: Row) -> list[str]:
    parts = []
    for verdict, lack in _LACKS.items():
        if names := [row["variant"] for row in ladder.rows if row["verdict"] == verdict]:
            parts.append(f"The ladder is incomplete, with {lack} for {listed(names)}.")
    if best["networks"] < ladder.known:
        parts.append(f"This rests on the {best['networks']:,} of {ladder.known:,} networks that have all these twins.")
    stopped, twins = (sum(row[count] for row in ladder.scored) for count in ("censored_models", "models"))
    return parts + time_outs(best["censored"], [(stopped, twins, "twins")])


def spread_finding(metric: Observed, spread: Spread) -> str:
    name, status = spread.rows[0]["name"], spread.rows[0]["status"]
    measured = [row for row in spread.rows if row["twins"]]
    if status == "missing":
        return f"This cannot be told: {name} has no value for {metric.title}."
    if not measured:
        return f"This cannot be told yet: no twin of {name} has {metric.title}."
    observed = spread.rows[0]["observed"]
    value = "hit its limit" if observed is None else f"is {brief(observed)}{_UNITS.get(metric.metric.scale, '')}"
    opening = f"On {name}, {metric.title} {value}."
    return " ".join(
        [opening, *_where_it_appears(spread, measured), *_differences(spread), *_spread_limits(spread, measured)]
    )


def _range(row: Row) -> str:
    ends = dict.fromkeys(brief(end(row["values"])) for end in (min, max) if row["values"])
    stopped = f"{row['censored_models']} of {row['twins']} hit the limit" if row["censored_models"] else ""
    return f"({'; '.join(filter(None, [' to '.join(ends), stopped]))})"


def _where_it_appears(spread: Spread, measured: list[Row]) -> list[str]:
    last, failing = measured[-1], [row for row in measured if not row["suffices"]]
    if not last["suffices"]:
        missed = f"{_twins(last)} miss that {_range(last)}"
        is_fair = last is spread.rows[-1] and last["twins"] >= FEWEST_FOR_A_SPREAD and last["reached"] >= _MOST
        if not spread.is_missed:
            parts = [sentence(f"{missed}, but vary so widely that this may be chance")]
        elif is_fair:
            parts = [f"Even {missed}, so something else matters."]
        else:
            parts = [sentence(f"{missed}; why is still open")]
        if lucky := [row for row in measured if row["suffices"]]:
            parts.append(f"Those that keep {lucky[-1]['keeps']} come near, which may be a coincidence.")
        return parts
    if not failing:
        return [f"That is not unusual even for {_twins(measured[0])} {_range(measured[0])}."]
    below, first = failing[-1], measured[measured.index(failing[-1]) + 1]
    return [
        f"Twins that keep {below['keeps']} miss that {_range(below)}; those that keep {first['keeps']} come near "
        f"{_range(first)}."
    ]


def _differences(spread: Spread) -> list[str]:
    named = [
        f"{PROPERTIES[one.column]} ({brief(one.real)} against {brief(one.twins)})"
        for one in spread.differences[:_MOST_LEADS]
    ]
    if named:
        return [f"It differs from its twins in {listed(named)}; {_only_leads(len(named), spread.properties_tried)}."]
    tried = spread.properties_tried
    return [f"None of the {tried} stored properties tried sets it apart."] if tried else []


def _spread_limits(spread: Spread, measured: list[Row]) -> list[str]:
    parts = []
    if names := [row["variant"] for row in measured if row["reached"] < _MOST]:
        parts.append(f"Most of the {listed(names)} twins fall short of the structure that they should keep.")
    if names := [row["variant"] for row in measured if row["twins"] < FEWEST_FOR_A_SPREAD]:
        parts.append(f"There are too few {listed(names)} twins to know their spread, so a miss may be chance.")
    for message in dict.fromkeys(row["message"] for row in spread.rows if not row["twins"]):
        names = [row["variant"] for row in spread.rows if not row["twins"] and row["message"] == message]
        parts.append(f"It has no measured {listed(names, 'or')} twins{f': {message}' if message else ''}.")
    return parts
