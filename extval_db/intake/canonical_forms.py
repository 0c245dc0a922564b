"""Digests of a graph that do not depend on how its vertices are numbered."""

import hashlib
from collections import Counter
from collections.abc import Hashable
from importlib.metadata import version

import numpy as np

from extval_db.catalog.graphs.edges import EdgeList
from extval_db.graph import Array

_REFINEMENT_ROUNDS = 4
_EDGES_AT_ONCE = 2**22


def colour_digest(n: int, sources: Array, targets: Array) -> str:
    """Hash each vertex's surroundings, in O(m). Isomorphic graphs agree in this, but so do regular ones of one size."""
    colours = np.ones(n, np.uint64)
    for _ in range(_REFINEMENT_ROUNDS):
        summed = colours * np.uint64(3)
        for start in range(0, len(sources), _EDGES_AT_ONCE):
            tails, heads = sources[start : start + _EDGES_AT_ONCE], targets[start : start + _EDGES_AT_ONCE]
            np.add.at(summed, tails, colours[heads])
            np.add.at(summed, heads, colours[tails])
        summed *= np.uint64(0x9E3779B97F4A7C15)
        colours = (summed ^ summed >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9)
        colours ^= colours >> np.uint64(29)
    return f"{int(colours.sum()):016x}"


def canonical_method() -> str:
    """Canonical digests can be compared only if this was the same."""
    return f"bliss-{version('igraph')}"


def canonical_digest(n: int, sources: Array, targets: Array) -> str:
    """Hash the canonical form by BLISS, which exactly the isomorphic graphs share. It can take exponential time."""
    import igraph

    # Real networks have thousands of interchangeable vertices, and BLISS takes quadratic time over their symmetries.
    edges, kinds = _merged((n, sources, targets), [()] * n, adjacent=False)
    (n, sources, targets), kinds = _merged(edges, kinds, adjacent=True)
    palette = {kind: colour for colour, kind in enumerate(sorted(set(kinds), key=repr))}
    colours = [palette[kind] for kind in kinds]
    graph = igraph.Graph(
        n=n, edges=zip(sources.tolist(), targets.tolist(), strict=True), vertex_attrs={"colour": colours}
    )
    form = graph.permute_vertices(graph.canonical_permutation(color=colours))
    pairs = np.sort(np.array(form.get_edgelist(), "<i8").reshape(-1, 2), axis=1)
    digest = hashlib.sha256(repr([list(palette), form.vs["colour"]]).encode())
    digest.update(np.sort(pairs[:, 0] * n + pairs[:, 1]).astype("<i8").data)
    return digest.hexdigest()[:32]


def _merged(edges: EdgeList, kinds: list[Hashable], *, adjacent: bool) -> tuple[EdgeList, list[Hashable]]:
    """Merge the vertices of one kind that have the same other neighbours. The new kind says how many they were."""
    n, sources, targets = edges
    selves = np.arange(n if adjacent else 0)
    tails, heads = np.concatenate([sources, targets, selves]), np.concatenate([targets, sources, selves])
    lists = np.split(heads[np.lexsort((heads, tails))], np.cumsum(np.bincount(tails, minlength=n))[:-1])
    keys = [(kind, neighbours.tobytes()) for kind, neighbours in zip(kinds, lists, strict=True)]
    sizes = Counter(keys)
    numbers = {key: number for number, key in enumerate(sizes)}
    merged = np.array([numbers[key] for key in keys])
    low, high = np.minimum(merged[sources], merged[targets]), np.maximum(merged[sources], merged[targets])
    sources, targets = np.divmod(np.unique((low * n + high)[low != high]), n)
    return (len(sizes), sources, targets), [(kind, size) for (kind, _), size in sizes.items()]
