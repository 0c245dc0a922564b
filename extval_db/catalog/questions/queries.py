"""Users' SQL, and the named queries in `sql/queries/`."""

import re
from typing import Any

import duckdb

from extval_db.catalog.selection import warn_of_stale_results
from extval_db.catalog.sqltext import fetch, packaged
from extval_db.catalog.storage.failures import user_sql
from extval_db.catalog.storage.overwriting import refuse_overwriting
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.rows import Rows
from extval_db.support.hints import option


def named_queries() -> Rows:
    """Return the `name`, `description` and `sql` of each named query. `Catalog.sql` runs one by its name.

    >>> "failures" in named_queries().column("name")
    True
    """
    texts = {file.name.removesuffix(".sql"): file.read_text(encoding="utf-8") for file in packaged("queries")}
    rows = [(name, text.splitlines()[0].removeprefix("-- "), text) for name, text in texts.items()]
    return Rows(("name", "description", "sql"), rows)


def sql(store: Store, query: str, parameters: Any = None, *, write: bool = False) -> Rows:
    """Run SQL, or a named query. The catalog is read-only unless `write` is set."""
    named = {row["name"]: row["sql"] for row in named_queries()}
    query = query.strip()
    if not query:
        raise UsageError("The query is empty.")
    if re.fullmatch(r"[\w-]+", query) and query.lower() not in {"checkpoint", "vacuum", "describe", "show"}:
        if query not in named:
            raise unknown_name("named query", query, named)
        query = named[query]
    refuse_overwriting(query, parameters, write=write)
    if write:
        with store.reading():  # a mistyped path should not become a new catalog
            pass
    with (store.writing if write else store.reading)(file_access=True) as connection, user_sql():
        warn_of_stale_results(connection)
        try:
            rows = fetch(connection, query, parameters)
        except duckdb.InvalidInputException as error:
            if "read-only" in str(error):
                raise UsageError(f"This would change the catalog. Allow that with {option('write', True)}.") from None
            raise
        if write and re.search(r"\blabels\b", query, re.IGNORECASE):  # too many rows for a commit to compare
            from extval_db.catalog.graphs.labels import record_checksums

            record_checksums(connection)
        return rows
