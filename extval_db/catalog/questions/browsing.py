"""The terminal UI's SQL: what it reads beside the rows of `networks`, and the conditions that its filters stand for."""

import threading
from dataclasses import dataclass, field

from extval_db.catalog.questions.preview import stoppable
from extval_db.catalog.sqltext import fetch, literal
from extval_db.catalog.storage.failures import CatalogDamaged as CatalogDamaged
from extval_db.catalog.store import Store

Bounds = tuple[float | None, float | None]
OPEN: Bounds = (None, None)

_DEGREES = """
    SELECT degree, count(*) FROM (
        SELECT count(*) AS degree
        FROM (SELECT unnest([source, target]) AS vertex FROM edges WHERE graph_id = ?)
        GROUP BY vertex
    ) GROUP BY degree
"""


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
