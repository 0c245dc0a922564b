"""Go through a whole catalog: rows against checksums, edges against hashes, and the references between tables."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from extval_db.catalog.damage.findings import Report
from extval_db.catalog.damage.readers import Reader, Unreadable
from extval_db.catalog.damage.table_survey import TableSurvey
from extval_db.catalog.graphs import edges, labels
from extval_db.catalog.graphs.edges import graph_row, in_steps
from extval_db.catalog.graphs.extras import extras_row, has_extras, read_extras
from extval_db.catalog.migrations import (
    FIRST_WITH_CHECKSUMS,
    FIRST_WITH_NETWORKS,
    latest_format,
    own_tables,
    stored_format,
)
from extval_db.catalog.storage.checksums import table_names
from extval_db.extras import PLAIN, Extras
from extval_db.graph import Array, Graph
from extval_db.rows import Row
from extval_db.support.progress import Progress, counted

_EDGES_WORTH_A_KERNEL = 3_000_000  # fewer are sorted before numba has even started


class Survey:
    """Take `whole_edges`, with the `whole_extras` of each graph, then `whole_labels`, then `whole_rows`."""

    def __init__(self, trusted: Reader | None, forced: Reader | None, metadata_forced: bool = False) -> None:
        self._trusted, self._forced = trusted, forced
        self.report = Report(version=self._version())
        tables = TableSurvey(self.report.version, trusted, forced, metadata_forced)
        self._rows = tables.rows
        self._first_names: dict[int | None, Row] = {}
        for row in sorted(self._rows["names"], key=lambda row: row["id"]):
            self._first_names.setdefault(row["graph_id"], row | {"source": row["source"] or _origin(row)})
        for fault in tables.faults:
            self.report.add(fault.status, fault.table, fault.message, self._first_names.get(fault.graph_id))
        lossy = {fault.table for fault in tables.faults if fault.status == "lost"}
        self._drop_repeats("graphs", "id", "hash")
        self._drop_repeats("names", "id", "name")
        self._check_graphs(lossy)
        if self.report.version >= FIRST_WITH_NETWORKS:
            self._check_networks(lossy)
        self._kept: dict[int, Row] = {}
        self._with_extras: dict[int, list[Row]] = {}
        for network in filter(has_extras, self._rows.get("stored_networks", ())):
            self._with_extras.setdefault(network["graph_id"], []).append(network)
        self._spared = 0
        few_edges = sum(graph["m"] for graph in self._rows["graphs"]) <= _EDGES_WORTH_A_KERNEL
        self._as_graph = _by_sorting if few_edges else Graph.from_sorted_edges

    def whole_edges(self, progress: Progress) -> Iterator[tuple[int, edges.EdgeList]]:
        graphs = self._rows["graphs"]
        total, done = sum(graph["m"] for graph in graphs), 0
        for step in in_steps(graphs):
            progress(done / max(total, 1), f"{done:,}/{total:,} edges")
            done += sum(graph["m"] for graph in step)
            together = self._attempt(self._trusted, step) if self._trusted else {}
            for graph in step:
                if found := together.pop(graph["id"], None) or self._edges_alone(graph):
                    self._kept[graph["id"]] = graph
                    self.report.graphs += 1
                    self.report.edges += graph["m"]
                    yield graph["id"], found
        if self._spared:
            message = f"a damaged block also holds {counted(self._spared, 'graph')} whose edges still match the hash"
            self.report.add("damaged", "edges", message)
        self._count_strays("edges", "graph_id", {graph["id"] for graph in graphs})

    def whole_extras(self, graph_id: int) -> Iterator[tuple[Row, Extras]]:
        """Yield the graph's networks whose directions, weights and sides match their hashes."""
        for network in self._with_extras.get(graph_id, ()):
            if found := self._extras(network):
                yield network, found
            else:
                self._make_plain(network)

    def whole_labels(self) -> Iterator[tuple[int, Array]]:
        for row in self._rows["names"]:
            if row["graph_id"] not in self._kept or row.get("labels_checksum") == labels.LOST:
                continue
            try:
                found = self._labels(row)
            except Unreadable:
                self.report.add("lost", "labels", "its vertex labels are damaged; the graph and its results stay", row)
                row |= {"labels_checksum": labels.LOST, "file_digest": None}  # so that its file is read again
            else:
                if found is not None:
                    yield row["id"], found
        labelled = {row["id"] for row in self._rows["names"] if row.get("labels_checksum", 0) is not None}
        self._count_strays("labels", "name_id", labelled)

    def whole_rows(self) -> dict[str, list[Row]]:
        """Return the rows of all other tables, less those of lost graphs."""
        whole = {}
        for table, rows in self._rows.items():
            owner = own_tables()[table]
            whole[table] = [row for row in rows if owner is None or row[owner] in self._kept]
        heirs: dict[int, int] = {}
        for graph in sorted(whole["graphs"], key=lambda graph: graph["id"]):
            if graph["duplicate_of"] is not None and graph["duplicate_of"] not in self._kept:
                heir = heirs.setdefault(graph["duplicate_of"], graph["id"])  # the first copy takes the lost one's place
                graph["duplicate_of"] = None if heir == graph["id"] else heir
        self.report.results = len(whole["jobs"])
        return whole

    def _version(self) -> int:
        readers = [reader for reader in (self._trusted, self._forced) if reader]
        with suppress(Unreadable):
            return readers[0].read("format", lambda connection: stored_format(connection, readers[0].path))
        present = readers[0].read("tables", table_names)
        complete = [version for version in range(1, latest_format() + 1) if own_tables(version).keys() <= present]
        return max(complete, default=1)

    def _drop_repeats(self, table: str, *keys: str) -> None:
        for column in keys:
            first: dict[object, Row] = {}
            for row in self._rows[table]:
                if first.setdefault(row[column], row) is not row:
                    self.report.add("lost", table, f"a second row has the {column} {row[column]}")
            self._rows[table] = list(first.values())

    def _check_graphs(self, lossy: set[str]) -> None:
        """Leave out the rows that refer to nothing. Those that follow from a loss are not reported a second time."""
        ids = {graph["id"] for graph in self._rows["graphs"]}
        for graph in self._rows["graphs"]:
            if graph["id"] not in self._first_names:
                self.report.add("lost", "names", f"the graph {graph['hash']} has no name")
            elif graph["duplicate_of"] is not None and graph["duplicate_of"] not in ids and "graphs" not in lossy:
                self.report.add("damaged", "graphs", "it is a copy of a missing graph", self._first_names[graph["id"]])
        self._rows["graphs"] = [graph for graph in self._rows["graphs"] if graph["id"] in self._first_names]
        self._all_graphs_known = not lossy & {"graphs", "names"}
        for table, rows in self._rows.items():
            if own_tables()[table] == "graph_id" and (table == "names" or "graphs" not in lossy):
                for graph_id, count in Counter(row["graph_id"] for row in rows if row["graph_id"] not in ids).items():
                    message = f"{counted(count, 'row')} of graph {graph_id}, which is missing"
                    self.report.add("lost", table, message, self._first_names.get(graph_id))

    def _check_networks(self, lossy: set[str]) -> None:
        """Names are what shows a network, so its record follows them, and its other rows follow the record."""
        self._drop_repeats("stored_networks", "network_id", "network_hash")
        for table in ("names", "tags", "twin_fits"):
            for row in self._rows[table]:
                row.setdefault("network_id", row["graph_id"])  # a spare copy may be older than the upgrade
        hashes = {graph["id"]: graph["hash"] for graph in self._rows["graphs"]}
        named = {_ids(row): row for row in reversed(self._rows["names"]) if row["graph_id"] in hashes}
        recorded = set(map(_ids, self._rows["stored_networks"]))
        for ids in named.keys() - recorded:
            self._record_again(named[ids], hashes[named[ids]["graph_id"]])
        whole = named.keys() & map(_ids, self._rows["stored_networks"])
        for table, rows in self._rows.items():
            if rows and "network_id" in rows[0]:
                strays = [row for row in rows if _ids(row) not in whole and row["graph_id"] in hashes]
                if strays and "names" not in lossy:
                    self.report.add("lost", table, f"{counted(len(strays), 'row')} of no network")
                self._rows[table] = [row for row in rows if _ids(row) in whole]
        in_use = {graph_id for _, graph_id in whole}
        self._rows["graphs"] = [graph for graph in self._rows["graphs"] if graph["id"] in in_use]

    def _record_again(self, name: Row, graph_hash: str) -> None:
        """Take a network without a record for its plain graph, unless another is that."""
        records = self._rows["stored_networks"]
        if any(row["network_hash"] == graph_hash or row["network_id"] == name["network_id"] for row in records):
            self.report.add("lost", "stored_networks", "nothing says which network it is", name)
        else:
            self.report.add("damaged", "stored_networks", "its record is gone; it is taken for its plain graph", name)
            records.append({"network_id": name["network_id"], "graph_id": name["graph_id"], "network_hash": graph_hash})

    def _attempt(self, reader: Reader, graphs: list[Row]) -> dict[int, edges.EdgeList]:
        """Return the edges of those graphs that match their hash."""
        wanted = [(graph["id"], graph["n"], graph["m"]) for graph in graphs]
        try:
            found = reader.read(f"edges {wanted[0][0]}", lambda connection: edges.read_edges(connection, wanted))
        except Unreadable:
            return {}
        whole = {}
        for graph in graphs:
            if (one := found[graph["id"]]) is None:
                continue
            derived = graph_row(self._as_graph(*one))
            if graph.get("edges_checksum") is not None:
                derived["edges_checksum"] = edges.checksum_of(*one[1:])
            if derived["hash"] != graph["hash"]:
                continue
            if wrong := [column for column, value in derived.items() if graph[column] != value]:
                self.report.add(
                    "damaged", "graphs", f"{wrong[0]} does not fit its edges", self._first_names[graph["id"]]
                )
                graph |= derived
            whole[graph["id"]] = one
        return whole

    def _edges_alone(self, graph: Row) -> edges.EdgeList | None:
        network = self._first_names[graph["id"]]
        for reader in filter(None, (self._trusted, self._forced)):
            if found := self._attempt(reader, [graph]).get(graph["id"]):
                if self._trusted and reader is self._forced:
                    self._spared += 1
                return found
        results = sum(row["graph_id"] == graph["id"] for row in self._rows["jobs"])
        message = f"its edges are damaged, so it is lost with {counted(results, 'result')}"
        self.report.add("lost", "edges", message, network)
        return None

    def _extras(self, network: Row) -> Extras | None:
        for reader in filter(None, (self._trusted, self._forced)):
            with suppress(Unreadable):
                if found := reader.read(f"arcs {network['network_id']}", lambda one: read_extras(one, network)):
                    return found
        return None

    def _make_plain(self, network: Row) -> None:
        """Keep a network whose extras are lost as its plain graph, which another network may be already."""
        old_id, old_hash = network["network_id"], network["network_hash"]
        plain_hash = self._kept[network["graph_id"]]["hash"]
        names = [row for row in self._rows["names"] if row["network_id"] == old_id]
        message = "its arcs, weights or sides are damaged; the graph and its results stay"
        self.report.add("lost", "arcs", message, names[0])
        for row in names:
            row["file_digest"] = None  # so that its file is read again
        for table, column in [("names", "twin_of"), ("twin_fits", "twin_hash")]:
            for row in self._rows[table]:
                row[column] = plain_hash if row[column] == old_hash else row[column]
        plain = next((row for row in self._rows["stored_networks"] if row["network_hash"] == plain_hash), None)
        if plain is None:
            network |= {"network_hash": plain_hash, **extras_row(PLAIN)}
            return
        for row in names:
            row["network_id"] = plain["network_id"]
        tags = {row["tag"] for row in self._rows["tags"] if row["network_id"] == plain["network_id"]}
        for row in self._rows["tags"]:
            if row["network_id"] == old_id and row["tag"] not in tags:
                row["network_id"] = plain["network_id"]
        for table, rows in self._rows.items():
            self._rows[table] = [row for row in rows if row.get("network_id") != old_id]

    def _labels(self, row: Row) -> Array | None:
        has_checksum = self.report.version >= FIRST_WITH_CHECKSUMS
        if has_checksum and row["labels_checksum"] is None:
            return None
        for reader in filter(None, (self._trusted, self._forced if has_checksum else None)):
            with suppress(Unreadable):
                found = reader.read(f"labels {row['id']}", lambda connection: labels.read_labels(connection, row["id"]))
                if found is not None and len(found) != self._kept[row["graph_id"]]["n"]:
                    continue
                if not has_checksum or labels.checksum_of(found) == row["labels_checksum"]:
                    return found
        if not has_checksum and row["kind"] != "real":  # generated graphs have no labels
            return None
        raise Unreadable(row["name"])

    def _count_strays(self, table: str, column: str, owners: set[int]) -> None:
        if self._trusted and self._all_graphs_known:
            with suppress(Unreadable):
                query = f"SELECT {column}, count(*) FROM {table} GROUP BY ALL"
                counts = self._trusted.read(table, lambda connection: connection.execute(query).fetchall())
                if strays := sum(count for owner, count in counts if owner not in owners):
                    self.report.add("damaged", table, f"{counted(strays, 'row')} of no network")


def _ids(row: Row) -> tuple[int, int]:
    return row["network_id"], row["graph_id"]


def _by_sorting(n: int, sources: Array, targets: Array) -> Graph:
    tails, heads = np.concatenate([targets, sources]), np.concatenate([sources, targets])
    indptr = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=n))])
    return Graph(indptr, heads[np.argsort(tails, kind="stable")])


def _origin(row: Row) -> str | None:
    """Say where a graph without a file came from."""
    if row["kind"] == "twin":
        return f"fitted to the graph {row['twin_of']}"
    if row["kind"] != "model":
        return None
    columns = ("target_n", "target_degree", "beta", "temperature", "dimension", "ground_space", "seed")
    recipe = {column: row[column] for column in columns} | json.loads(row.get("model_parameters") or "{}")
    return " ".join([str(row["model"]), *(f"{key}={value}" for key, value in recipe.items() if value is not None)])
