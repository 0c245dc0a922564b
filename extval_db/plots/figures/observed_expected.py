"""Each real network's cost against the cost that a predictor expects of it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from extval_db.plots.choices import Words, check_log, chosen_scale, unlabelled_note
from extval_db.plots.figure import (
    BLUE,
    PANEL,
    RUN,
    Figure,
    NoData,
    Remedy,
    Tables,
    dot_size,
    row_length,
    side_by_side,
    starts_row,
    tooltips,
    translucent,
)
from extval_db.plots.marks import arrows, crosses, diagonal, name_labels, strips
from extval_db.plots.population import FAILURE_WORDS, GENERATE, INGEST, Sample
from extval_db.plots.registry import ON_THE_MAP, NamedFigure
from extval_db.plots.rulers import Ruler, ScaleType, rulers
from extval_db.plots.statistics import signed
from extval_db.plots.wording import capitalised, unit_suffix, with_unit
from extval_db.rows import Row
from extval_db.support.progress import counted

if TYPE_CHECKING:
    from extval_db.analysis.observed import Observed
    from extval_db.analysis.study import Study

_REMEDIES = {"grid": GENERATE, "twin": Remedy("twin", "run")}


@dataclass(frozen=True)
class _Panel:
    """In `pairs`, `x` is the expected value and `y` the observed one. None stands for a run over its limit."""

    predictor: str  # in words
    pairs: list[Row]
    scores: Row
    rests: list[Row]  # what size leaves of both values, if the verdict rests on that


def observed_against_expected(
    sample: Sample,
    metric: str = "bibfs_exponent",
    *,
    against: Words = (),
    labels: Words = (),
    log: Words = (),
) -> Figure:
    """Return a panel for each predictor in `against`: by default, for each kind of random graph in the catalog."""
    import altair as alt

    from extval_db.plots.expectations import predictable

    check_log(log, ("x", "y"))
    study = sample.study
    observed = predictable(study, metric)
    panels = _panels(sample, study, observed, against)
    pairs = [pair for panel in panels for pair in panel.pairs]
    across, up = _rulers(sample, observed, pairs, log)
    tables, has_rests = Tables(), any(panel.rests for panel in panels)
    charts = [
        alt.layer(
            *_layers(tables, panel, across, up, labels, labelled=has_rests or starts_row(position, len(panels))),
            title=_title(panel),
            width=PANEL,
            height=PANEL,
        )
        for position, panel in enumerate(panels)
    ]
    charts += [_beyond_size(tables, observed, panel) for panel in panels if panel.rests]
    notes = [*_notes(study, observed, panels), *unlabelled_note(labels, (pair["name"] for pair in pairs))]
    title = f"{capitalised(observed.title)}, observed and expected"
    return Figure(title, side_by_side(charts), tables, notes, row_length(len(charts)) * PANEL + 60)


def _panels(sample: Sample, study: Study, metric: Observed, against: Words) -> list[_Panel]:
    from extval_db.analysis.predictors.registry import predictor_named, predictors
    from extval_db.analysis.residuals import compared
    from extval_db.analysis.scoring.judging import judge
    from extval_db.plots.expectations import known_limits, predictor_words

    wanted = [predictor_named(name) for name in dict.fromkeys(against)]
    if not len(metric.among(study.chosen)):
        raise NoData(f"No real network in the study set has {metric.name}.", RUN if sample.real else INGEST)
    usual = [one for one in predictors().values() if one.by_default]
    # Whether size alone explains a metric depends on all predictors, so all are judged, as in `validity`.
    scores = judge(study, metric, study.chosen, dict.fromkeys([*usual, *wanted]))
    limits, panels = known_limits(sample, metric), []
    for predictor in wanted or [one for one in usual if one.is_model]:
        pairs = [
            {"name": row["name"], "x": row["expected"], "y": row["observed"], "status": row["status"]}
            | {"bound": limits.get(row["network_id"])}
            for row in compared(study, metric, predictor.name, study.chosen)
        ]
        if pairs:
            own = scores[predictor.name] | {"predictor": predictor.name} if predictor.name in scores else {}
            panels.append(_Panel(predictor_words(sample, predictor), pairs, own, _rests(study, metric, own)))
        elif wanted:
            raise _nothing_expected(sample, metric, predictor.title, predictor.name)
    if not panels:
        raise _nothing_expected(sample, metric, "the grid or twins", "grid")
    return panels


def _rests(study: Study, metric: Observed, scores: Row) -> list[Row]:
    from extval_db.analysis.predictors.registry import predictor_named
    from extval_db.analysis.scoring.scores import left_by_size
    from extval_db.analysis.scoring.words import adds_to_size

    if not scores or not adds_to_size(scores):
        return []
    known = metric.among(study.chosen)
    forecast = predictor_named(scores["predictor"]).forecast(study, metric, known, known)
    assert forecast is not None
    ids, observed, expected = (part.tolist() for part in left_by_size(study, metric, known, forecast))
    return [{"name": study.names[one], "x": x, "y": y} for one, x, y in zip(ids, expected, observed, strict=True)]


def _beyond_size(tables: Tables, metric: Observed, panel: _Panel) -> Any:
    """Draw the very pairs whose rank correlation the verdict rests on."""
    import altair as alt

    unit = "" if metric.log_floor is None else " (log10)"
    across = Ruler.covering(f"expected beyond size{unit}", [pair["x"] for pair in panel.rests], "linear")
    up = Ruler.covering(f"observed beyond size{unit}", [pair["y"] for pair in panel.rests], "linear")
    score = f"Spearman {signed(panel.scores['spearman_adjusted'])}"
    return (
        tables.chart(panel.rests)
        .mark_circle(color=BLUE, size=0.6 * dot_size(len(panel.rests)), **translucent(0.65))
        .encode(**rulers(across, up), tooltip=tooltips(name="name", x=across.title, y=up.title))
        .properties(title=alt.Title(f"Beyond size, from {panel.predictor}", subtitle=score), width=PANEL, height=PANEL)
    )


def _nothing_expected(sample: Sample, metric: Observed, title: str, predictor: str) -> NoData:
    kind = {"grid": "model", "twin": "twin"}.get(predictor, "real")
    waiting = any(row["kind"] == kind and sample.status(row, metric.name) == "missing" for row in sample.everything)
    cause = f"Too few graphs have {metric.name} to expect anything from {title}."
    return NoData(cause, RUN if waiting else _REMEDIES.get(predictor, INGEST))


def _rulers(sample: Sample, metric: Observed, pairs: list[Row], log: Words) -> tuple[Ruler, Ruler]:
    """Both axes have one range and one scale, so that the diagonal is straight."""
    values = [pair[key] for pair in pairs for key in ("x", "y", "bound") if pair[key] is not None]
    usual: ScaleType = "linear" if metric.log_floor is None or min(values, default=0) < 0 else "log"
    ruler = Ruler.covering("", values, chosen_scale(log, "y" if "y" in log else "x", usual, metric.name, values))
    if any(pair["bound"] is not None for pair in pairs):
        ruler = ruler.widened(0, 0.04)  # room for the arrows
    expects_limit = any(pair["x"] is None for pair in pairs)
    hit_limit = any(pair["y"] is None and pair["bound"] is None for pair in pairs)
    return (
        replace(ruler, title=f"expected{unit_suffix(sample, metric.name)}", strip="limit" if expects_limit else None),
        replace(ruler, title=f"observed: {with_unit(sample, metric.name)}", strip="limit" if hit_limit else None),
    )


def _layers(tables: Tables, panel: _Panel, across: Ruler, up: Ruler, labels: Words, *, labelled: bool) -> list[Any]:
    axes = rulers(across, up, labelled=labelled)
    finished: list[Row] = []
    bounded: list[Row] = []
    stopped: list[Row] = []
    for pair in panel.pairs:
        height = pair["y"] if pair["bound"] is None else pair["bound"]
        dot = {"name": pair["name"], "x": across.place(pair["x"]), "y": up.place(height)}
        if pair["x"] is not None and pair["y"] is not None:
            finished.append(dot)
        else:
            note = FAILURE_WORDS.get(pair["status"], "expected to hit the limit")
            (stopped if pair["bound"] is None else bounded).append(dot | {"note": note})
    said = tooltips(name="name", note="status")
    return [
        tables.chart(finished)
        .mark_circle(color=BLUE, size=0.6 * dot_size(len(panel.pairs)), **translucent(0.65))
        .encode(**axes, tooltip=tooltips(name="name", x=across.title, y=up.title)),
        diagonal(tables, across, axes),
        *strips(tables, across, up, axes),
        crosses(tables, stopped).encode(**axes, tooltip=said),
        arrows(tables, bounded).encode(**axes, tooltip=said),
        *name_labels(tables, finished + bounded + stopped, labels, across, up, axes),
    ]


def _title(panel: _Panel) -> Any:
    import altair as alt

    from extval_db.analysis.scoring.words import share_text

    scores, lines = panel.scores, []
    if scores.get("within_2x") is not None:
        lines.append(f"{share_text(scores['within_2x'])} within a factor of 2")
    # A raw cost is drawn at each network's size, which the plain correlation is not.
    if scores.get("spearman") is not None and (not scores["raw_cost"] or scores["predictor"] in ("twin", "size")):
        lines.append(f"Spearman {signed(scores['spearman'])}")
    lines += [scores["verdict"]] if scores else []
    return alt.Title(f"From {panel.predictor} ({len(panel.pairs):,})", subtitle=lines or alt.Undefined)


def _notes(study: Study, metric: Observed, panels: list[_Panel]) -> list[str]:
    pairs = [pair for panel in panels for pair in panel.pairs]
    notes = ["A dot is a real network. Above the dashed line, its value is higher than expected."]
    if any(panel.scores.get("raw_cost") for panel in panels):
        notes.append("This cost grows with the size, which alone would line the dots up.")
    if any(panel.rests for panel in panels):
        notes.append("The verdict rests on the dots beyond size: both values, less what n and m alone give.")
    if stopped := {pair["name"] for pair in pairs if pair["y"] is None}:
        notes.append(f"{counted(len(stopped), 'network')} hit a limit.")
    if any(pair["bound"] is not None for pair in pairs):
        notes.append("An arrow starts at the limit: the true value lies above.")
    if any(pair["x"] is None or (pair["y"] is None and pair["bound"] is None) for pair in pairs):
        notes.append("A cross in a shaded strip is a run that hit its limit, or is expected to.")
    if lacking := len(study.chosen) - len({pair["name"] for pair in pairs}):
        notes.append(f"Left out, for lack of an observed or expected value: {counted(lacking, 'network')}.")
    return notes


FIGURES = [
    NamedFigure(
        "observed-expected",
        "A metric against what random graphs predict",
        observed_against_expected,
        (*ON_THE_MAP, "variant"),
    )
]
