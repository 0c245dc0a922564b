"""`residuals`: each real network against the model grid."""

from collections.abc import Iterable

from extval_db.analysis import study
from extval_db.catalog.sqltext import fetch
from extval_db.catalog.store import Store
from extval_db.rows import Rows


def residuals(
    store: Store, metric: str | Iterable[str] | None = None, *, where: str | None = None, models: str | None = None
) -> Rows:
    """See `Catalog.residuals`."""
    with store.reading() as connection:
        names = study.metric_names(connection, metric)
        chosen = set(study.study_set(connection, where).column("graph_id"))
        source = study.residuals_source(connection, names, models)
        rows = fetch(connection, f"FROM {source} ORDER BY metric, graph_id")
    position = rows.columns.index("graph_id")
    return Rows(rows.columns, [values for values in rows.tuples if values[position] in chosen], rows.types)
