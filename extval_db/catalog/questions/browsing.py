"""The terminal UI's SQL: what it reads beside the rows of `networks`, and the conditions that its filters stand for."""

from dataclasses import dataclass, field

from extval_db.catalog.sqltext import fetch, literal
from extval_db.catalog.storage.failures import CatalogDamaged as CatalogDamaged
from extval_db.catalog.store import Store
from extval_db.rows import Rows

Bounds = tuple[float | None, float | None]
OPEN: Bounds = (None, None)


def latest_failures(store: Store, limit: int) -> Rows:
    query = """
        SELECT name, measure, status, message FROM results WHERE status NOT IN ('ok', 'undefined')
        ORDER BY finished_at DESC, name, measure LIMIT ?
    """
    with store.reading() as connection:
        return fetch(connection, query, [limit])


def version_dates(store: Store) -> dict[str, str]:
    """Return the day of each version's first run, by its label, for the measures that have several."""
    query = """
        SELECT measure || '@' || number, strftime(first_run, '%Y-%m-%d') FROM measure_versions
        QUALIFY count(*) OVER (PARTITION BY measure) > 1 ORDER BY measure, number
    """
    with store.reading() as connection:
        return dict(fetch(connection, query).tuples)


@dataclass(frozen=True)
class Contents:
    """How far the networks of a catalog went. A removed network's number can be given again, so the time counts too."""

    highest_id: int
    latest_microsecond: int


def contents_since(store: Store, earlier: Contents | None) -> tuple[Contents, int]:
    """Return the present contents, and the highest number of a network that was there earlier."""
    query = """
        SELECT coalesce(max(network_id), 0), coalesce(max(added), 0),
            coalesce(max(network_id) FILTER (network_id <= ? AND added <= ?), 0)
        FROM (SELECT network_id, epoch_us(min(added_at)) AS added FROM names GROUP BY network_id)
    """
    earlier = earlier or Contents(0, 0)
    with store.reading() as connection:
        [(highest, latest, seen)] = fetch(connection, query, [earlier.highest_id, earlier.latest_microsecond]).tuples
    return Contents(highest, latest), seen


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
    above_id: int | None = None  # keeps the networks that arrived after this one

    @property
    def where(self) -> str:
        parts = [_between(name, bounds) for name, bounds in self.ranges.items()]
        parts += [f"{h.column} {'>=' if h.upper else '<'} {number_text(h.split)}" for h in self.corner]
        parts += [] if self.above_id is None else [f"network_id > {self.above_id}"]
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
