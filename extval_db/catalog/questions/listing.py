"""`list`: rows of `networks`, in which a run that hit its limit is the worst outcome and no missing value."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.catalog.selection import as_names, networks
from extval_db.catalog.sqltext import Connection, fetch, identifier, literal
from extval_db.catalog.store import Store
from extval_db.measures.spec import Measure
from extval_db.rows import Rows
from extval_db.support.type_checks import require_text

STATUS_ENDING = "_status"
_TOKEN = re.compile(r"""'(?:[^']|'')*'|"(?P<quoted>(?:[^"]|"")*)"|(?<![\w.])(?P<bare>\w+)\b(?!\s*\()""")
_FAILED = """
    SELECT measure, status, other_machine, list(network_id) AS ids FROM results
    WHERE status NOT IN ('ok', 'undefined') GROUP BY ALL
"""


@dataclass(frozen=True)
class Gaps:
    """The networks on which a failed job left one column empty."""

    column: str
    by_status: dict[str, list[int]]
    higher_is_better: bool

    @property
    def ranked_sql(self) -> str:
        """The column, with a job over its limit as worse than any value."""
        stopped = [one for status in OVER_LIMIT for one in self.by_status.get(status, [])]
        if not stopped:
            return identifier(self.column)
        worst = "-inf" if self.higher_is_better else "inf"
        return f"coalesce({identifier(self.column)}, CASE WHEN {_among(stopped)} THEN '{worst}'::DOUBLE END)"

    @property
    def status_sql(self) -> str:
        cases = " ".join(f"WHEN {_among(ids)} THEN {literal(status)}" for status, ids in self.by_status.items())
        name = identifier(self.column + STATUS_ENDING)
        return f"CASE WHEN {identifier(self.column)} IS NOT NULL THEN 'ok' {cases} END AS {name}"


def listing(
    store: Store,
    where: str | None,
    *,
    names: str | Iterable[str] | None,
    columns: str | Iterable[str] | None,
    order_by: str | None,
    limit: int | None,
    statuses: bool,
) -> Rows:
    require_text("order_by", order_by, optional=True)
    gaps = {}
    if order_by or statuses:
        with store.reading() as connection:
            gaps = _gaps_by_column(connection)
    listed = as_names(columns) or ["*"]
    if statuses:
        listed += _status_columns(",".join(listed), gaps)
    return networks(
        store, where, names=names, columns=listed, order_by=_worst_ranked(order_by or "", gaps), limit=limit
    )


def _gaps_by_column(connection: Connection) -> dict[str, Gaps]:
    """Return the gaps of each column that has some, by its name in lower case."""
    failed = fetch(connection, _FAILED)
    query = "SELECT definition FROM measures WHERE list_contains(?::VARCHAR[], name)"
    found = {}
    for text in fetch(connection, query, [failed.column("measure")]).column("definition"):
        measure = Measure.from_definition(json.loads(text))
        rewarded = {name for one in measure.metrics if one.higher_is_better for name in (one.name, one.column)}
        for column in measure.column_names:
            is_of_one_machine = column in (f"{measure.name}_seconds", f"{measure.name}_memory")
            by_status: dict[str, list[int]] = defaultdict(list)
            for row in failed:
                if row["measure"] == measure.name and not (is_of_one_machine and row["other_machine"]):
                    by_status[row["status"]] += row["ids"]
            if by_status:
                found[column.lower()] = Gaps(column, by_status, column in rewarded)
    return found


def _worst_ranked(order_by: str, gaps: dict[str, Gaps]) -> str:
    """Return an ORDER BY clause in which each column with gaps ranks its stopped jobs worst."""

    def ranked(token: re.Match[str]) -> str:
        name = (token["bare"] or token["quoted"] or "").lower()
        return gaps[name].ranked_sql if name in gaps else token[0]

    return _TOKEN.sub(ranked, order_by)


def named_in(sql: str) -> list[str]:
    """Return the words of an expression that could be columns, in lower case."""
    return [name.lower() for token in _TOKEN.finditer(sql) if (name := token["bare"] or token["quoted"])]


def _status_columns(columns: str, gaps: dict[str, Gaps]) -> list[str]:
    """Return the SQL of a column of statuses, for each of the listed `columns` that has gaps."""
    listed = {name.strip().strip('"').lower() for name in columns.split(",")}
    return [one.status_sql for name, one in gaps.items() if name in listed or "*" in listed]


def _among(ids: Iterable[int]) -> str:
    return f"network_id IN ({', '.join(map(str, ids))})"
