"""`report`: one page with the findings, the scores, the outliers and every figure. It needs no network."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from extval_db.analysis.predictors.registry import predictors
from extval_db.analysis.scoring import verdicts
from extval_db.analysis.scoring.words import bias_text, factor_text, share_text
from extval_db.analysis.selection import EVERYTHING, Selection
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.analysis.validity import drop_metrics_on_the_axes
from extval_db.catalog.selection import as_names
from extval_db.catalog.store import Store
from extval_db.map import PAPER_MAP
from extval_db.output.safe_writing import write_whole
from extval_db.plots.figure import RUN, NoData
from extval_db.plots.figures.ladder import ladder_figure
from extval_db.plots.figures.properties import NEGATIVE_COLUMNS, negative_locality_rows
from extval_db.plots.plot import figure
from extval_db.plots.population import GENERATE, INGEST, MODEL_NAMES, Sample
from extval_db.plots.registry import figures
from extval_db.plots.report.answers import Answer, answers, headline
from extval_db.plots.report.explorer import brush_map, table_rows
from extval_db.plots.report.payload import Payload
from extval_db.plots.save import EMBED_OPTIONS, check_target, script_json, vega_script
from extval_db.plots.statistics import signed
from extval_db.plots.wording import capitalised
from extval_db.rows import Row
from extval_db.support import hints
from extval_db.support.progress import counted, notices
from extval_db.version import __version__

_SECTIONS = {
    "Real networks": ["densities", "locality-clustering", "negative-locality"],
    "Models": ["model-parameters", "torus-square", "coloring-degree-20", "coloring-by-degree"],
    "Cliques and closure": ["pairs-few-cliques", "pairs-many-cliques", "degeneracy-closure"],
    "Estimators": ["estimator-error", "estimator-time"],
}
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
    with _without_notices():
        drop_metrics_on_the_axes(study, insist=bool(wanted))
        found = answers(study, keep_order=bool(wanted))
        measured = [answer for answer in found if answer.has_values]
        said = headline(measured)
        context = {
            "headline": said,
            "lack": None if said else _what_is_missing(sample),
            "metrics": [_article(sample, payload, one, leads=one is measured[0]) for one in measured],
            "unmeasured": [one.metric.name for one in found if not one.has_values],
            "footprint": payload.picture(_plot_call("footprint"), partial(figure, sample, "footprint")),
            "sections": {
                title: [_named(sample, payload, name) for name in names] for title, names in _SECTIONS.items()
            },
        }
    explored = [answer.metric.name for answer in measured or found[:1]]
    maps = {name: payload.add(brush_map(sample, name)) for name in explored if sample.real}
    data: Row = {"maps": maps, "networks": payload.pack(table_rows(sample)), "axes": sample.map.columns}
    data["overLimit"] = {name: -1 if one.metric.higher_is_better else 1 for name, one in study.metrics.items()}
    data |= {"specs": payload.specs, "columns": list(map(list, payload.columns)), "options": EMBED_OPTIONS}
    page = _template().render(
        **context,
        **_about(sample, study),
        maps=maps,
        any_limit=any(row["censored"] or row["censored_models"] for one in measured for row in one.scores.values()),
        ranked=list(dict.fromkeys(model for one in measured for model, row in one.ranking.items() if "rank" in row)),
        style=_asset("report.css"),
        script=_asset("report.js"),
        vega=vega_script(),
        data=script_json(data),
    )
    write_whole(path, page)
    return path


def _article(sample: Sample, payload: Payload, answer: Answer, *, leads: bool) -> Row:
    """The figure of observed and expected values is for the metric that opens the page, and for users' own."""
    name, ladder = answer.metric.name, answer.ladder
    article = {"name": name, "title": capitalised(answer.metric.title), "answer": answer}
    article["map"] = payload.picture(_plot_call(name), partial(figure, sample, name))
    if leads or answer.metric.measure.origin is not None:
        draw = partial(figure, sample, "observed-expected", metric=name)
        article["expected"] = payload.picture(_plot_call("observed-expected", metric=name), draw)
    if ladder is not None:
        article["ladder"] = payload.picture(hints.command("explain", name), partial(ladder_figure, ladder))
    return article


def _named(sample: Sample, payload: Payload, name: str) -> Row:
    entry = {"name": name, "heading": figures()[name].meaning}
    if name == "negative-locality" and any(row["distance_locality"] is not None for row in sample.real):
        rows, notes = negative_locality_rows(sample)
        return entry | {"call": _plot_call(name), "notes": notes, "header": NEGATIVE_COLUMNS, "rows": rows}
    return entry | payload.picture(_plot_call(name), partial(figure, sample, name))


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
        "ingest": INGEST,
        "explain": hints.command("explain", next(iter(study.metrics), "METRIC"), compute=True),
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


@contextmanager
def _without_notices() -> Iterator[None]:
    """The page itself says what is missing or censored; the analysis would repeat it for each metric."""

    def drop(record: object) -> bool:
        return False

    notices.addFilter(drop)
    try:
        yield
    finally:
        notices.removeFilter(drop)


def _three_digits(value: float) -> str:
    return f"{value:,.0f}" if value == int(value) or abs(value) >= 100 else f"{value:#.3g}".rstrip(".")


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "score": lambda value: "–" if value is None else signed(value),
        "number": lambda value: "–" if value is None else _three_digits(value).replace("-", "−"),
        "share": share_text,
        "factor": factor_text,
        "bias": lambda row: (bias_text(row) or "–").replace("-", "−"),
        "sentences": re.compile(r"(?<=\.) (?=[A-Z\d])").split,
        "call": lambda text: text.strip("`"),
    }
    return environment.from_string(_asset("report.html"))
