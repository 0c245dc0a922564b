"""What a catalog holds: in total, and for one network."""

from extval_db.catalog.measures.definitions import catalog_measures, signatures
from extval_db.catalog.questions.narrowing import only_networks
from extval_db.catalog.selection import as_names, resolve_names, select
from extval_db.catalog.sqltext import fetch, stage
from extval_db.catalog.storage.blocks import require_whole_blocks
from extval_db.catalog.storage.copies import stand_in
from extval_db.catalog.store import Store
from extval_db.measures.spec import Measure
from extval_db.rows import Rows

_STATUSES = ("ok", "undefined", "timeout", "memory", "error")
_VERIFIED_UP_TO_BYTES = 2**31
_INPUT_COLUMNS = "input_format, input_vertices, input_edges, loops_dropped, repeats_dropped"


def measures(store: Store) -> dict[str, Measure]:
    """Return the catalog's measures by name, with their columns, metrics and parameters."""
    with store.reading() as connection:
        return catalog_measures(connection)


def summary(store: Store, where: str | None = None) -> Rows:
    """Return the number of `networks`, how many are `in_study`, and their `edges`, for each `kind`."""
    columns = "kind, count(*) AS networks, count(*) FILTER (in_study) AS in_study, sum(m)::BIGINT AS edges"
    with store.reading() as connection:
        return select(connection, columns, where, tail="GROUP BY kind ORDER BY kind != 'real', kind")


def status(store: Store, where: str | None = None) -> Rows:
    """Return for each measure how many jobs ended in each status, how many are `missing`, and their CPU `seconds`.

    A job that runs only when it is named is not missing. A built-in measure is undefined on a network that lacks what
    it needs, and is left out if all do. Retired networks count only if `where` asks for them, as in a run.
    """
    with store.reading() as connection:
        known = catalog_measures(connection)
        wanted = [
            {"position": position, "measure": name, "signature": key, "edge_limit": known[name].default_edge_limit}
            for position, (name, key) in enumerate(signatures(known).items())
        ]
        types = {"position": "INTEGER", "measure": "VARCHAR", "signature": "VARCHAR", "edge_limit": "BIGINT"}
        stage(connection, "wanted", types, wanted)
        graphs = select(connection, "network_id, graph_id, m", where, skip_retired=True)
        stage(connection, "chosen", {"network_id": "INTEGER", "graph_id": "INTEGER", "m": "BIGINT"}, graphs)
        counts = ", ".join(f"count(*) FILTER (status = '{name}') AS {name}" for name in _STATUSES)
        rows = fetch(
            connection,
            f"""
            SELECT measure, {counts},
                count(*) FILTER (status IS NULL AND is_due) AS missing,
                coalesce(sum(seconds), 0) AS seconds
            FROM (
                SELECT DISTINCT position, measure, chosen.graph_id, handover, seconds,  -- networks share jobs
                    unmet.message IS NULL AS applies,
                    CASE WHEN applies THEN shown_jobs.status ELSE 'undefined' END AS status,
                    m <= coalesce(edge_limit, m) AS is_due
                FROM temp.wanted LEFT JOIN temp.chosen ON true
                LEFT JOIN shown_jobs USING (network_id, measure, signature)
                LEFT JOIN unmet_needs AS unmet USING (network_id, measure)
            )
            GROUP BY measure, position HAVING bool_or(applies) ORDER BY position
            """,
        )
        # No query above reads an edge. A stand-in was verified when it was made.
        if store.path.stat().st_size <= _VERIFIED_UP_TO_BYTES and not stand_in(store.path):
            require_whole_blocks(store.path)
    return rows


def show(store: Store, name: str) -> Rows:
    """Return one network as rows of `column`, `value` and `note`. The note says why a value is missing.

    The rows `reading` have the notes on how its file was read.
    """
    with store.reading() as connection:
        with only_networks(connection, resolve_names(connection, as_names(name))) as chosen:
            [network] = select(connection, names=name)
            jobs = {row["measure"]: row for row in fetch(connection, f"FROM results WHERE {chosen}")}
        [origin] = fetch(connection, f"SELECT {_INPUT_COLUMNS} FROM names WHERE name = ?", [name])
        [(notes,)] = connection.execute("SELECT reading_notes FROM names WHERE name = ?", [name]).fetchall()
        unmet = fetch(connection, "SELECT measure FROM unmet_needs WHERE network_id = ?", [network["network_id"]])
        known = [one for name, one in catalog_measures(connection).items() if name not in unmet.column("measure")]
    supplier = {column: measure for measure in known for column in measure.column_names}
    rows: list[tuple[object, ...]] = []
    for column, value in (network | origin).items():
        if value not in (None, []):
            rows.append((column, value, None))
        elif column in supplier:
            measure = supplier[column]
            if job := jobs.get(measure.name):
                reason = ": ".join(filter(None, [job["status"], job["message"]]))
            elif measure.runs_by_default(network["m"]):
                reason = "not computed yet"
            else:
                reason = f"above {measure.default_edge_limit:,} edges, computed only when it is named"
            rows.append((column, None, reason))
    rows += [("reading", None, note) for note in (notes or "").splitlines()]
    return Rows(("column", "value", "note"), rows)
