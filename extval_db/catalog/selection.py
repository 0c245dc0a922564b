"""Choose networks by name or by a SQL condition."""

import os
import re
from collections.abc import Iterable

from extval_db.catalog.measures.machines import warn_of_other_machines
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.catalog.storage.failures import user_sql
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.rows import Rows
from extval_db.support.type_checks import require_count, require_text


def as_names(names: str | Iterable[str] | None) -> list[str]:
    """Let a caller pass one name where several are allowed."""
    if names is None:
        return []
    given = list(names) if isinstance(names, Iterable) and not isinstance(names, str | bytes) else [names]
    for name in given:
        if not isinstance(name, str | os.PathLike):
            raise UsageError(f"Expected a name or a list of names, but got a value of type {type(name).__name__}.")
    return [*map(os.fspath, given)]


def resolve_names(connection: Connection, names: Iterable[str]) -> list[int]:
    """Return the network ids behind names and aliases."""
    known: dict[str, int] = dict(connection.execute("SELECT name, network_id FROM names").fetchall())
    try:
        return [known[name] for name in names]
    except KeyError as missing:
        raise unknown_name("network", missing.args[0], known) from None


def as_condition(where: str) -> str:
    """SQL would take any number but 0 for true, so that a slip such as `n` would choose every network."""
    refusal = "error('a condition must be true or false, such as n > 1000')"
    is_boolean = f"""typeof((\n{where}\n)) IN ('BOOLEAN', '"NULL"')"""
    return f"(\n{where}\n) AND CASE WHEN {is_boolean} THEN true ELSE {refusal} END"


def select(
    connection: Connection,
    columns: str = "*",
    where: str | None = None,
    names: str | Iterable[str] | None = None,
    tail: str = "",
    *,
    skip_retired: bool = False,
) -> Rows:
    """Return `columns` of the networks that meet `where` and, if any are given, have one of `names`.

    `skip_retired` leaves out old versions and their twins, unless the names or the condition ask for them.
    """
    for name, text in (("where", where), ("columns", columns), ("order_by", tail)):
        require_text(name, text, optional=True)
    conditions = [as_condition(where)] if where and where.strip() else ["true"]
    if wanted := as_names(names):
        conditions.append(f"network_id IN ({', '.join(map(str, resolve_names(connection, wanted)))})")
    elif skip_retired and not re.search(r"(?i)\b(retired|superseded_by)\b|@\d", where or ""):
        conditions.append("network_id NOT IN (SELECT network_id FROM retired_networks)")
    query = f"SELECT {columns} FROM networks WHERE {' AND '.join(conditions)} {tail}"
    with user_sql():
        if where and where.strip():  # on its own, so that a syntax error quotes the user's words
            connection.extract_statements(f"FROM networks WHERE {where}")
        if len(connection.extract_statements(query)) > 1:
            raise UsageError("A condition is one SQL expression, such as: locality > 0.5 AND kind = 'real'")
        return fetch(connection, query)


def warn_of_stale_results(connection: Connection) -> None:
    """Call this before showing values: the views keep those of edited code until the next run."""
    if connection.execute("""SELECT 1 FROM measures WHERE definition LIKE '%"fingerprint"%'""").fetchall():
        from extval_db.catalog.measures.definitions import catalog_measures, warn_of_old_numbering

        catalog_measures(connection)
        warn_of_old_numbering(connection)


def networks(
    store: Store,
    where: str | None = None,
    *,
    names: str | Iterable[str] | None = None,
    columns: str | Iterable[str] | None = None,
    order_by: str | None = None,
    limit: int | None = None,
) -> Rows:
    """Return rows of the view `networks`, with a warning if some hold the values of edited code."""
    require_text("order_by", order_by, optional=True)
    tail = f"ORDER BY {order_by}\n" if order_by else ""
    if limit is not None:
        require_count("limit", limit)
        tail += f"LIMIT {int(limit)}"
    with store.reading() as connection:
        warn_of_stale_results(connection)
        rows = select(connection, ", ".join(as_names(columns)) or "*", where, names, tail)
        if any(column.endswith("_seconds") for column in rows.columns):
            warn_of_other_machines(connection, rows.columns)
        return rows
