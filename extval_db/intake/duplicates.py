"""Link each real network to an earlier isomorphic one."""

from collections import defaultdict
from typing import Self

import numpy as np

from extval_db.catalog.graphs import EdgeList, load_edges
from extval_db.catalog.sqltext import fetch, stage
from extval_db.catalog.store import Store
from extval_db.graph import Array
from extval_db.processes.worker import CallFailed, Worker
from extval_db.rows import Row
from extval_db.support.progress import notices

ISOMORPHISM_SECONDS = 20.0
_REFINEMENT_ROUNDS = 4


class DuplicateFinder:
    """Compares degrees, then refined vertex colours, and only then runs the exact test, for a limited time."""

    def __init__(self, store: Store, timeout: float = ISOMORPHISM_SECONDS) -> None:
        self._store, self._timeout = store, timeout
        self._worker: Worker | None = None
        self._colours: dict[str, int] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._worker:
            self._worker.close()

    def link(self) -> dict[str, str]:
        """Settle every graph that was not compared yet. Returns the original's name for each duplicate's hash."""
        with self._store.reading() as connection:
            graphs = fetch(
                connection,
                """
                SELECT graphs.*, name FROM graphs JOIN first_names ON graph_id = graphs.id
                WHERE kind = 'real' AND duplicate_of IS NULL
                    AND degree_digest IN (SELECT degree_digest FROM graphs WHERE NOT compared)
                ORDER BY graphs.id
                """,
            )
        originals: dict[str, list[Row]] = defaultdict(list)
        found: dict[str, Row] = {}
        for graph in graphs:
            alike = originals[graph["degree_digest"]]
            matches = () if graph["compared"] else (other for other in alike if self._same_shape(graph, other))
            if original := next(iter(matches), None):
                found[graph["hash"]] = original
            else:
                alike.append(graph)
        if due := [graph["hash"] for graph in graphs if not graph["compared"]]:
            verdicts = [{"hash": key, "original": found.get(key, {}).get("id")} for key in due]
            with self._store.writing() as connection:
                stage(connection, "verdicts", {"hash": "VARCHAR", "original": "INTEGER"}, verdicts)
                connection.execute(
                    "UPDATE graphs SET compared = true, duplicate_of = original "
                    "FROM temp.verdicts WHERE graphs.hash = verdicts.hash"
                )
        return {key: original["name"] for key, original in found.items()}

    def _edges(self, graph: Row) -> EdgeList:
        with self._store.reading() as connection:
            return load_edges(connection, graph["id"], graph["n"], graph["m"])

    def _same_shape(self, first: Row, second: Row) -> bool:
        for graph in (first, second):
            if graph["hash"] not in self._colours:
                self._colours[graph["hash"]] = int(_refined_colours(*self._edges(graph)).sum())
        if self._colours[first["hash"]] != self._colours[second["hash"]]:
            return False
        if self._worker is None or not self._worker.alive:
            self._worker = Worker()
        try:
            return bool(self._worker.call(_isomorphic, self._edges(first), self._edges(second), timeout=self._timeout))
        except CallFailed as failure:
            names = first["name"], second["name"]
            notices.warning("%s and %s may be isomorphic; both stay in the study set (test %s).", *names, failure)
            return False


def _refined_colours(n: int, sources: Array, targets: Array) -> Array:
    """Colour each vertex by a hash of its surroundings, whatever the numbering."""
    colours = np.ones(n, np.uint64)
    for _ in range(_REFINEMENT_ROUNDS):
        summed = colours * np.uint64(3)
        np.add.at(summed, sources, colours[targets])
        np.add.at(summed, targets, colours[sources])
        summed *= np.uint64(0x9E3779B97F4A7C15)
        colours = (summed ^ summed >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9)
        colours ^= colours >> np.uint64(29)
    return colours


def _isomorphic(first: EdgeList, second: EdgeList) -> bool:
    import igraph

    (one, one_sizes), (other, other_sizes) = (_without_twins(*edges) for edges in (first, second))
    graphs = [igraph.Graph(n=n, edges=np.column_stack(ends).tolist()) for n, *ends in (one, other)]
    return bool(graphs[0].isomorphic_bliss(graphs[1], color1=one_sizes, color2=other_sizes))


def _without_twins(n: int, sources: Array, targets: Array) -> tuple[EdgeList, list[int]]:
    """Merge vertices with equal neighbourhoods, and return how many each stands for.

    Real networks have thousands of such twins, and BLISS takes quadratic time to find all their symmetries.
    """
    tails, heads = np.concatenate([sources, targets]), np.concatenate([targets, sources])
    lists = np.split(heads[np.lexsort((heads, tails))], np.cumsum(np.bincount(tails, minlength=n))[:-1])
    classes: dict[bytes, int] = {}
    merged = np.array([classes.setdefault(neighbours.tobytes(), len(classes)) for neighbours in lists])
    edges = np.unique(np.sort(np.column_stack([merged[sources], merged[targets]]), axis=1), axis=0)
    return (len(classes), edges[:, 0], edges[:, 1]), np.bincount(merged).tolist()
