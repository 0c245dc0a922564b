"""What the report says: each metric's scores and finding, and the headline over them."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from extval_db.analysis.explaining.explain import explained
from extval_db.analysis.model_ranking import ranked_models
from extval_db.analysis.observed import Observed
from extval_db.analysis.outliers import largest_misses
from extval_db.analysis.predictors.registry import predictors
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.omissions import SAYS_LITTLE
from extval_db.analysis.scoring.words import factor_text, listed, sentence
from extval_db.analysis.study import Study
from extval_db.analysis.validity import scored_rows
from extval_db.rows import Row, Rows
from extval_db.support.progress import counted

_OUTLIERS = 5
_SHOWCASE = "bibfs_exponent"  # the paper's first case study


@dataclass(frozen=True)
class Answer:
    metric: Observed
    scores: dict[str, Row]  # by predictor

    @property
    def leading(self) -> Row:
        """The row of the best model predictor, if any could be judged."""
        return next(row for row in self.scores.values() if row.get("finding"))

    @property
    def is_judged(self) -> bool:
        return self.leading["best"] or self.leading["verdict"] == verdicts.SIZE_ALONE

    @property
    def is_fitted(self) -> bool:
        """Whether twins predict it only by restating what they were made to match."""
        best = self.leading
        return best["verdict"] in verdicts.PREDICTS and best["predictor"] == "twin" and SAYS_LITTLE in best["finding"]

    @property
    def has_values(self) -> bool:
        return any(row["networks"] or row["censored"] or row["crashed"] for row in self.scores.values())


@dataclass(frozen=True)
class Details:
    outliers: Sequence[Row]
    ranking: dict[str, Row]  # by model, best first
    ladder: Rows | None  # None unless two rungs have scores


def answers(study: Study, *, keep_order: bool) -> list[Answer]:
    """Return an answer for each metric. Unless told otherwise, users' own metrics lead, as they came for those."""
    scores: dict[str, dict[str, Row]] = {name: {} for name in study.metrics}
    for row in scored_rows(study, study.chosen):
        scores[row["metric"]][row["predictor"]] = row
    found = [Answer(metric, scores[name]) for name, metric in study.metrics.items()]
    return found if keep_order else sorted(found, key=_prominence)


def details(study: Study, chosen: Sequence[Answer]) -> dict[str, Details]:
    """Return by metric what takes longer to find than its scores."""
    rankings, found = ranked_models(study, [answer.metric for answer in chosen]), {}
    for answer in chosen:
        metric = answer.metric
        against = next((row["predictor"] for row in answer.scores.values() if row["best"]), "best")
        ranking = {row["model"]: row for row in rankings if row["metric"] == metric.name}
        found[metric.name] = Details(largest_misses(study, metric, against, _OUTLIERS), ranking, _ladder(study, metric))
    return found


def typical_errors(found: Sequence[Answer]) -> str:
    """Say by what factor each kind of random graph misses a cost: of several costs, the median one."""
    parts = []
    for predictor in predictors().values():
        factors = [one.scores.get(predictor.name, {}).get("typical_factor") for one in found]
        if predictor.is_model and (known := [factor for factor in factors if factor is not None]):
            parts.append(f"{factor_text(statistics.median(known))} from {predictor.title}")
    if not parts:
        return ""
    subject = "A prediction" if len(found) == 1 else "For the median cost, a prediction"
    return f"{subject} is typically off by a factor of {listed(parts)}."


def _ladder(study: Study, metric: Observed) -> Rows | None:
    if len(study.twin_counts) < 2:
        return None
    rows = explained(study, metric)
    return rows if sum(value is not None for value in rows.column("spearman")) > 1 else None


def _prominence(answer: Answer) -> tuple[bool, bool, bool, int, float]:
    best = answer.leading
    merit = verdicts.BEST_FIRST.index(best["verdict"]) if best["best"] else len(verdicts.BEST_FIRST)
    is_built_in = answer.metric.measure.origin is None
    return not answer.has_values, is_built_in, answer.metric.name != _SHOWCASE, merit, -(best["spearman_adjusted"] or 0)


def headline(found: Sequence[Answer]) -> tuple[str, str] | None:
    """Return what the best model does for all metrics, and the same for each kind of model; None without a verdict."""
    said = Counter(answer.leading["verdict"] for answer in found if answer.is_judged)
    stopped = sum(answer.leading["verdict"] == verdicts.TIMEOUTS for answer in found)
    crashed = sum(answer.leading["verdict"] == verdicts.CRASHES for answer in found)
    if not said:
        cause = listed(["hit their limit"] * bool(stopped) + ["crashed"] * bool(crashed), "or")
        return (f"Too many runs {cause} to say.", "") if cause else None
    total = said.total()
    if said[verdicts.SIZE_ALONE] == total:
        first = f"Size alone explains {found[0].metric.title if len(found) == 1 else counted(total, 'cost')}."
    elif said[verdicts.SIZE_ALONE] + said[verdicts.UNCLEAR] == total:
        costs = found[0].metric.title if len(found) == 1 else counted(said[verdicts.UNCLEAR], "cost")
        first = f"These networks cannot tell whether random graphs predict {costs} better than size does."
    else:
        first = sentence(f"random graphs {_claim(said, total)}")
    parts = []
    for predictor in predictors().values():
        rows = [one.scores[predictor.name] for one in found if one.is_judged and predictor.name in one.scores]
        if predictor.is_model and any(row["verdict"] in verdicts.BEST_FIRST for row in rows):
            claim = _claim(Counter(row["verdict"] for row in rows), None)
            parts.append(f"{predictor.title} {claim if predictor.title.endswith('s') else _of_one(claim)}")
    parts = parts if len(parts) > 1 else []
    if 0 < said[verdicts.SIZE_ALONE] < total:
        parts.append(f"size alone explains {counted(said[verdicts.SIZE_ALONE], 'cost')}")
    if fitted := sum(answer.is_fitted for answer in found):
        parts.append(f"for {counted(fitted, 'cost')}, success says little, as twins are fitted to what decides it")
    if stopped:
        parts.append(f"for {counted(stopped, 'further cost')}, too many runs hit their limit to say")
    if crashed:
        parts.append(f"for {counted(crashed, 'further cost')}, too many runs crashed to say")
    if unsettled := sum(answer.leading["diagnosis"] == verdicts.NO_CONTROL for answer in found):
        parts.append(f"for {counted(unsettled, 'cost')}, it takes size twins to tell structure from size")
    return first, " ".join(map(sentence, parts))


def _claim(said: Counter[str], total: int | None) -> str:
    values, trend = said[verdicts.VALUES], said[verdicts.TREND] + said[verdicts.TREND_AT_SIZE]
    among = "" if total is None else f" of {counted(total, 'cost')}"
    if not values and not trend:
        return f"predict none{among}, as far as these networks show"
    parts = [f"the values of {values}{among}"] if values else []
    parts += [f"the trend of {trend}{' more' if values else among}"] if trend else []
    return f"predict {listed(parts)}{'' if values else ', and the values of none'}"


def _of_one(claim: str) -> str:
    return claim.replace("predict", "predicts", 1)
