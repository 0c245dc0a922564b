"""A slow, direct reading of each measure's definition."""

import collections
import itertools
import math
import statistics

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from extval_db.measures.registry import compute
from extval_db.measures.spec import Undefined
from tests.support import neighbours, to_networkx


def cycle_edges(graph):
    bridges = set(map(frozenset, nx.bridges(graph)))
    return [edge for edge in graph.edges if frozenset(edge) not in bridges]


def mean(values):
    values = list(values)
    return statistics.fmean(values) if values else None


def slow_heterogeneity(graph):
    degrees = [degree for _, degree in graph.degree]
    return math.log10(statistics.pstdev(degrees) / mean(degrees)) if len(set(degrees)) > 1 else None


def slow_degree_locality(graph):
    return mean(
        len(nx.common_neighbors(graph, u, v)) / (min(len(graph[u]), len(graph[v])) - 1) for u, v in cycle_edges(graph)
    )


def slow_detour(graph):
    lengths = []
    for edge in cycle_edges(graph):
        graph.remove_edge(*edge)
        lengths.append(nx.shortest_path_length(graph, *edge))
        graph.add_edge(*edge)
    return mean(lengths)


def slow_clustering(graph):
    return mean(value for v, value in nx.clustering(graph).items() if len(graph[v]) >= 2)


def most_shared(around, v):
    return max((len(around[v] & around[w]) for w in around if w != v and w not in around[v]), default=0)


def neighbour_sets(graph):
    return {v: set(graph[v]) for v in sorted(graph)}


def remove(around, v):
    for w in around.pop(v):
        around[w].remove(v)


def slow_closure(graph):
    around = neighbour_sets(graph)
    return 1 + max(most_shared(around, v) for v in around)


def slow_weak_closure(graph):
    around, c = neighbour_sets(graph), 1
    while around:
        before = len(around)
        for v in list(around):
            if most_shared(around, v) < c:
                remove(around, v)
        c += len(around) == before
    return c


def slow_dominance(graph):
    around = neighbour_sets(graph)
    while dominating := [u for u in around if any(around[v] - {u} <= around[u] for v in around[u])]:
        remove(around, dominating[0])
    return max((len(part) for part in nx.connected_components(graph.subgraph(around)) if len(part) > 1), default=0)


def slow_louvain(graph, published):
    around, m = [sorted(graph[v]) for v in sorted(graph)], len(graph.edges)
    cluster, volume = list(range(len(around))), [len(others) for others in around]
    for sweeps in itertools.count(1):
        before = list(cluster)
        for u, others in enumerate(around):
            own, degree = cluster[u], len(others)
            links = collections.Counter(cluster[v] for v in others)
            volume[own] -= degree
            if published:
                gains = {c: links[c] - degree / m * (volume[c] or degree) for c in [own, *links]}
            else:
                gains = {c: 2 * m * links[c] - degree * volume[c] for c in [own, *links]}
            cluster[u] = max(gains, key=gains.get)
            volume[cluster[u]] += degree
        if cluster == before:
            return sweeps


def slow_clique_number(graph):
    return max(map(len, nx.find_cliques(graph)))


ORACLES = {
    "heterogeneity": ("heterogeneity", slow_heterogeneity),
    "leaf_share": ("leaf_share", lambda graph: mean(degree == 1 for _, degree in graph.degree)),
    "degeneracy": ("degeneracy", lambda graph: max(nx.core_number(graph).values())),
    "degree_locality": ("degree_locality", slow_degree_locality),
    "detour": ("avg_detour", slow_detour),
    "clustering": ("clustering", slow_clustering),
    "closure": ("closure", slow_closure),
    "weak_closure": ("weak_closure", slow_weak_closure),
    "dominance": ("vc_kernel", slow_dominance),
    "louvain": ("louvain_iterations", lambda graph: slow_louvain(graph, published=True)),
    "louvain_standard": ("louvain_iterations_standard", lambda graph: slow_louvain(graph, published=False)),
    "maximal_cliques": ("maximal_cliques", lambda graph: sum(1 for _ in nx.find_cliques(graph))),
    "clique_number": ("clique_number", slow_clique_number),
    "coloring": ("coloring_kernel", lambda graph: len(nx.k_core(graph, slow_clique_number(graph)))),
}


def check(name, graph):
    column, oracle = ORACLES[name]
    value, expected = compute(graph, name)[column], oracle(to_networkx(graph))
    if expected is None:
        assert isinstance(value, Undefined)
    else:
        assert type(value) is type(expected)
        assert value == pytest.approx(expected, rel=1e-12), neighbours(graph)


def all_distances(graph):
    return shortest_path(csr_array((np.ones(2 * graph.m), graph.indices, graph.indptr)), unweighted=True).astype(int)


def slow_sweep(distance, start):
    a = distance[start].argmax()
    b = distance[a].argmax()
    on_path = [v for v in range(len(distance)) if distance[a, v] + distance[v, b] == distance[a, b]]
    middle = min(v for v in on_path if abs(distance[a, v] - distance[v, b]) <= 1)
    return distance[a, b], 2 * distance[middle].max(), middle


def slow_ifub(distance, root):
    count, bound = 1, distance[root].max()
    for v in sorted(range(len(distance)), key=lambda v: (-distance[root, v], v)):
        count, bound = count + 1, max(bound, distance[v].max())
        if bound >= 2 * distance[root, v]:
            break
    return count


def slow_values(graph):
    distance, hub = all_distances(graph), graph.degrees.argmax()
    lower, upper, middle = slow_sweep(distance, hub)
    second_lower, second_upper, root = slow_sweep(distance, middle)
    return {
        "double_sweep_lower": lower,
        "double_sweep_upper": upper,
        "four_sweep_lower": max(lower, second_lower),
        "four_sweep_upper": min(upper, second_upper),
        "diameter": distance.max(),
        "ifub_hd_bfs": slow_ifub(distance, hub),
        "ifub_4sweep_bfs": 4 + slow_ifub(distance, root),
    }


def slow_one_sided(adjacent, s, t):
    distance, queue, cost = {s: 0}, [s], 0
    while t not in distance:
        v = queue.pop(0)
        cost += len(adjacent[v])
        for w in adjacent[v]:
            if w not in distance:
                distance[w] = distance[v] + 1
                queue.append(w)
    return distance[t], cost


def slow_bidirectional(adjacent, s, t, alternate):
    if s == t:
        return 0
    seen, layers, cost = [{s}, {t}], [[s], [t]], 0
    for turn in itertools.count(1):
        forward, backward = (sum(len(adjacent[v]) for v in layer) for layer in layers)
        side = turn % 2 if alternate else int(forward >= backward)
        layer, layers[side] = layers[side], []
        for w in (w for v in layer for w in adjacent[v]):
            cost += 1
            if w not in seen[side]:
                if w in seen[1 - side]:
                    return cost
                seen[side].add(w)
                layers[side].append(w)


def slow_costs(adjacent, s, t):
    balanced, alternating = (slow_bidirectional(adjacent, s, t, alternate) for alternate in (False, True))
    return (*slow_one_sided(adjacent, s, t), balanced, alternating)
