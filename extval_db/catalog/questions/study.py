"""What the analyses read from a catalog."""

from collections.abc import Iterable

from extval_db.catalog.questions.grid import numeric_columns
from extval_db.catalog.selection import as_names, select, warn_of_stale_results
from extval_db.catalog.sqltext import Connection, fetch, identifier
from extval_db.errors import unknown_name
from extval_db.rows import Rows
from extval_db.support import hints
from extval_db.support.progress import counted, notices


def metric_names(connection: Connection, wanted: str | Iterable[str] | None) -> list[str]:
    """Return the wanted metrics, or all. A cost column stands for its metric, and a measure for its only one."""
    warn_of_stale_results(connection)
    known = fetch(connection, "SELECT name, column_name, measure FROM metrics")
    measures = known.column("measure")
    meaning = {row["measure"]: row["name"] for row in known if measures.count(row["measure"]) == 1}
    meaning |= {row["column_name"]: row["name"] for row in known[::-1]} | {row["name"]: row["name"] for row in known}
    try:
        return list(dict.fromkeys(meaning[name] for name in as_names(wanted))) or known.column("name")
    except KeyError as missing:
        raise unknown_name("metric", str(missing.args[0]), known.column("name")) from None


def metric_scales(connection: Connection) -> Rows:
    return fetch(connection, "SELECT metric, log_floor, over_limit FROM metric_scales")


def all_graphs(connection: Connection) -> Rows:
    """Return `graph_id`, `name`, `hash` and `in_study`, then every numeric column, of all graphs."""
    numbers = [f"{identifier(name)}::DOUBLE AS {identifier(name)}" for name in numeric_columns(connection)]
    return select(connection, ", ".join(["graph_id, name, hash, in_study", *numbers]))


def stopped_jobs(connection: Connection) -> Rows:
    """Return the jobs that hit a limit."""
    query = "SELECT graph_id, measure, status, time_limit FROM results WHERE status IN ('timeout', 'memory')"
    return fetch(connection, query)


def timing_errors(connection: Connection) -> Rows:
    return fetch(connection, 'SELECT graph_id, "column", error FROM timings WHERE error IS NOT NULL')


def full_size_twins(connection: Connection) -> Rows:
    return fetch(connection, "SELECT variant, real_graph_id, graph_id, reached FROM twins WHERE scale = 1")


def study_set(connection: Connection, where: str | None, columns: str = "") -> Rows:
    """Return `graph_id`, `name` and `columns` of the networks of the study set that meet `where`."""
    rows = select(connection, f"in_study, kind, graph_id, name, {columns}", where)
    kinds = set(rows.column("kind"))
    if where and "model" in kinds and "real" not in kinds:
        notices.warning(
            "%s chooses real networks, and none meets it. %s chooses model graphs.",
            hints.option("where"),
            hints.option("models"),
        )
    elif where and (left_out := sum(kind == "real" and not in_study for in_study, kind, *_ in rows.tuples)):
        notices.info(
            "Left out %s outside the study set: trees, dense graphs, duplicates or synthetic ones.",
            counted(left_out, "network"),
        )
    return Rows(rows.columns[2:], [values[2:] for values in rows.tuples if values[0]])
