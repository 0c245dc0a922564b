"""Read a part of one catalog, and add it to another. Graphs and networks are matched by their hashes."""

import json
import operator
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from extval_db.catalog.graphs.edges import load_many
from extval_db.catalog.graphs.extras import has_extras, load_extras
from extval_db.catalog.graphs.labels import LOST, load_labels
from extval_db.catalog.graphs.storing import Entry, add_entries, network_ids
from extval_db.catalog.measures.definitions import signatures, stored_measures
from extval_db.catalog.measures.own_columns import is_timed, machine_columns
from extval_db.catalog.measures.results import SETTLED, differences, save_results
from extval_db.catalog.measures.shadowing import making_room
from extval_db.catalog.migrations import tables_by_graph
from extval_db.catalog.sqltext import Connection, column_types, fetch, identifier, insert, stage
from extval_db.catalog.views import refresh_views
from extval_db.extras import PLAIN
from extval_db.graph import Graph
from extval_db.measures.spec import Measure
from extval_db.rows import Row

# What tells the rows of one graph or network apart. Of any other table, they are taken only if it has none here.
_KEYS = {"twin_fits": ("variant", "seed", "scale"), "distance_estimates": ("version", "method", "samples", "seed")}
_IMPLIED = ("edges", "stored_networks", "arcs", "sides")  # by the entries


@dataclass(frozen=True)
class Part:
    """Some graphs of a catalog, with their networks. `rows` holds what `_rows_of` gives, by table."""

    entries: list[Entry]
    rows: dict[str, list[Row]]


def all_graphs(connection: Connection) -> list[Row]:
    return list(fetch(connection, "SELECT id, hash, n, m FROM graphs ORDER BY id"))


def read_part(connection: Connection, graphs: list[Row]) -> Part:
    edges = load_many(connection, [(row["id"], row["n"], row["m"]) for row in graphs])
    loaded = {graph_id: Graph.from_sorted_edges(*found) for graph_id, found in edges.items()}
    rows = {table: _rows_of(connection, table, graphs) for table in tables_by_graph() if table not in _IMPLIED}
    tags = defaultdict(list)
    for row in rows.pop("tags"):
        tags[row["network_id"]].append(row["tag"])
    extras = {
        row["network_id"]: load_extras(connection, row["network_id"])
        for row in fetch(connection, "FROM stored_networks")
        if row["graph_id"] in loaded and has_extras(row)
    }
    entries = [
        Entry(
            loaded[row["graph_id"]],
            **{key: row[key] for key in ("name", "kind", "source", "collection")},
            tags=tags[row["network_id"]],
            labels=None if row["labels_checksum"] in (None, LOST) else load_labels(connection, row["id"]),
            name_chosen=True,
            details=row,
            stored_hash=row["network_hash"],
            extras=extras.get(row["network_id"], PLAIN),
        )
        for row in sorted(rows.pop("names"), key=lambda row: row["id"])
    ]
    return Part(entries, rows)


def merge_measures(connection: Connection, theirs: dict[str, Measure]) -> list[Row]:
    """Show the other catalog's own measures too. Returns a row for each conflict."""
    ours = stored_measures(connection)
    their_keys = signatures(theirs)
    computed = {name for (name,) in connection.execute("SELECT DISTINCT measure FROM jobs").fetchall()}
    fixed = _lowered(column_types(connection, "networks")) - _columns_of(ours)
    rows: list[Row] = []
    for name, measure in theirs.items():
        if measure.origin is not None:  # it may hide a later built-in measure, unless that has results here
            left = making_room(ours, measure)
            if computed.isdisjoint(ours.keys() - left.keys()):
                ours = left
        message = None
        if name in ours:
            if signatures(ours)[name] != their_keys[name]:
                message = "its code, version or parameters differ; the other's results are stored but not shown"
        elif clash := (fixed | _columns_of(ours)) & _lowered(measure.column_names):
            message = f"the column {min(clash)} is taken; the other's results are stored but not shown"
        elif measure.origin is not None:
            ours[name] = measure
        if message:
            rows.append({"name": name, "status": "conflict", "message": f"measure {name}: {message}"})
    refresh_views(connection, ours)
    return rows


def _lowered(names: Iterable[str]) -> set[str]:
    return {name.lower() for name in names}


def _columns_of(measures: dict[str, Measure]) -> set[str]:
    return _lowered(column for measure in measures.values() for column in measure.column_names)


def take_in(connection: Connection, part: Part) -> list[Row]:
    """Store what is new in the part. Returns a row for each name and each conflict."""
    placements = add_entries(connection, part.entries, merging=True)
    query = """SELECT id, hash FROM graphs WHERE hash IN from_json(?, '["VARCHAR"]')"""
    graphs = list(fetch(connection, query, [json.dumps([entry.graph.hash for entry in part.entries])]))
    new_results, conflicts = _merge_results(connection, graphs, part)
    for table in part.rows.keys() - {"jobs"}:
        _merge_table(connection, table, graphs, part.rows[table])
    rows: list[Row] = []
    for entry, placement in zip(part.entries, placements, strict=True):
        message = None
        if placement.name != entry.name and placement.status != "unchanged":
            message = f"renamed: another graph here is called {entry.name}"
        elif placement.status == "alias":
            message = placement.message
        results = new_results.pop(entry.graph.hash, 0)
        rows.append({"name": placement.name, "status": placement.status, "results": results, "message": message})
        rows += [
            {"name": placement.name, "status": "conflict", "message": text}
            for text in conflicts.pop(entry.graph.hash, [])
        ]
    return rows


def _rows_of(connection: Connection, table: str, graphs: list[Row]) -> list[Row]:
    """Return the rows of these graphs, each with its graph's `hash` and, if it is of a network, the `network_hash`."""
    hashes = {graph["id"]: graph["hash"] for graph in graphs}
    source = identifier(table)
    if "network_id" in column_types(connection, table):
        source += " JOIN (SELECT network_id, network_hash FROM stored_networks) USING (network_id)"
    rows = fetch(connection, f"FROM {source} WHERE graph_id IN ({', '.join(map(str, hashes))})")
    return [row | {"hash": hashes[row["graph_id"]]} for row in rows]


def _is_improved(own: Row | None, theirs: Row) -> bool:
    """A row is taken if there is none here, or if it replaces a failure."""
    return own is None or (own.get("status", "ok") not in SETTLED and theirs["status"] in SETTLED)


def _merge_table(connection: Connection, table: str, graphs: list[Row], theirs: list[Row]) -> None:
    types = column_types(connection, table)
    if "network_id" in types:
        owner, networks = "network_id", network_ids(connection)
        arrived = [row | networks[row["network_hash"]] for row in theirs]
    else:
        owner, ids = "graph_id", {graph["hash"]: graph["id"] for graph in graphs}
        arrived = [row | {"graph_id": ids[row["hash"]]} for row in theirs]
    key = (owner, *_KEYS.get(table, ()))
    key_of = operator.itemgetter(*key)
    ours = {key_of(row): row for row in _rows_of(connection, table, graphs)}
    if new := [row for row in arrived if _is_improved(ours.get(key_of(row)), row)]:
        stage(connection, "replacing", {column: types[column] for column in key}, new)
        same = " AND ".join(f"own.{column} IS NOT DISTINCT FROM replacing.{column}" for column in key)
        connection.execute(f"DELETE FROM {identifier(table)} AS own USING temp.replacing WHERE {same}")
        insert(connection, table, new)


def _first_handovers(connection: Connection, part: Part) -> dict[str, str]:
    """For each graph that has several networks here, return the handover of its first network in the part."""
    query = """
        SELECT network_hash, weights || directions || sides
        FROM handovers JOIN stored_networks AS own USING (network_id)
        QUALIFY count(*) OVER (PARTITION BY own.graph_id) > 1
    """
    shared = dict(connection.execute(query).fetchall())
    return {one.graph.hash: shared[one.network_hash] for one in reversed(part.entries) if one.network_hash in shared}


def _merge_results(connection: Connection, graphs: list[Row], part: Part) -> tuple[Counter[str], dict[str, list[str]]]:
    """Store the results that are new or replace a failure. Returns their number and the conflicts, by graph."""
    timed = {name: machine_columns(one) for name, one in stored_measures(connection).items() if is_timed(one)}
    key_of = operator.itemgetter("hash", "measure", "signature", "handover")
    ours = defaultdict(list)
    for job in _rows_of(connection, "jobs", graphs):
        ours[key_of(job)].append(job)
    new: list[Row] = []
    conflicts: dict[str, list[str]] = defaultdict(list)
    firsts = _first_handovers(connection, part)
    for job in part.rows["jobs"]:
        if job["host"] == "imported" and job["handover"] is None and not ours[key_of(job)]:
            job["handover"] = firsts.get(job["hash"])  # it says nothing of the graph's other networks
        alike = ours[key_of(job)]
        rivals = [own for own in alike if job["measure"] not in timed or own["machine"] == job["machine"]]
        if all(_is_improved(own, job) for own in rivals):
            new.append(job)
        settled = [own for own in alike if own["status"] in SETTLED]
        if settled and job["status"] in SETTLED:
            differing = differences(settled[0], job, but=timed.get(job["measure"], ()))
            conflicts[job["hash"]] += [
                f"{column} is {here} here and {there} there" for column, (here, there) in differing.items()
            ]
    save_results(connection, new)
    refresh_views(connection)  # metadata and own values may have new names
    return Counter(job["hash"] for job in new), conflicts
