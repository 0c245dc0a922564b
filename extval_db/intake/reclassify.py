"""`model reclassify`: mend what kind of graph an ingested one is."""

from collections.abc import Iterable

from extval_db.catalog.reclassifying import set_model
from extval_db.catalog.selection import as_names, select
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.intake.duplicates import DuplicateFinder
from extval_db.models.names import checked_model_name
from extval_db.rows import Rows
from extval_db.support.hints import option
from extval_db.support.progress import counted, notices


def reclassify(store: Store, model: str, names: str | Iterable[str] | None = None, *, where: str | None = None) -> Rows:
    """See `Catalog.reclassify`."""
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
