"""Which pairs of a network and a measure are jobs, and how each gets its graph."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from extval_db.catalog.graphs.handovers import handover_key, handover_parts, held_extras
from extval_db.catalog.sqltext import Connection
from extval_db.measures.handed import extras_needed, is_renumbered
from extval_db.measures.spec import Measure
from extval_db.runner.job import StoredGraph
from extval_db.support.progress import notices


class Handing:
    """`graphs` are those of the chosen networks, by their ids."""

    def __init__(self, connection: Connection, graphs: Mapping[int, StoredGraph], known: Mapping[str, Measure]) -> None:
        self._graphs, self._parts = graphs, handover_parts(connection)
        self._needs = {name: set(extras_needed(one)) for name, one in known.items() if is_renumbered(one)}
        self._built_in = {name for name in self._needs if known[name].origin is None}
        self._held = {network_id: set(held_extras(self._parts[network_id])) for network_id in graphs}
        self._networks_on = Counter(graph.hash for graph in graphs.values())
        self._first_to_ask: dict[tuple[str, str, str], int] = {}

    def graph(self, network_id: int, measure: str) -> StoredGraph:
        stored = self._graphs[network_id]
        if measure not in self._needs:
            return stored
        return replace(stored, handover=handover_key(self._parts[network_id], self._needs[measure], renumbered=True))

    def tell_of_unmet_needs(self, measures: Iterable[str]) -> None:
        """Say why a built-in measure that was asked for has no job at all."""
        for name in filter(self._built_in.__contains__, measures):
            if self._held and not any(self._needs[name] <= held for held in self._held.values()):
                notices.info("%s needs %s, which no chosen network has.", name, " and ".join(sorted(self._needs[name])))

    def is_a_job(self, network_id: int, measure: str) -> bool:
        """A built-in measure passes over a network that lacks its extras. Networks on one graph may share a job."""
        if measure in self._built_in and not self._needs[measure] <= self._held[network_id]:
            return False
        if self._networks_on[self._graphs[network_id].hash] == 1:
            return True
        graph = self.graph(network_id, measure)
        return self._first_to_ask.setdefault((graph.hash, graph.handover, measure), network_id) == network_id
