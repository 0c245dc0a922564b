"""One measure group on one graph, in each library. These run in a worker, which stops the slow ones."""

import random
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from extval_db.graph import Array, Graph
from extval_db.kernels.cache_lock import loading
from extval_db.measures.registry import builtin_measures, compute
from extval_db.runner.measuring.job import warm_up

_SOURCES = 400  # as many searches as the weighted sampling aims at
_EXACT_UP_TO = 2000


def _igraph_distance(graph: Any) -> dict[str, Any]:
    if graph.vcount() <= _EXACT_UP_TO:
        return {"avg_distance": graph.average_path_length()}
    graph.closeness(random.Random(1).sample(range(graph.vcount()), _SOURCES))
    return {}


def _igraph_cliques(graph: Any) -> dict[str, Any]:
    cliques = graph.maximal_cliques()
    return {"maximal_cliques": len(cliques), "clique_number": max(map(len, cliques))}


def _networkit_distance(nk: Any, graph: Any) -> dict[str, Any]:
    if graph.numberOfNodes() <= _EXACT_UP_TO:
        nk.centrality.Closeness(graph, False, nk.centrality.ClosenessVariant.STANDARD).run()
    else:
        sources = random.Random(1).sample(range(graph.numberOfNodes()), _SOURCES)
        for first in range(0, _SOURCES, 20):  # it keeps a row of distances for each source
            nk.distance.SPSP(graph, sources[first : first + 20]).run()
    return {}


def _networkit_clustering(nk: Any, graph: Any) -> dict[str, Any]:
    local = np.array(nk.centrality.LocalClusteringCoefficient(graph, turbo=True).run().scores())
    degrees = np.array(nk.centrality.DegreeCentrality(graph).run().scores())
    return {"clustering": local[degrees >= 2].mean()}


IGRAPH: dict[str, Callable[[Any], dict[str, Any]]] = {
    "avg_distance": _igraph_distance,
    "clustering": lambda graph: {"clustering": graph.transitivity_avglocal_undirected()},
    "degeneracy": lambda graph: {"degeneracy": max(graph.coreness())},
    "ifub": lambda graph: {"diameter": graph.diameter()},
    "cliques": _igraph_cliques,
}
NETWORKIT: dict[str, Callable[[Any, Any], dict[str, Any]]] = {
    "avg_distance": _networkit_distance,
    "clustering": _networkit_clustering,
    "degeneracy": lambda nk, graph: {"degeneracy": nk.centrality.CoreDecomposition(graph).run().maxCoreNumber()},
    "ifub": lambda nk, graph: {
        "diameter": nk.distance.Diameter(graph, nk.distance.DiameterAlgo.EXACT).run().getDiameter()[0]
    },
    "cliques": lambda nk, graph: {"maximal_cliques": len(nk.clique.MaximalCliques(graph).run().getCliques())},
}


def networkit_graph(n: int, sources: Array, targets: Array) -> Any:
    import networkit

    graph = networkit.Graph(n)
    graph.addEdges((sources.astype(np.uint64), targets.astype(np.uint64)))
    return graph


def load_library(library: str, group: str) -> None:
    if library != "extval":
        __import__(library)
        return
    for name in _measures(group):
        warm_up(name)


def _measures(group: str) -> list[str]:
    # The reference's `locality` leaves out the average distance, and it has only the published Louvain count.
    members = [name for name, measure in builtin_measures().items() if measure.group == group]
    return [name for name in members if name not in ("locality", "louvain_standard")]


def measure(library: str, group: str, n: int, sources: Array, targets: Array) -> tuple[float, dict[str, Any], float]:
    """Return the CPU seconds, the values and the megabytes that the group adds. Building the graph is not timed."""
    call: Callable[[], dict[str, Any]]
    if library == "extval":
        own = Graph.from_sorted_edges(n, sources, targets)
        call = lambda: compute(own, *_measures(group))  # noqa: E731
    elif library == "igraph":
        import igraph

        graph = igraph.Graph(n=n, edges=np.column_stack([sources, targets]).tolist())
        call = lambda: IGRAPH[group](graph)  # noqa: E731
    else:
        import networkit

        graph = networkit_graph(n, sources, targets)
        call = lambda: NETWORKIT[group](networkit, graph)  # noqa: E731
    before = reset_peak_memory()
    started = time.process_time() - loading.seconds
    values = call()
    return time.process_time() - loading.seconds - started, values, peak_megabytes() - before


def reset_peak_memory() -> float:
    """Return the megabytes in use. Freed memory goes back to the system first, or reusing it would not show."""
    if psutil.LINUX:
        import ctypes

        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
    return peak_megabytes()


def peak_megabytes() -> float:
    """Only Linux can reset the peak. Elsewhere this is the memory in use now."""
    if not psutil.LINUX:
        return psutil.Process().memory_info().rss / 2**20
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 2**10
