"""`report`: one page with the scores, the outliers and every figure. It needs no network."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2

from extval_db.analysis.outliers import outliers
from extval_db.analysis.scoring import verdicts as scores
from extval_db.analysis.study import FEWEST_NETWORKS
from extval_db.analysis.validity import validity
from extval_db.catalog.store import Store
from extval_db.plots.figure import Figure, NoData
from extval_db.plots.figure_names import FIGURES
from extval_db.plots.figures.properties import NEGATIVE_COLUMNS, negative_locality_rows
from extval_db.plots.plot import figure
from extval_db.plots.population import GENERATE, INGEST, Sample
from extval_db.plots.report.explorer import brush_map, table_rows
from extval_db.plots.save import EMBED_OPTIONS, check_target, script_json, specification, vega_script
from extval_db.plots.statistics import signed
from extval_db.rows import Row
from extval_db.support.progress import counted, notices
from extval_db.version import __version__

_SECTIONS = {
    "Real networks": ["densities", "locality-clustering", "negative-locality"],
    "Models": ["model-parameters", "torus-square", "coloring-degree-20", "coloring-by-degree"],
    "Cliques and closure": ["pairs-few-cliques", "pairs-many-cliques", "degeneracy-closure"],
    "Estimators": ["estimator-error", "estimator-time"],
}
_TONES = {scores.VALUES: "good", scores.TREND: "good", scores.WEAK: "fair", scores.NO_TREND: "poor"}
_PREDICTORS = {"grid": "model grid", "twin": "twins", "real": "real networks"}
_OUTLIERS = 5


def report(store: Store, path: str | os.PathLike[str], *, where: str | None = None) -> Path:
    """Write the page, and return its path."""
    store.refuse_as_output(path)
    path = check_target(path, (".html", ".htm"))
    sample, payload = Sample(store, where, as_scored=True), _Payload()
    with _without_notices():
        scored = _scores(sample)
        farthest = {name: _outliers(sample, name, rows["grid"]) for name, rows in scored.items()}
    metrics = [
        _entry(payload, name, metric.meaning, partial(figure, sample, name))
        | {"scores": scored[name], "outliers": farthest[name]}
        for name in scored
        for metric in [sample.metrics[name]]
    ]
    sections = {title: [_named(sample, payload, name) for name in names] for title, names in _SECTIONS.items()}
    explored = [name for name in scored if any(row[name] is not None for row in sample.real)] or list(scored)[:1]
    maps = {name: payload.add(brush_map(sample, name)) for name in explored if sample.real}
    data = {"maps": maps, "networks": payload.pack(table_rows(sample)), "options": EMBED_OPTIONS}
    page = _template().render(
        answer=_answer(sample, [rows["grid"] for rows in scored.values()]),
        real=counted(len(sample.real), "real network"),
        models=counted(len(sample.models), "model graph"),
        catalog=store.path.name,
        where=sample.where,
        metrics=metrics,
        sections=sections,
        maps=maps,
        ingest=INGEST,
        predictors=_PREDICTORS,
        tones=_TONES,
        version=__version__,
        today=date.today().isoformat(),
        style=_asset("report.css"),
        script=_asset("report.js"),
        vega=vega_script(),
        data=script_json(data | {"specs": payload.specs, "columns": list(map(list, payload.columns))}),
    )
    path.write_text(page, encoding="utf-8")
    return path


class _Payload:
    """The charts' data, by column. Names and positions recur in most figures, and are stored once."""

    def __init__(self) -> None:
        self.specs: list[dict[str, Any]] = []
        self.columns: dict[tuple[Any, ...], int] = {}

    def add(self, drawn: Figure) -> int:
        spec = specification(drawn.chart(titled=False))
        spec["datasets"] = {name: self.pack(rows) for name, rows in spec["datasets"].items()}
        self.specs.append(spec)
        return len(self.specs) - 1

    def pack(self, rows: list[Row]) -> dict[str, Any]:
        names = dict.fromkeys(name for row in rows for name in row)
        fields = {name: tuple(row.get(name) for row in rows) for name in names}
        numbers = {name: self.columns.setdefault(values, len(self.columns)) for name, values in fields.items()}
        return {"length": len(rows), "fields": numbers}


def _entry(payload: _Payload, name: str, title: str, draw: Callable[[], Figure]) -> Row:
    try:
        drawn = draw()
    except NoData as lack:
        return {"name": name, "title": title, "lack": lack}
    return {"name": name, "title": title, "notes": drawn.notes, "chart": payload.add(drawn)}


def _named(sample: Sample, payload: _Payload, name: str) -> Row:
    title = FIGURES[name].meaning
    if name == "negative-locality" and any(row["distance_locality"] is not None for row in sample.real):
        rows, notes = negative_locality_rows(sample)
        return {"name": name, "title": title, "notes": notes, "header": NEGATIVE_COLUMNS, "rows": rows}
    return _entry(payload, name, title, partial(figure, sample, name))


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


def _scores(sample: Sample) -> dict[str, dict[str, Row]]:
    """Return the rows by metric and predictor, the metric that the grid follows best first."""
    rows: dict[str, dict[str, Row]] = defaultdict(dict)
    for row in validity(sample.store, **sample.scope):
        rows[row["metric"]][row["predictor"]] = row
    return dict(sorted(rows.items(), key=lambda one: -(one[1]["grid"]["spearman"] or -2)))


def _outliers(sample: Sample, metric: str, grid: Row) -> list[Row]:
    return list(outliers(sample.store, metric, limit=_OUTLIERS, **sample.scope)) if grid["networks"] else []


def _answer(sample: Sample, grid: list[Row]) -> Row:
    scored = [row for row in grid if row["mae"] is not None]
    if not scored:
        command = INGEST if len(sample.real) < FEWEST_NETWORKS else "extval run" if sample.grid().configurations else ""
        cause = f"A score needs {FEWEST_NETWORKS} measured real networks and a grid of measured model graphs."
        return {"headline": "There is too little data to say.", "lack": NoData(cause, command or GENERATE)}
    groups = defaultdict(list)
    for row in scored:
        groups[row["verdict"]].append(row["metric"])
    values, trend = len(groups.get(scores.VALUES, ())), len(groups.get(scores.TREND, ()))
    headline = f"The models predict the trend of {values + trend or 'none'} of {counted(len(scored), 'metric')}"
    return {
        "headline": headline + (f", and the values of {values or 'none'}." if values + trend else "."),
        "groups": groups,
    }


def _three_digits(value: float) -> str:
    return f"{value:,.0f}" if value == int(value) or abs(value) >= 100 else f"{value:#.3g}".rstrip(".")


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "score": lambda value: "–" if value is None else signed(value),
        "number": lambda value: "–" if value is None else _three_digits(value).replace("-", "−"),
    }
    return environment.from_string(_asset("report.html"))
