"""One metric's scores as a few plain sentences: the answer and its accuracy first, and then what it leaves out."""

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.registry import predictors
from extval_db.analysis.predictors.twin import twin_forecast
from extval_db.analysis.scoring import omissions, verdicts
from extval_db.analysis.scoring.accuracy import accuracy, errors_are_tiny
from extval_db.analysis.scoring.baseline import baseline
from extval_db.analysis.scoring.control import size_control
from extval_db.analysis.scoring.leads import PROPERTIES
from extval_db.analysis.scoring.words import closeness, factor_text, listed, sentence
from extval_db.analysis.statistics import FEWEST_GROUPS
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.rows import Row
from extval_db.support.progress import counted

_ONE_SIDED = 0.7  # of the errors, for a bias to be worth a sentence
_SPREAD_OF_MEDIAN = 1.4826  # turns a median deviation into a standard one
_MOST_NOISE = 0.5  # of the spread that size leaves; beyond that, even a perfect predictor stays below 0.87


def add_finding(study: Study, metric: Observed, ids: Array, rows: list[Row]) -> None:
    """Mark the `best` model predictor of one metric's rows, and give the `finding` to the row that it rests on."""
    scored = sorted((row for row in _of_models(rows) if row["verdict"] in verdicts.BEST_FIRST), key=_merit)
    for row in rows:
        row["best"] = bool(scored) and row is scored[0]
    if rows:
        parts = [*_answer(study, metric, ids, rows, scored), *_caveats(study, metric, ids, rows)]
        of_size = [row for row in rows if row["verdict"] == verdicts.SIZE_ALONE]
        tried = [row for row in _of_models(rows) if row["verdict"] != verdicts.TOO_FEW_MODELS]
        (scored or of_size or tried or rows)[0]["finding"] = " ".join(parts)


def size_sentence(metric: Observed) -> str:
    return f"Size alone explains {metric.title}: it follows from n and m, and no model is shown to add to that."


def crash_sentence(metric: Observed) -> str:
    return f"Too many runs crashed to judge {metric.title}: their values could overturn any verdict."


def doubts_of_size(study: Study, metric: Observed, known: Array, rows: list[Row]) -> list[str]:
    """Say why some of these rows' trends may be those of size, and how to find out."""
    if any(row.get("diagnosis") == verdicts.NO_CONTROL for row in rows):
        jump = "A cost of n and m alone that jumps at some size could score as well."
        return [jump, omissions.how_to_get_a_control(study, metric, known)]
    if doubted := [row for row in rows if row.get("diagnosis") == verdicts.NOT_BEYOND_CONTROL]:
        whose = listed([row.get("model") or predictors()[row["predictor"]].title for row in doubted])
        return [f"The seeming trend of {whose} is not shown to go beyond random graphs with the same n and m."]
    return []


def _of_models(rows: list[Row]) -> list[Row]:
    return [row for row in rows if predictors()[row["predictor"]].is_model]


def _merit(row: Row) -> tuple[int, float]:
    return verdicts.BEST_FIRST.index(row["verdict"]), -(row["spearman_adjusted"] or 0)


def _answer(study: Study, metric: Observed, ids: Array, rows: list[Row], scored: list[Row]) -> list[str]:
    known = metric.among(ids)
    if any(row["verdict"] == verdicts.SIZE_ALONE for row in rows):
        return [size_sentence(metric), *_size_accuracy(study, metric, known, rows)]
    if not scored:
        return [_why_no_answer(metric, rows, _of_models(rows))]
    best, *others = scored
    parts = [_claim(best, metric.title), *_evidence(best), *(_claim(row, "it") for row in others)]
    parts += doubts_of_size(study, metric, known, scored)
    for row in _of_models(rows):
        if row["verdict"] == verdicts.CRASHES:
            parts.append(f"Too many runs crashed to judge {predictors()[row['predictor']].title}.")
    if best["raw_cost"]:
        parts += _size_accuracy(study, metric, known, rows)
        if any(row["predictor"] == "grid" for row in scored):
            parts.append("The grid has one size, so its values were scaled to each network's by the other real ones.")
    return parts + [text for row in scored for text in _errors(row)]


def _size_accuracy(study: Study, metric: Observed, known: Array, rows: list[Row]) -> list[str]:
    """Return how close n and m alone come: by size twins or by the fit, whichever is closer."""
    rivals = [("A fit to n and m alone comes", row) for row in rows if row["predictor"] == "size"]
    if control := size_control(study, metric, known):
        ids = known[control.among(known)]
        of_twins = accuracy(study, metric, ids, control.values[ids]) | {"networks": len(ids)}
        rivals.insert(0, ("Random graphs with just the same n and m come", of_twins))
    if not (rivals := [one for one in rivals if one[1]["within_2x"] is not None]):
        return []
    subject, row = max(rivals, key=lambda one: one[1]["within_2x"])
    return [f"{subject} {closeness(row)}."]


def _is_plural(row: Row) -> bool:
    return predictors()[row["predictor"]].title.endswith("s")


def _subject(row: Row, verb: str) -> str:
    """Return the predictor's name with a verb that agrees with it."""
    title = predictors()[row["predictor"]].title
    return f"{title} {verb}" if _is_plural(row) else f"{title} {'does' if verb == 'do' else verb + 's'}"


def _claim(row: Row, what: str) -> str:
    """Return the verdict on the cost `what` in words, with the accuracy."""
    comes_close = f"{'they come' if _is_plural(row) else 'it comes'} {closeness(row)}"
    if row["spearman"] is None or row["spearman_adjusted"] is None:
        return sentence(f"{_subject(row, 'do')} not predict {what}, giving all networks the same value: {comes_close}")
    predict = _subject(row, "predict")
    values, trend = (f"its {noun}" if what == "it" else f"the {noun} of {what}" for noun in ("values", "trend"))
    is_close = (row["within_2x"] or 0) >= verdicts.MOSTLY_CLOSE
    claims = {
        verdicts.VALUES: f"{predict} {values}",
        verdicts.TREND: f"{predict} {trend}" + ("" if is_close else ", but not the values"),
        verdicts.TREND_AT_SIZE: f"{predict} {trend} only among networks of equal size and degree",
        verdicts.WEAK: f"{_subject(row, 'follow')} {what} only weakly",
        verdicts.UNCLEAR: f"these networks cannot tell whether {predict} {what}" + " beyond size" * is_close,
        verdicts.NO_TREND: f"{_subject(row, 'do')} not predict {what}" + " beyond size" * is_close,
    }
    return sentence(f"{claims[row['verdict']]}: {comes_close}")


def _evidence(row: Row) -> list[str]:
    parts = []
    if row["typical_factor"] is not None:
        parts.append(f"The typical miss is a factor of {factor_text(row['typical_factor'])}.")
    if row["spearman_adjusted"] is not None and row["diagnosis"] != verdicts.NO_CONTROL:
        parts.append(f"With the effect of size taken out, the rank correlation is {row['spearman_adjusted']:z.2f}.")
    if row["verdict"] == verdicts.TREND_AT_SIZE:
        parts.append(f"Across all sizes it is only {row['spearman']:z.2f}.")
    return parts


def _errors(row: Row) -> list[str]:
    if errors_are_tiny(row):
        return []
    parts = []
    under, over = row["underpredicted"] or 0, row["overpredicted"] or 0
    if row["bias"] and max(under, over) >= _ONE_SIDED * row["networks"]:
        verb = _subject(row, "underpredict" if under > over else "overpredict")
        parts.append(sentence(f"{verb} on {max(under, over):,} of {row['networks']:,} networks"))
    if row.get("errors_follow"):
        direction = "higher" if row["errors_correlation"] > 0 else "lower"
        parts.append(
            f"The errors of {predictors()[row['predictor']].title} follow {PROPERTIES[row['errors_follow']]}: "
            f"the larger that is, the {direction} the real value against the expected one."
        )
    return parts


def _why_no_answer(metric: Observed, rows: list[Row], models: list[Row]) -> str:
    said = {row["verdict"] for row in models or rows}
    if verdicts.CRASHES in said or (not said - {verdicts.TOO_FEW_MODELS} and _any_says(rows, verdicts.CRASHES)):
        return crash_sentence(metric)
    if verdicts.TIMEOUTS in said:
        return f"There are too many time-outs to judge {metric.title}; a higher limit may settle it."
    if _any_says(rows, verdicts.CONSTANT):
        return sentence(f"there is nothing to predict, as {metric.title} is the same on all networks")
    if said == {verdicts.TOO_FEW_MODELS}:
        return f"No model can be judged on {metric.title}: too few of its graphs have a value, or differ on the map."
    if not models:
        return f"No model was scored on {metric.title}."
    most = max(rows, key=lambda row: row["networks"])
    if most["networks"] >= FEWEST_NETWORKS and most["groups"] < FEWEST_GROUPS:
        families = counted(most["groups"], "group")
        return f"The networks fall into {families} of related ones, too few to judge {metric.title}."
    return f"Too few networks have {metric.title} to judge a model on it."


def _any_says(rows: list[Row], verdict: str) -> bool:
    return any(row["verdict"] == verdict for row in rows)


def _caveats(study: Study, metric: Observed, ids: Array, rows: list[Row]) -> list[str]:
    known, by_name = metric.among(ids), {row["predictor"]: row for row in rows}
    nouns = {row["predictor"]: "twins" if row["predictor"] == "twin" else "model graphs" for row in _of_models(rows)}
    stopped = [(by_name[name]["censored_models"], by_name[name]["models"], noun) for name, noun in nouns.items()]
    parts = omissions.lacking(study, metric, ids) + omissions.time_outs(rows[0]["censored"], stopped)
    if crashed := by_name.get("grid", {}).get("crashed_models"):
        parts.append(f"The run crashed on {counted(crashed, 'model graph')}, which the grid does without.")
    if "grid" in by_name and study.chosen_models:  # a reader would take "the grid" for the paper's
        parts.append(f"The grid here holds only the chosen graphs of {listed(study.chosen_models)}.")
    if "twin" in by_name and study.variant:
        twins = study.remembered("twins", study.twins)
        of_twins = twin_forecast(study, metric, twins, known)
        parts += omissions.of_twins(study, metric, known, twins, of_twins)
        if by_name["twin"]["verdict"] in verdicts.PREDICTS or by_name["twin"]["diagnosis"] == verdicts.NO_CONTROL:
            parts += omissions.fitted_to(study, metric, known, study.variant, of_twins)
    for row in _of_models(rows):
        predictor = predictors()[row["predictor"]]
        if row["verdict"] in verdicts.FOLLOWS and (forecast := predictor.forecast(study, metric, known, known)):
            parts += omissions.reversal(study, metric, known, forecast, predictor.title)
    if times := study.times_behind(metric.name):
        parts.append(f"{times.described}.")
    return parts + _noise(study, metric, ids)


def _noise(study: Study, metric: Observed, ids: Array) -> list[str]:
    """Warn where the noise of the timings is much of what size leaves to predict."""
    known = metric.among(ids)
    errors, seconds = study.timing_errors(metric)[known], study.columns[metric.metric.column][known]
    repeated = np.isfinite(errors) & (seconds > 0)
    if repeated.sum() < FEWEST_NETWORKS:
        return []
    timed, graphs = known[repeated], [study.row(one) for one in known[repeated].tolist()]
    slower = [metric.metric.of_cost(*one) for one in zip((seconds + errors)[repeated].tolist(), graphs, strict=True)]
    noise = float(np.median(np.abs(metric.on_scale(np.array(slower)) - metric.scored[timed])))
    left = _SPREAD_OF_MEDIAN * float(np.median(np.abs(baseline(study, metric, known).residuals(study, timed))))
    if noise <= _MOST_NOISE * left:
        return []
    share = float(np.median(errors[repeated] / seconds[repeated]))
    return [
        f"Noise may decide these scores: the timings are uncertain by {share:.0%}, which is much of what size leaves "
        "open. Larger networks or a quieter machine would help."
    ]
