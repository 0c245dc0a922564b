"""The terminal UI's SQL: what it reads beside the rows of `networks`, and the conditions that its filters stand for."""

import contextlib
import json
import re
import threading
from collections import defaultdict
from dataclasses import dataclass, field

from extval_db.catalog.questions import overview
from extval_db.catalog.questions.preview import stoppable
from extval_db.catalog.questions.snapshot import Snapshot
from extval_db.catalog.sqltext import fetch, literal
from extval_db.catalog.storage.failures import CatalogDamaged as CatalogDamaged
from extval_db.catalog.store import Store
from extval_db.measures.spec import Measure, Metric
from extval_db.rows import Rows

Bounds = tuple[float | None, float | None]
OPEN: Bounds = (None, None)
OVER_LIMIT = ("timeout", "memory")

_NUMERIC_TYPE = re.compile(r"U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|DOUBLE|FLOAT")
_FAILED_JOBS = """
    SELECT graph_id, measure, status FROM jobs SEMI JOIN measures
    ON jobs.measure = measures.name AND jobs.signature = measures.signature
    WHERE status NOT IN ('ok', 'undefined')
"""
_DEGREES = """
    SELECT degree, count(*) FROM (
        SELECT count(*) AS degree
        FROM (SELECT unnest([source, target]) AS vertex FROM edges WHERE graph_id = ?)
        GROUP BY vertex
    ) GROUP BY degree
"""


class AnnotatedSnapshot(Snapshot):
    """A snapshot that also knows why values are lacking, and what each metric declares.

    `failures` maps a column to the status of each job that failed to supply it, by position. `variants` and
    `originals` map the name of each twin of full size to its variant and to its real network.
    """

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        with store.reading() as connection:
            definitions = fetch(connection, "SELECT definition FROM measures").column("definition")
            failed = fetch(connection, _FAILED_JOBS).tuples
            twins = fetch(connection, "SELECT name, variant, twin_of FROM twins WHERE scale = 1").tuples
        measures = _readable(definitions)
        declared = {metric.name: metric for measure in measures for metric in measure.metrics}
        self.declared: dict[str, Metric] = {name: declared[name] for name in self.metrics if name in declared}
        self.variants: dict[str, str] = {name: variant for name, variant, _ in twins}
        self.originals: dict[str, str] = {name: original for name, _, original in twins}
        self.numeric = [
            name
            for name, kind in self.types.items()
            if _NUMERIC_TYPE.fullmatch(kind) and name not in ("graph_id", "network_id")
        ]
        positions = {graph_id: at for at, graph_id in enumerate(self.columns["graph_id"])}
        by_measure: dict[str, dict[int, str]] = defaultdict(dict)
        for graph_id, measure, status in failed:
            if graph_id in positions:  # else it came after the rows were read
                by_measure[measure][positions[graph_id]] = status
        self.failures: dict[str, dict[int, str]] = {
            column: by_measure[measure.name]
            for measure in measures
            for column in measure.column_names
            if measure.name in by_measure and column in self.columns
        }

    def metric_of(self, column: str) -> Metric | None:
        """Return the metric with this name, or else the first that is made from this column."""
        made_from = (metric for metric in self.declared.values() if metric.column == column)
        return self.declared.get(column) or next(made_from, None)


def _readable(definitions: list[str]) -> list[Measure]:
    """The registry would give the built-in ones too, but importing numba takes longer than the first screen may."""
    measures = []
    for text in definitions:
        with contextlib.suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
            measures.append(Measure.from_definition(json.loads(text)))
    return measures


def network_details(store: Store, name: str) -> Rows:
    """Return the rows of `Catalog.show` without its expected values, which take far longer."""
    return overview.show(store, name)


def vertices_by_degree(store: Store, graph_id: int, stop: threading.Event | None = None) -> dict[int, int]:
    with store.reading() as connection, stoppable(connection, stop):
        return dict(fetch(connection, _DEGREES, [graph_id]).tuples)


@dataclass(frozen=True)
class Half:
    """One side of a value on an axis. The value itself belongs to the upper one."""

    column: str
    split: float
    upper: bool

    @property
    def bounds(self) -> Bounds:
        return (self.split, None) if self.upper else (None, self.split)


@dataclass(frozen=True)
class Filter:
    """It is always applied as SQL, so its `where` selects exactly the rows on screen.

    Its columns are those of `networks`, whose names need no quotes.
    """

    ranges: dict[str, Bounds] = field(default_factory=dict)
    corner: tuple[Half, ...] = ()
    kind: str | None = None
    collection: str | None = None
    tag: str | None = None
    search: str = ""
    condition: str = ""

    @property
    def where(self) -> str:
        parts = [_between(name, bounds) for name, bounds in self.ranges.items()]
        parts += [f"{h.column} {'>=' if h.upper else '<'} {number_text(h.split)}" for h in self.corner]
        for template, text in [
            ("kind = {}", self.kind),
            ("collection = {}", self.collection),
            ("list_contains(tags, {})", self.tag),
            ("contains(lower(name), lower({}))", self.search),
        ]:
            parts.append(template.format(_text(text)) if text else "")
        if condition := self.condition.strip():
            closing = "\n)" if "--" in condition else ")"  # a comment would swallow the bracket
            parts.append(f"({condition}{closing}" if any(parts) else condition)
        return " AND ".join(filter(None, parts))

    def bounds(self, column: str) -> Bounds:
        """Return the part of an axis that it keeps."""
        return next((half.bounds for half in self.corner if half.column == column), self.ranges.get(column, OPEN))


def equals(column: str, text: str) -> str:
    return f"{column} = {_text(text)}"


def number_text(value: float | None) -> str:
    return "" if value is None else repr(value + 0.0).removesuffix(".0")


def _between(column: str, bounds: Bounds) -> str:
    low, high = map(number_text, bounds)
    if low and high:
        return f"{column} BETWEEN {low} AND {high}"
    return f"{column} >= {low}" if low else f"{column} <= {high}" if high else ""


def _text(text: str) -> str:
    """Control characters become calls, so that the SQL can be shown and pasted."""
    if text.isprintable():
        return literal(text)
    return "(" + " || ".join(literal(sign) if sign.isprintable() else f"chr({ord(sign)})" for sign in text) + ")"
