"""Which model graphs are the grid, and what it expects. The rules are the macros in `sql/views/30_analysis.sql`."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from extval_db.catalog.graphs.own_models import stale_graphs
from extval_db.catalog.measures.definitions import warn_once
from extval_db.catalog.questions.snapshot import OVER_LIMIT, Snapshot, described_columns, numeric_among
from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import Connection, fetch, identifier, literal, stage
from extval_db.errors import UsageError, unknown_name
from extval_db.map import PAPER_MAP, Axes, Map, axis_for
from extval_db.rows import Row, Rows
from extval_db.support import hints
from extval_db.support.progress import counted

_CANDIDATE = {"network_id": "INTEGER", "metric": "VARCHAR", "wanted_space": "VARCHAR"}
_MEASURED = _CANDIDATE | {"x": "DOUBLE", "y": "DOUBLE", "value": "DOUBLE", "censored": "BOOLEAN"}
HUNTED = "hunted"  # the tag of the samples of a hunt. They were chosen for their values, so no score may use them.


def numeric_columns(connection: Connection) -> list[str]:
    return numeric_among({row["name"]: row["type"] for row in described_columns(connection)})


def resolve_map(connection: Connection, axes: Axes) -> Map:
    """Return the map with these columns. Their ranges are those of the study set, or else of all graphs."""
    if axes is None or isinstance(axes, Map):
        return axes or PAPER_MAP
    given = axes.split(",") if isinstance(axes, str) else list(axes) if isinstance(axes, Sequence) else []
    names = [str(name).strip() for name in given]
    if len(names) != 2 or names[0].lower() == names[1].lower():
        raise UsageError(f"A map takes two different columns, such as assortativity,locality, and not {axes!r}.")
    known = {name.lower(): name for name in numeric_columns(connection)}
    for name in names:
        if name.lower() not in known:
            raise unknown_name("numeric column", name, known.values())
    names = [known[name.lower()] for name in names]
    rows = select(connection, ", ".join(["in_study", *map(identifier, names)]))
    studied = [values for values in rows.tuples if values[0] and None not in values] or rows.tuples
    return Map(*(axis_for(name, [values[at] for values in studied]) for at, name in enumerate(names, 1)))


def hunted_graphs(connection: Connection) -> set[int]:
    return set(fetch(connection, "SELECT network_id FROM model_graphs WHERE hunted").column("network_id"))


def model_ids(connection: Connection, models: str | None) -> list[int] | None:
    """Return the current model graphs that meet a condition, or None for those of the paper's models."""
    if not models or not models.strip():
        return None
    ids = [network_id for network_id, kind in select(connection, "network_id, kind", models).tuples if kind == "model"]
    if not ids:
        raise UsageError(f"No model graph meets the condition {models}. {hints.command('list_models')} counts them.")
    hunted = hunted_graphs(connection)
    if not (ids := [one for one in ids if one not in hunted]):
        raise UsageError(f"Only hunted samples meet the condition {models}, and no score uses those.")
    stale = stale_graphs(connection)
    advice = _how_to_renew([stale[one] for one in ids if one in stale])
    if not (current := [one for one in ids if one not in stale]):
        raise UsageError(f"No current model graph meets the condition {models}. {advice}")
    if advice:
        warn_once(advice)
    return current


def graphs_by_model(connection: Connection) -> dict[str, list[int]]:
    """Return the current graphs of each model that has some."""
    if stale := stale_graphs(connection):
        warn_once(_how_to_renew(stale.values()))
    query = """
        SELECT model, list(network_id ORDER BY network_id) FROM model_graphs
        WHERE model IS NOT NULL AND NOT hunted GROUP BY model
    """
    current = {model: [one for one in ids if one not in stale] for model, ids in fetch(connection, query).tuples}
    return {model: ids for model, ids in sorted(current.items()) if ids}


def _how_to_renew(models_of_stale_graphs: Iterable[str]) -> str:
    return " ".join(
        f"The code of {model} has changed, which leaves {counted(count, 'stale graph')} out of every score. "
        f"Renew with {hints.command('generate', model, renew=True)}."
        for model, count in Counter(models_of_stale_graphs).items()
    )


def grid_graphs(
    connection: Connection, snapshot: Snapshot, column: str, ids: Sequence[int] | None, on: Map = PAPER_MAP
) -> Rows:
    """Return the name, ids and `dot` of the grid's graphs for a numeric column. Seeds share their dot."""
    space, valued = grid_candidates(snapshot, column, on)
    rows = ({"metric": "", "wanted_space": space, "network_id": one} for one in valued)
    stage(connection, "valued", _CANDIDATE, rows)
    named = f"grid_among('valued', {_listed(ids)}) JOIN first_names USING (network_id)"
    return fetch(connection, f"SELECT name, graph_id, dot, network_id FROM {named} ORDER BY network_id")


def grid_candidates(snapshot: Snapshot, column: str, on: Map) -> tuple[str, tuple[int, ...]]:
    """Return all that a column's grid depends on: its ground space, and the model graphs with a place and a value."""
    if column not in snapshot.numeric:
        raise unknown_name("numeric column", column, snapshot.numeric)
    metric = snapshot.metrics.get(column) or next(
        (row for row in snapshot.metrics.values() if row["column_name"] == column), None
    )
    jobs = snapshot.jobs_without(metric["column_name"], metric["measure"]) if metric else {}
    censored = {network_id for network_id, job in jobs.items() if job["status"] in OVER_LIMIT}
    models = [snapshot.row(at) for at, kind in enumerate(snapshot.columns["kind"]) if kind == "model"]
    places = on.places({name: [row[name] for row in models] for name in on.columns})
    valued = tuple(
        row["network_id"]
        for row, (x, y) in zip(models, places.tolist(), strict=True)
        if not math.isnan(x + y) and (row[column] is not None or row["network_id"] in censored)
    )
    return metric["ground_space"] if metric else "torus", valued


def model_graph_ids(connection: Connection) -> list[int]:
    return fetch(connection, "SELECT network_id FROM model_graphs").column("network_id")


def grid_dots(connection: Connection, measured: Iterable[Row], ids: Sequence[int] | None) -> Rows:
    """Choose each metric's grid among the `measured` model graphs, which have the columns of `_MEASURED`.

    A row has the number of `dots`, `graphs` and `censored` ones, the `extent`, and lists of the dots' `ids`, `x`, `y`
    and the value that each `stands_for`.
    """
    stage(connection, "measured_graphs", _MEASURED, measured)
    listed = {"ids": "dot", "x": "x", "y": "y", "stands_for": "stands_for"}
    lists = ", ".join(f"list({column} ORDER BY x, y, stands_for, dot) AS {name}" for name, column in listed.items())
    query = f"""
        SELECT metric, count(*) AS dots, sum(seeds)::INTEGER AS graphs, sum(censored_seeds)::INTEGER AS censored,
            sqrt((max(x) - min(x)) ** 2 + (max(y) - min(y)) ** 2) AS extent, {lists}
        FROM dots_among('measured_graphs', {_listed(ids)}) GROUP BY metric
    """
    return fetch(connection, query)


def grid_residuals(connection: Connection, metrics: Sequence[str], ids: Sequence[int] | None) -> Rows:
    """Return the rows of the view `residuals`. With the names written out, only those metrics are computed."""
    among = ", ".join(map(literal, metrics))
    return fetch(connection, f"FROM residuals_of({_listed(ids)}) WHERE metric IN ({among}) ORDER BY metric, network_id")


def _listed(ids: Sequence[int] | None) -> str:
    return "NULL" if ids is None else f"[{', '.join(str(int(one)) for one in ids)}]::INTEGER[]"
