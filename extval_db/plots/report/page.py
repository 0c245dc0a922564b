"""`report`: one page with the findings, the scores, the outliers and every figure. It needs no network."""

import os
import re
from collections.abc import Iterable
from datetime import date
from functools import partial
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from extval_db.analysis.predictors.registry import predictors
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.words import adds_to_size, bias_text, factor_text, share_text
from extval_db.analysis.selection import EVERYTHING, Selection
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.analysis.validity import COLUMNS, drop_metrics_on_the_axes
from extval_db.catalog.questions.credits import network_credits
from extval_db.catalog.selection import as_names
from extval_db.catalog.storage.failures import CatalogDamaged
from extval_db.catalog.store import Store
from extval_db.map import PAPER_MAP
from extval_db.output.safe_writing import write_whole
from extval_db.plots.figure import RUN, NoData
from extval_db.plots.figures.drawing import drawing_in_a_row
from extval_db.plots.figures.ladder import ladder_figure
from extval_db.plots.figures.properties import NEGATIVE_COLUMNS, as_text, negative_locality_rows
from extval_db.plots.plot import figure
from extval_db.plots.population import GENERATE, INGEST, MODEL_NAMES, Sample
from extval_db.plots.registry import figures
from extval_db.plots.report.answers import Answer, Details, answers, details, headline, typical_errors
from extval_db.plots.report.conditions import conditions
from extval_db.plots.report.explorer import explorer_data
from extval_db.plots.report.payload import Payload
from extval_db.plots.save import asset, check_target, script_json, vega_script
from extval_db.plots.statistics import signed
from extval_db.plots.wording import capitalised, unit_suffix
from extval_db.rows import Row, with_marks_spelled
from extval_db.support import hints
from extval_db.support.progress import counted, without_notices
from extval_db.version import __version__

_SECTIONS = {
    "Real networks": ["densities", "locality-clustering", "negative-locality"],
    "Models": ["model-parameters", "torus-square", "coloring-degree-20", "coloring-by-degree"],
    "Cliques and closure": ["pairs-few-cliques", "pairs-many-cliques", "degeneracy-closure"],
    "Estimators": ["estimator-error", "estimator-time"],
}
_ALL_IN_DETAIL_UP_TO, _IN_DETAIL_OF_MANY = 20, 6  # metrics
_MOST_DRAWINGS, _EDGES_DRAWN = 6, 2_000_000
_SCORE_COLUMNS = tuple(column for column in COLUMNS if column not in ("unit", "time_limit", "machine"))
_TONES = {verdicts.VALUES: "good", verdicts.WEAK: "fair", verdicts.NO_TREND: "poor"}
_TONES |= dict.fromkeys([verdicts.TREND, verdicts.TREND_AT_SIZE], "trend")


def report(
    store: Store,
    path: str | os.PathLike[str],
    metrics: str | Iterable[str] | None = None,
    selection: Selection = EVERYTHING,
) -> Path:
    if isinstance(path, str | os.PathLike):
        store.refuse_as_output(path)
    path = check_target(path, (".html", ".htm"))
    wanted, payload = as_names(metrics), Payload()
    sample = Sample(store, selection, wanted)
    study = sample.study
    with without_notices():  # the page itself says what is missing or censored
        drop_metrics_on_the_axes(study, insist=bool(wanted))
        found = answers(study, keep_order=bool(wanted))
        context = _findings(sample, payload, found, wanted) | _other_figures(sample, payload) | _about(sample, study)
        explored = [one.metric for one in found if one.has_values] or [one.metric for one in found[:1]]
        data = explorer_data(sample, payload, explored) if sample.real and explored else {}
    context |= {"explored": data.get("metrics"), "credits": _credits(sample, payload), "left_out": payload.lacking}
    data |= {"specs": payload.specs, "tables": payload.tables, "columns": payload.columns}
    data["drawn"] = [entry["network"] for entry in context["drawings"]]
    scripts = [vega_script(), *map(asset, ("export.js", "report.js", "explorer.js"))]
    page = _template().render(**context, style=asset("report.css"), scripts=scripts, data=script_json(data))
    write_whole(path, page)
    return path


def _findings(sample: Sample, payload: Payload, found: list[Answer], wanted: list[str]) -> Row:
    measured = [answer for answer in found if answer.has_values]
    chosen = measured if len(measured) <= _ALL_IN_DETAIL_UP_TO else measured[:_IN_DETAIL_OF_MANY]
    detailed, said = details(sample.study, chosen), headline(measured)
    scores = [row for answer in measured for row in answer.scores.values()]
    ranks = [row for one in detailed.values() for row in one.ranking.values()]
    payload.table("scores", scores, _SCORE_COLUMNS)
    payload.table("generators", ranks, ("model", *_SCORE_COLUMNS, "rank", "tied_with_best"))
    return {
        "headline": said,
        "lack": None if said else _what_is_missing(sample),
        "typical": typical_errors(measured),
        "runs": conditions(sample),
        "metrics": [_article(sample, payload, one, detailed[one.metric.name], one is chosen[0]) for one in chosen],
        "others": measured[len(chosen) :],
        "unmeasured": [one.metric.name for one in found if not one.has_values and _is_asked_for(one, wanted)],
        "any_limit": any(row["censored"] or row["censored_models"] for row in scores),
        "ranked": list(dict.fromkeys(row["model"] for row in ranks if "rank" in row)),
        "drawings": _drawings(sample, payload, detailed),
    }


def _is_asked_for(answer: Answer, wanted: list[str]) -> bool:
    """A built-in measure is part of the study only if it is named, or has run on some graph."""
    return bool(wanted or answer.metric.measure.origin or np.isfinite(answer.metric.values).any())


def _article(sample: Sample, payload: Payload, answer: Answer, detail: Details, leads: bool) -> Row:
    """The figure of observed and expected values is for the metric that opens the page, and for users' own."""
    name = answer.metric.name
    article: Row = {"name": name, "title": capitalised(answer.metric.title), "answer": answer, "details": detail}
    article["unit"] = unit_suffix(sample, name)
    article["map"] = payload.picture(f"map-{name}", _plot_call(name), partial(figure, sample, name))
    if leads or answer.metric.measure.origin is not None:
        draw = partial(figure, sample, "observed-expected", metric=name)
        call = _plot_call("observed-expected", metric=name)
        article["expected"] = payload.picture(f"observed-expected-{name}", call, draw)
    if detail.ladder is not None:
        draw = partial(ladder_figure, detail.ladder)
        article["ladder"] = payload.picture(f"ladder-{name}", hints.command("explain", name), draw)
    payload.table(f"outliers-{name}", detail.outliers)
    return article


def _drawings(sample: Sample, payload: Payload, detailed: dict[str, Details]) -> list[Row]:
    """Draw the largest outlier of each metric, then the second largest, and so on while there is room."""
    missed: dict[str, list[str]] = {}
    lists = [[(row["name"], metric) for row in one.outliers] for metric, one in detailed.items()]
    for name, metric in filter(None, chain.from_iterable(zip_longest(*lists))):
        missed.setdefault(name, []).append(metric)
    snapshot, entries, edges_left = sample.study.snapshot, [], _EDGES_DRAWN
    for name, metrics in missed.items():
        edges = snapshot.columns["m"][snapshot.positions[name]]
        if edges > edges_left:
            continue
        draw = partial(drawing_in_a_row, sample, name)
        try:
            entry = payload.picture(f"drawing-{name}", hints.command("plot", network=name), draw)
        except CatalogDamaged as damage:  # the stored values are sound all the same
            payload.lacking["drawings"] = NoData(str(damage))
            break
        entries.append((entry or {}) | {"network": name, "metrics": metrics})
        edges_left -= edges
        if len(entries) == _MOST_DRAWINGS:
            break
    return entries


def _other_figures(sample: Sample, payload: Payload) -> Row:
    """A figure without data is left out, and so is a section without figures."""
    sections = {
        title: list(filter(None, (_named(sample, payload, name) for name in names)))
        for title, names in _SECTIONS.items()
    }
    footprint = _named(sample, payload, "footprint")
    return {"footprint": footprint, "sections": {title: entries for title, entries in sections.items() if entries}}


def _named(sample: Sample, payload: Payload, name: str) -> Row | None:
    about = {"name": name, "heading": figures()[name].meaning}
    if name == "negative-locality" and any(row["distance_locality"] is not None for row in sample.real):
        rows, notes = negative_locality_rows(sample)
        payload.table(name, rows)
        return about | {"call": _plot_call(name), "notes": notes, "header": NEGATIVE_COLUMNS, "rows": as_text(rows)}
    entry = payload.picture(name, _plot_call(name), partial(figure, sample, name))
    return entry and about | entry


def _credits(sample: Sample, payload: Payload) -> list[Row]:
    """Return the networks of this report of which more than the name is known."""
    shown = {row["name"] for row in sample.real}
    rows = [row for row in network_credits(sample.store) if row["name"] in shown]
    credited = [row for row in rows if any(value is not None for key, value in row.items() if key != "name")]
    payload.table("credits", credited)
    return credited


def _plot_call(name: str, **options: Any) -> str:
    return hints.command("plot", name, **options)


def _about(sample: Sample, study: Study) -> Row:
    counts = [
        counted(len(sample.real), "real network") + " in the study set",
        counted(len(sample.models), "model graph"),
    ]
    if study.variant:
        counts.append(f"twins of the variant {study.variant}")
    return {
        "counts": counts,
        "catalog": sample.store.path.name,
        "where": sample.where,
        "models": study.selection.models if study.selection.models != sample.where else None,
        "axes": sample.map.columns,
        "on_paper_map": sample.map == PAPER_MAP,
        "networks": {row["name"] for row in sample.real},
        "has_twins": bool(study.variant),
        "titles": {name: metric.title for name, metric in study.metrics.items()},
        "more_detail": hints.option("metrics", "NAME"),
        "predictors": predictors(),
        "model_names": MODEL_NAMES,
        "tones": _TONES,
        "version": __version__,
        "today": date.today().isoformat(),
    }


def _what_is_missing(sample: Sample) -> NoData:
    remedy = INGEST if len(sample.real) < FEWEST_NETWORKS else RUN if sample.models else GENERATE
    cause = f"A score needs {FEWEST_NETWORKS} unrelated real networks, and a grid or twins, all of them measured."
    return NoData(cause, remedy)


def _three_digits(value: float) -> str:
    return f"{value:,.0f}" if value == int(value) or abs(value) >= 100 else f"{value:#.3g}".rstrip(".")


def _as_shown(value: Any) -> Any:
    """Spell a name as the page's data do. Markup, a subclass of str, is finished."""
    return with_marks_spelled(value) if type(value) is str else value


def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True, finalize=_as_shown)
    environment.filters |= {
        "as_shown": _as_shown,
        "score": lambda value: "–" if value is None else signed(value),
        "number": lambda value: "–" if value is None else _three_digits(value).replace("-", "−"),
        "share": share_text,
        "factor": factor_text,
        "bias": lambda row: (bias_text(row) or "–").replace("-", "−"),
        "sentences": re.compile(r"(?<=\.) (?=[A-Z\d])").split,
        "words": re.compile(r"([,.;:)]*(?:\s+\(?|$))").split,
        "call": lambda text: text.strip("`"),
    }
    environment.tests["adding_to_size"] = adds_to_size
    return environment.from_string(asset("report.html"))
