"""What an analysis reads from the catalog: the chosen real networks, and each metric's values."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from extval_db.analysis.neighbourhood import numbers
from extval_db.catalog.selection import as_names, select, warn_of_stale_results
from extval_db.catalog.sqltext import Connection, fetch, identifier, literal
from extval_db.errors import UsageError, unknown_name
from extval_db.graph import Array
from extval_db.rows import Rows
from extval_db.support.progress import counted, notices

FEWEST_NETWORKS = 10
NO_GRID = "Add model graphs with `extval generate preset demo`, then `extval run`."


@dataclass(frozen=True)
class MetricValues:
    """One metric on every graph. The arrays are indexed by `graph_id`."""

    name: str
    values: Array  # NaN where there is none
    censored: Array  # the job hit its time or memory limit
    log_floor: float | None

    def on_scale(self, values: Array) -> Array:
        """Return values on the scale on which they are scored, as the SQL macro of this name does."""
        return values if self.log_floor is None else np.log10(np.maximum(values, self.log_floor))

    def from_scale(self, value: float) -> float:
        if self.log_floor is None:
            return value
        # Only zero was raised to the floor, which is half of the smallest other value.
        return 0.0 if 10**value < 1.001 * self.log_floor else float(f"{10**value:.12g}")


def metric_names(connection: Connection, wanted: str | Iterable[str] | None) -> list[str]:
    """Return the wanted metrics, or all. A cost column stands for its metric."""
    warn_of_stale_results(connection)
    known: dict[str, str] = dict(connection.execute("SELECT name, column_name FROM metrics").fetchall())
    meaning = {column: name for name, column in reversed(known.items())} | {name: name for name in known}
    try:
        return list(dict.fromkeys(meaning[name] for name in as_names(wanted))) or list(known)
    except KeyError as missing:
        raise unknown_name("metric", missing.args[0], known) from None


def metric_values(connection: Connection, names: list[str]) -> list[MetricValues]:
    floors = dict(connection.execute("SELECT metric, log_floor FROM metric_scales").fetchall())
    table = select(connection, ", ".join(["graph_id", *(f"{identifier(name)}::DOUBLE" for name in names)]))
    ids, *columns = numbers(table.tuples).reshape(-1, len(names) + 1).T
    stopped = connection.execute(
        "SELECT metrics.name, list(graph_id) FROM results JOIN metrics USING (measure) "
        "WHERE status IN ('timeout', 'memory') GROUP BY ALL"
    ).fetchall()
    size = int(ids.max(initial=0)) + 1
    found = []
    for name, column in zip(names, columns, strict=True):
        values, censored = np.full(size, np.nan), np.zeros(size, dtype=bool)
        values[ids.astype(int)] = column
        censored[dict(stopped).get(name, [])] = True
        found.append(MetricValues(name, values, censored, floors[name]))
    return found


def study_set(connection: Connection, where: str | None, columns: str = "") -> Rows:
    """Return `graph_id`, `name`, the place and `columns` of the networks of the study set that meet `where`."""
    rows = select(connection, f"in_study, kind, graph_id, name, heterogeneity, locality, {columns}", where)
    kinds = set(rows.column("kind"))
    if where and "model" in kinds and "real" not in kinds:
        notices.warning("--where chooses real networks, and none meets it. --models chooses model graphs.")
    elif where and (left_out := sum(kind == "real" and not in_study for in_study, kind, *_ in rows.tuples)):
        notices.info(
            "Left out %s outside the study set: trees, dense graphs, duplicates or synthetic ones.",
            counted(left_out, "network"),
        )
    return Rows(rows.columns[2:], [values[2:] for values in rows.tuples if values[0]])


def model_ids(connection: Connection, models: str | None) -> str:
    """Return the argument of the macros `grid_dots_of` and `residuals_of` for a condition on model graphs."""
    if not models or not models.strip():
        return "NULL"
    ids = [graph_id for graph_id, kind in select(connection, "graph_id, kind", models).tuples if kind == "model"]
    if not ids:
        raise UsageError(f"No model graph meets the condition {models}")
    return str(ids)


def residuals_source(connection: Connection, metrics: list[str], models: str | None) -> str:
    """Return the SQL that follows FROM. With the names written out, only those metrics are computed."""
    return f"residuals_of({model_ids(connection, models)}) WHERE metric IN ({', '.join(map(literal, metrics))})"


def grid_dots(connection: Connection, models: str | None) -> Rows:
    return fetch(connection, f"FROM grid_dots_of({model_ids(connection, models)}) ORDER BY ALL")
