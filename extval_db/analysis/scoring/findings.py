"""One metric's scores as a few plain sentences."""

import math
from collections.abc import Sequence

import numpy as np

from extval_db.analysis.observed import Observed
from extval_db.analysis.predictors.registry import predictors
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.baseline import baseline
from extval_db.analysis.scoring.leads import PROPERTIES
from extval_db.analysis.scoring.scores import NEAR_LINEAR
from extval_db.analysis.statistics import FEWEST_GROUPS
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array
from extval_db.rows import Row
from extval_db.support.progress import counted

_ONE_SIDED = 0.7  # of the errors, for a bias to be worth a sentence
_GOOD_AUC = 0.8
_SPREAD_OF_MEDIAN = 1.4826  # turns a median deviation into a standard one
_MOST_NOISE = 0.5  # of the spread that size leaves; beyond that, even a perfect predictor stays below 0.87


def add_finding(study: Study, metric: Observed, ids: Array, rows: list[Row]) -> None:
    """Mark the `best` model predictor of one metric's rows, and give that row, or else the first, the `finding`."""
    scored = sorted((row for row in _of_models(rows) if row["verdict"] in verdicts.BEST_FIRST), key=_merit)
    for row in rows:
        row["best"] = bool(scored) and row is scored[0]
    if rows:
        (scored or rows)[0]["finding"] = " ".join(_sentences(study, metric, ids, rows, scored))


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def bias_text(row: Row) -> str | None:
    """Return the bias as a factor, or as a difference that is rounded as far as the mean error is."""
    if row["bias"] is None or row["predictor"] == "size":
        return None
    if row["scale"] == "log10":
        return f"×{10 ** row['bias']:,.2f}" if -1 < row["bias"] < 2 else f"×{10 ** row['bias']:.2g}"
    rounded = round(row["bias"], 1 - math.floor(math.log10(row["mae"] or abs(row["bias"]) or 1)))
    return f"{rounded:+,.10g}" if rounded else "0"


def size_sentence(metric: Observed) -> str:
    return f"Size alone explains {metric.title}: it follows from n and m, and no model is shown to add to that."


def _of_models(rows: list[Row]) -> list[Row]:
    return [row for row in rows if predictors()[row["predictor"]].is_model]


def _merit(row: Row) -> tuple[int, float]:
    return verdicts.BEST_FIRST.index(row["verdict"]), -(row["spearman_adjusted"] or 0)


def _sentences(study: Study, metric: Observed, ids: Array, rows: list[Row], scored: list[Row]) -> list[str]:
    models = _of_models(rows)
    by_name = {row["predictor"]: row for row in rows}
    said = {row["verdict"] for row in rows}
    if verdicts.SIZE_ALONE in said:
        return [size_sentence(metric), *_time_outs(rows, models), *_noise(study, metric, ids)]
    if not scored:
        return [_why_no_answer(metric, rows, models), *_time_outs(rows, models)]
    best, *others = scored
    parts = [sentence(_quality(best, metric.title)), *(sentence(_quality(row, "it")) for row in others)]
    if best["raw_cost"] and (size := by_name.get("size")) and size["spearman"] is not None:
        by_size = f"a rank correlation of {size['spearman']:z.2f}"
        if (size["skill"] or 0) >= verdicts.SIZE_MOST:
            left = f"leaves {1 - size['skill']:.0%} of its spread; the following is about that rest"
            parts.insert(0, f"Size explains most of {metric.title}, with {by_size}, and {left}.")
        else:
            parts.append(f"Size alone already gives {by_size}.")
        if by_name.get("grid") in scored:
            parts.append("The grid has one size, so it cannot give the values of a raw cost.")
    parts += [sentence(text) for row in scored if (text := _errors(row))]
    if (grid := by_name.get("grid")) in scored and grid and (grid["auc"] or 0) >= _GOOD_AUC:
        parts.append(
            f"The grid tells near-linear cases (an exponent from {NEAR_LINEAR}) from sublinear ones, "
            f"with an AUC of {grid['auc']:z.2f}."
        )
    return parts + _other_grid(study, by_name) + _time_outs(rows, models) + _noise(study, metric, ids)


def _other_grid(study: Study, by_name: dict[str, Row]) -> list[str]:
    """A reader would take "the grid" for the paper's."""
    if "grid" not in by_name or not study.chosen_models:
        return []
    return [f"The grid here holds only the chosen graphs of {listed(study.chosen_models)}."]


def _subject(row: Row, verb: str) -> str:
    """Return the predictor's name with a verb that agrees with it."""
    title = predictors()[row["predictor"]].title
    return f"{title} {verb}" if title.endswith("s") else f"{title} {'does' if verb == 'do' else verb + 's'}"


def _quality(row: Row, what: str) -> str:
    if row["spearman"] is None or row["spearman_adjusted"] is None:
        return f"{_subject(row, 'do')} not predict {what}, giving all networks the same value"
    interval = f"95% interval of {row['spearman_adjusted_low']:z.2f} to {row['spearman_adjusted_high']:z.2f}"
    plain = "" if row["raw_cost"] else f"{row['spearman']:z.2f}, and "
    scores = f"rank correlation {plain}{row['spearman_adjusted']:z.2f} beyond size"
    if what != "it":
        scores += f" with a {interval}, on {counted(row['networks'], 'network')} in {row['groups']} groups"
    claims = {
        verdicts.VALUES: f"{_subject(row, 'predict')} {'its values' if what == 'it' else f'the values of {what}'}",
        verdicts.TREND: f"{_subject(row, 'predict')} {'its trend' if what == 'it' else f'the trend of {what}'}",
        verdicts.WEAK: f"{_subject(row, 'follow')} {what} only weakly",
        verdicts.UNCLEAR: f"these networks cannot tell whether {_subject(row, 'predict')} {what}",
        verdicts.NO_TREND: f"{_subject(row, 'do')} not predict {what}",
    }
    limits = []
    if row["verdict"] == verdicts.TREND and not (row["raw_cost"] and row["predictor"] == "grid"):
        limits.append("not the values")
    if row["verdict"] in verdicts.PREDICTS and row["spearman"] < verdicts.CLEAR_TREND:
        limits.append("only among networks of like size and degree")
    but = f", but {', and '.join(limits)}" if limits else ""
    return f"{claims[row['verdict']]}{but} ({scores})"


def _errors(row: Row) -> str:
    parts = []
    under, over = row["underpredicted"] or 0, row["overpredicted"] or 0
    if row["bias"] and max(under, over) >= _ONE_SIDED * row["networks"]:
        size = abs(row["bias"])
        digits = 2 if size < 0.04 else 1  # so that no factor reads 1.0
        amount = f"a factor of {10**size:,.{digits}f}" if row["scale"] == "log10" else f"{size:.2g}"
        verb = _subject(row, "underpredict" if under > over else "overpredict")
        parts.append(f"{verb} on {max(under, over):,} of {row['networks']:,} networks, typically by {amount}")
    if row.get("errors_follow"):
        title = predictors()[row["predictor"]].title
        pronoun = "their" if title.endswith("s") else "its"
        whose = f"{pronoun} errors" if parts else f"the errors of {title}"
        direction = "higher" if row["errors_correlation"] > 0 else "lower"
        parts.append(
            f"{whose} follow {PROPERTIES[row['errors_follow']]}: the larger that is, the {direction} the real value "
            f"against the expected one (rank correlation {row['errors_correlation']:z.2f})"
        )
    return ", and ".join(parts)


def _why_no_answer(metric: Observed, rows: list[Row], models: list[Row]) -> str:
    said = {row["verdict"] for row in models or rows}
    if verdicts.TIMEOUTS in said:
        return f"There are too many time-outs to judge {metric.title}; a higher limit may settle it."
    if verdicts.CONSTANT in {row["verdict"] for row in rows}:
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


def _time_outs(rows: list[Row], models: list[Row]) -> list[str]:
    counts = [counted(rows[0]["censored"], "real network")] if rows[0]["censored"] else []
    for row in models:
        if row["censored_models"]:
            noun = "twins" if row["predictor"] == "twin" else "model graphs"
            counts.append(f"{row['censored_models']:,} of {row['models']:,} {noun}")
    return [f"{listed(counts)} hit a limit, which ranks as the worst outcome."] if counts else []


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
