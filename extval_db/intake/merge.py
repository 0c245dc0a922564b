"""`merge`: take in a catalog that was computed apart."""

import json
import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterator

from extval_db.catalog.definitions import catalog_measures, signatures
from extval_db.catalog.graphs import Entry, add_entries, load_edges, load_labels, tables_by_graph
from extval_db.catalog.results import SETTLED, save_results
from extval_db.catalog.sqltext import Connection, column_types, fetch, identifier, insert
from extval_db.catalog.store import Store
from extval_db.catalog.views import refresh_views
from extval_db.errors import CatalogError, UsageError
from extval_db.graph import Graph
from extval_db.intake.duplicates import DuplicateFinder
from extval_db.measures.spec import Measure
from extval_db.rows import Row, Rows
from extval_db.support.progress import Progress, silent

_COLUMNS = ("name", "status", "results", "message")
_EDGES_PER_STEP = 4_000_000
_GRAPHS_PER_STEP = 500


def merge(store: Store, other: str | os.PathLike[str], *, progress: Progress = silent) -> Rows:
    """See `Catalog.merge`."""
    source = Store(other, wait=store.wait)
    if source.path == store.path:
        raise UsageError(f"{other} is this catalog itself.")
    with source.reading() as connection:
        their_measures = catalog_measures(connection)
        graphs = fetch(connection, "SELECT id, hash, n, m FROM graphs ORDER BY id")
    with store.writing() as connection:
        rows = _merge_measures(connection, their_measures)
    done = 0
    for step in _steps(graphs):
        progress(done / len(graphs), f"{done:,}/{len(graphs):,} graphs")
        done += len(step)
        with source.reading() as connection:
            entries = _entries(connection, step)
            tables = [table for table in tables_by_graph(connection) if table not in ("edges", "names", "tags")]
            theirs = {table: _rows_by_hash(connection, table, step) for table in tables}
        with store.writing() as connection:
            rows += _take_in(connection, entries, theirs)
    with DuplicateFinder(store) as finder:
        finder.link()
    return Rows.from_dicts(_COLUMNS, rows)


def _merge_measures(connection: Connection, theirs: dict[str, Measure]) -> list[Row]:
    ours = catalog_measures(connection)
    our_keys, their_keys = signatures(ours), signatures(theirs)
    taken = {column.lower() for column in column_types(connection, "networks")}
    rows: list[Row] = []
    for name, measure in theirs.items():
        message = None
        if name in ours:
            if our_keys[name] != their_keys[name]:
                message = "its code, version or parameters differ; the other's results are stored but not shown"
        elif clash := taken & {column.lower() for column in measure.column_names}:
            message = f"the column {min(clash)} is taken; the other's results are stored but not shown"
        else:
            ours[name] = measure
            taken |= {column.lower() for column in measure.column_names}
        if message:
            rows.append({"name": name, "status": "conflict", "message": f"measure {name}: {message}"})
    refresh_views(connection, ours)
    return rows


def _steps(graphs: Rows) -> Iterator[list[Row]]:
    step: list[Row] = []
    for graph in graphs:
        step.append(graph)
        if len(step) >= _GRAPHS_PER_STEP or sum(one["m"] for one in step) >= _EDGES_PER_STEP:
            yield step
            step = []
    if step:
        yield step


def _rows_by_hash(connection: Connection, table: str, graphs: list[Row]) -> list[Row]:
    hashes = {graph["id"]: graph["hash"] for graph in graphs}
    rows = fetch(connection, f"FROM {identifier(table)} WHERE graph_id IN ({', '.join(map(str, hashes))})")
    return [row | {"hash": hashes[row["graph_id"]]} for row in rows]


def _entries(connection: Connection, graphs: list[Row]) -> list[Entry]:
    loaded = {
        row["hash"]: Graph.from_sorted_edges(*load_edges(connection, row["id"], row["n"], row["m"])) for row in graphs
    }
    if wrong := [key for key, graph in loaded.items() if graph.hash != key]:
        raise CatalogError(f"The other catalog's edges of the graph {wrong[0]} were changed after it was added.")
    tags = defaultdict(list)
    for row in _rows_by_hash(connection, "tags", graphs):
        tags[row["hash"]].append(row["tag"])
    return [
        Entry(
            loaded[row["hash"]],
            **{key: row[key] for key in ("name", "kind", "source", "collection")},
            tags=tags[row["hash"]],
            labels=load_labels(connection, row["id"]),
            name_chosen=True,
            details=row,
        )
        for row in sorted(_rows_by_hash(connection, "names", graphs), key=lambda row: row["id"])
    ]


def _take_in(connection: Connection, entries: list[Entry], theirs: dict[str, list[Row]]) -> list[Row]:
    placements = add_entries(connection, entries, keep_collections=True)
    hashes = json.dumps([entry.graph.hash for entry in entries])
    graphs = list(
        fetch(connection, """SELECT id, hash FROM graphs WHERE hash IN from_json(?, '["VARCHAR"]')""", [hashes])
    )
    ids = {graph["hash"]: graph["id"] for graph in graphs}
    new_results, conflicts = _merge_results(connection, graphs, theirs["jobs"])
    for table in theirs.keys() - {"jobs"}:
        have = {row["hash"] for row in _rows_by_hash(connection, table, graphs)}
        insert(
            connection,
            table,
            [row | {"graph_id": ids[row["hash"]]} for row in theirs[table] if row["hash"] not in have],
        )
    rows: list[Row] = []
    for entry, placement in zip(entries, placements, strict=True):
        renamed = placement.name != entry.name and placement.status != "unchanged"
        message = f"renamed: another graph here is called {entry.name}" if renamed else None
        message = message or (placement.message if placement.status == "alias" else None)
        results = new_results.pop(entry.graph.hash, 0)
        rows.append({"name": placement.name, "status": placement.status, "results": results, "message": message})
        rows += [
            {"name": placement.name, "status": "conflict", "message": text}
            for text in conflicts.pop(entry.graph.hash, [])
        ]
    return rows


def _merge_results(
    connection: Connection, graphs: list[Row], theirs: list[Row]
) -> tuple[Counter[str], dict[str, list[str]]]:
    """Store the results that are new or replace a failure. Returns their number and the conflicts, by graph."""
    ours = {(job["hash"], job["measure"], job["signature"]): job for job in _rows_by_hash(connection, "jobs", graphs)}
    new: list[Row] = []
    conflicts: dict[str, list[str]] = defaultdict(list)
    for job in theirs:
        own = ours.get((job["hash"], job["measure"], job["signature"]))
        if own is None or (own["status"] not in SETTLED and job["status"] in SETTLED):
            new.append(job)
        elif job["status"] in SETTLED:
            here, there = own["counts"] | own["reals"], job["counts"] | job["reals"]
            conflicts[job["hash"]] += [
                f"{column} is {here.get(column, 'NULL')} here and {there.get(column, 'NULL')} there"
                for column in here | there
                if not _agree(here.get(column), there.get(column))
            ]
    save_results(connection, new)
    return Counter(job["hash"] for job in new), conflicts


def _agree(here: float | None, there: float | None) -> bool:
    """Counts must be equal; other machines may round the last digits of a real differently."""
    return math.isclose(here, there) if isinstance(here, float) and isinstance(there, float) else here == there
