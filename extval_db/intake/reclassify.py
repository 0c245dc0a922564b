"""`model reclassify`: mend what kind of graph an ingested one is."""

from collections.abc import Iterable

from extval_db.catalog.graphs.reclassifying import set_model, standing_by_name, verdict
from extval_db.catalog.selection import as_names, select
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.intake.duplicates import DuplicateFinder
from extval_db.models.names import checked_model_name
from extval_db.rows import Row, Rows
from extval_db.support.hints import option
from extval_db.support.progress import counted, notices

_KNOWN = ("unchanged", "extended", "alias")


def reclassify(store: Store, model: str, names: str | Iterable[str] | None = None, *, where: str | None = None) -> Rows:
    """Make the chosen networks graphs of `model`, which may be `real`."""
    target = None if model == "real" else checked_model_name(model)
    names = as_names(names)
    if not names and not (isinstance(where, str) and where.strip()):
        raise UsageError(f"Name the networks, or choose them with {option('where')}.")
    with store.reading() as connection:
        chosen = select(connection, "name, tags", where, names)
    with store.writing() as connection:
        rows = set_model(connection, chosen.column("name"), target)
    if target is None:
        with DuplicateFinder(store) as finder:
            finder.link()
        if tagged := sum("synthetic" in tags for tags in chosen.column("tags")):
            notices.info("The tag synthetic keeps %s out of the study set.", counted(tagged, "network"))
    return rows


def adopt_known(store: Store, rows: Rows, model: str, *, dry_run: bool = False) -> Rows:
    """Finish an ingest for a model: the files that were ingested before, as something else, become its graphs.

    A new name of a graph that is known from elsewhere changes nothing, and its row says so.
    """
    known = [row["name"] for row in rows if row["status"] in _KNOWN]
    if not known or not store.exists():
        return rows
    with store.reading() as connection:
        standing = standing_by_name(connection)
    again = [row["name"] for row in rows if row["status"] in ("unchanged", "extended") and row["name"] in standing]
    changed = {name for name in again if standing[name]["is_first"] and verdict(standing[name], model) == "changed"}
    if changed and not dry_run:
        with store.writing() as connection:
            set_model(connection, changed, model)

    def explained(row: Row) -> Row:
        before = standing.get(row["name"]) if row["status"] in _KNOWN else None
        if before is None or verdict(before, model) == "unchanged":
            return row
        what = {"real": "a real network", "twin": "a twin"}.get(before["kind"], f"a graph of {before['model']}")
        remark = f"it was {what}, and is now a graph of {model}" if row["name"] in changed else f"it stays {what}"
        return row | {"message": "; ".join(filter(None, [row["message"], remark]))}

    return Rows.from_dicts(rows.columns, map(explained, rows))
