"""Tell the user where the answers of solvers disagree."""

from collections.abc import Iterable

from extval_db.catalog.measures.answers import disputes, unanswered
from extval_db.catalog.measures.definitions import named_measures, stored_measures
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.rows import Rows
from extval_db.support.hints import command, option
from extval_db.support.progress import notices

_COLUMNS = ("name", "answer", "measures", "message")
Names = str | Iterable[str] | None


def list_disputes(store: Store, measures: list[str], where: str | None, names: Names) -> Rows:
    with store.reading() as connection:
        known = stored_measures(connection)
        wanted = named_measures(measures, known) or list(known)
        found = [one for one in disputes(connection, known) if one.measures.intersection(wanted)]
        chosen = set(select(connection, "network_id", where, names).column("network_id")) if found else set()
    rows = [(one.name, one.key, sorted(one.measures), one.message) for one in found if one.network_id in chosen]
    return Rows(_COLUMNS, rows)


def warn_of_disputes(store: Store, measures: list[str], where: str | None, names: Names) -> None:
    with store.reading() as connection:
        for measure, key in unanswered(connection, stored_measures(connection)):
            notices.warning("%s gives no value %s, so its %s is not checked.", measure, key, option("answer"))
    rows = list_disputes(store, measures, where, names)
    for row in rows:
        notices.warning("The answers on %s disagree: %s.", row["name"], row["message"])
    if any("@" in message for message in rows.column("message")):
        notices.info("If an earlier version was wrong, %s deletes its results.", command("remove_measure", "NAME@N"))
