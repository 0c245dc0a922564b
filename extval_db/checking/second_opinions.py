"""Columns as igraph computes them, which shares no code with our kernels."""

import math
import statistics
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import igraph

# A graph's n, m and stored values, and the parameters of the measure.
Facts = Mapping[str, Any]
_MOST_STEPS = 10**8
_MOST_CLIQUES = 200_000


class Opinion(NamedTuple):
    compute: Callable[["igraph.Graph"], float]  # NaN where the value is undefined
    applies: Callable[[Facts], bool] = lambda facts: True


def _allows_all_pairs(facts: Facts) -> bool:
    return bool(facts["n"] * facts["m"] <= _MOST_STEPS)


def _has_exact_distance(facts: Facts) -> bool:
    return _allows_all_pairs(facts) and (
        facts["method"] == "exact" or (facts["method"] == "auto" and facts["n"] <= 2000)
    )


def _has_few_cliques(facts: Facts) -> bool:
    """igraph lists them all."""
    return bool(facts.get("maximal_cliques", facts["m"]) <= _MOST_CLIQUES)


def _heterogeneity(graph: "igraph.Graph") -> float:
    deviation = statistics.pstdev(graph.degree())
    return math.log10(deviation / statistics.fmean(graph.degree())) if deviation else math.nan


def _coloring_kernel(graph: "igraph.Graph") -> int:
    clique_number = graph.clique_number()
    return sum(core >= clique_number for core in graph.coreness())


OPINIONS = {
    "heterogeneity": Opinion(_heterogeneity),
    "clustering": Opinion(lambda graph: graph.transitivity_avglocal_undirected(mode="nan")),
    "assortativity": Opinion(lambda graph: graph.assortativity_degree(directed=False)),
    "degeneracy": Opinion(lambda graph: max(graph.coreness())),
    "avg_distance": Opinion(lambda graph: graph.average_path_length(directed=False), _has_exact_distance),
    "diameter": Opinion(lambda graph: graph.diameter(directed=False), _allows_all_pairs),
    "maximal_cliques": Opinion(lambda graph: len(graph.maximal_cliques()), _has_few_cliques),
    "clique_number": Opinion(lambda graph: graph.clique_number(), _has_few_cliques),
    "coloring_kernel": Opinion(_coloring_kernel, _has_few_cliques),
}
