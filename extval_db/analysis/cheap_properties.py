"""Properties that no run has stored, computed on the spot for the few graphs that an outlier's reason compares."""

import contextlib
from collections.abc import Iterable

import numpy as np

from extval_db.analysis.study import Study
from extval_db.catalog.graphs.edges import load_many
from extval_db.catalog.storage.failures import CatalogDamaged
from extval_db.graph import Array, Graph
from extval_db.measures.spec import Undefined

# Columns that a measure of the same name gives in about linear time.
CHEAP = ("heterogeneity", "leaf_share", "assortativity", "degeneracy", "clustering", "avg_distance")
# Nothing stops this work at a time limit, so its size is bounded. Both are in edges.
LARGEST, _IN_ALL = 1_000_000, 4_000_000


class Properties:
    """A study's columns, with the gaps that were filled. The catalog is not written to."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._filled = {name: study.columns[name].copy() for name in CHEAP if name in study.columns}
        self._tried: set[int] = set()
        self._edges_left = _IN_ALL

    def __getitem__(self, name: str) -> Array:
        return self._filled[name] if name in self._filled else self._study.columns[name]

    def complete(self, ids: Iterable[int]) -> None:
        """Compute what these graphs lack, the first ones first, as far as their sizes allow."""
        for network_id, graph in self._loaded([one for one in ids if self._take_on(one)]).items():
            from extval_db.measures.registry import compute

            lacking = self._lacking(network_id)
            values = compute(graph, *lacking)
            for name in lacking:
                self._filled[name][network_id] = np.nan if isinstance(values[name], Undefined) else values[name]

    def _lacking(self, network_id: int) -> list[str]:
        """A job that ran and gave no value would give none here either."""
        ran = self._study.snapshot.without_value
        gaps = [name for name, values in self._filled.items() if np.isnan(values[network_id])]
        return [name for name in gaps if network_id not in ran.get(name, {})]

    def _take_on(self, network_id: int) -> bool:
        edges = self._study.value(network_id, "m")
        if network_id in self._tried or edges > min(LARGEST, self._edges_left) or not self._lacking(network_id):
            return False
        self._tried.add(network_id)
        self._edges_left -= edges
        return True

    def _loaded(self, ids: list[int]) -> dict[int, Graph]:
        if not ids:
            return {}
        value = self._study.value
        wanted = {one: (value(one, "graph_id"), value(one, "n"), value(one, "m")) for one in ids}
        # Damaged edges leave the stored values sound. The reason then names these properties as unknown.
        with self._study.store.reading() as connection, contextlib.suppress(CatalogDamaged):
            edges = load_many(connection, sorted(set(wanted.values())))
            return {one: Graph.from_sorted_edges(*edges[graph_id]) for one, (graph_id, _, _) in wanted.items()}
        return {}


def properties_of(study: Study) -> Properties:
    """Return the one that all metrics of a study share."""
    return study.remembered(Properties, lambda: Properties(study))
