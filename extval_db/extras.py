"""What a network may have beside its graph: directions, weights and sides. This module needs no numba."""

import functools
import hashlib
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from extval_db.errors import InputError

Array = NDArray[Any]
Pairs = tuple[Array, Array]
Need = Literal["weights", "directions", "sides"]
NEEDS: tuple[Need, ...] = get_args(Need)
Repeated = Literal["min", "max", "sum"]
COMBINATIONS = {"min": np.minimum, "max": np.maximum, "sum": np.add}
_HASH_LENGTH = 32


@dataclass(frozen=True, eq=False)
class Extras:
    """The directions, weights and sides of a network, on its graph's vertices. Each is None where it has none.

    Attributes:
        arcs: The tails and the heads, as int32, ascending by tail and then by head. Each edge has one arc or both.
        weights: One float64 for each arc or, without arcs, for each edge in the order of `Graph.edges`.
        sides: For each vertex, whether it is on the right side. Every edge joins the two sides.
    """

    arcs: Pairs | None = None
    weights: Array | None = None
    sides: Array | None = None

    @property
    def held(self) -> tuple[Need, ...]:
        """Which of `weights`, `directions` and `sides` there are."""
        parts = {"weights": self.weights, "directions": self.arcs, "sides": self.sides}
        return tuple(need for need in NEEDS if parts[need] is not None)

    @functools.cached_property
    def hashes(self) -> dict[str, str | None]:
        """The columns `weights_hash`, `directions_hash` and `sides_hash`. Weights are hashed with their arcs."""
        arcs = [np.ascontiguousarray(ends, "<i4") for ends in self.arcs or ()]
        return {
            "weights_hash": None if self.weights is None else _hash(*arcs, np.ascontiguousarray(self.weights, "<f8")),
            "directions_hash": _hash(*arcs) if arcs else None,
            "sides_hash": None if self.sides is None else _hash(np.ascontiguousarray(self.sides, "u1")),
        }

    def network_hash(self, graph_hash: str) -> str:
        """Return the identity of the network that has these extras on this graph. Without any, it is the graph's."""
        if not self.held:
            return graph_hash
        parts = [graph_hash, *(part or "" for part in self.hashes.values())]
        return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:_HASH_LENGTH]

    def only(self, needs: Collection[str]) -> "Extras":
        """Leave out what is not needed. Without directions, an edge has the smaller weight of its two arcs."""
        weights = self.weights if "weights" in needs else None
        sides = self.sides if "sides" in needs else None
        if "directions" in needs or self.arcs is None:
            return Extras(self.arcs, weights, sides)
        if weights is not None:
            keys, weights = _sorted(edge_keys(*self.arcs), weights)
            weights = np.minimum.reduceat(weights, _starts(keys))
        return Extras(None, weights, sides)


PLAIN = Extras()


@dataclass(frozen=True)
class Gathered:
    """Extras, and what it took to get there."""

    extras: Extras
    disagreeing: int = 0  # edges or arcs whose repeats differ in weight; without a rule for them, no weights are kept
    is_symmetric: bool = False  # the input was directed, but every arc has its reverse
    has_equal_weights: bool = False  # the input had weights, but all are the same


def gather(
    n: int,
    sources: Array,
    targets: Array,
    kept: Array,
    *,
    weights: Array | None = None,
    directed: bool = False,
    repeated: Repeated | None = None,
    sides: Array | None = None,
) -> Gathered:
    """Build the extras from the pairs that `normalise(n, sources, targets)` got, and the vertices that it `kept`.

    `weights` has one finite number for each pair, and `sides` says for each of the n vertices whether it is on the
    right. Where directed and undirected pairs are mixed, list each undirected one both ways.

    >>> sources, targets = np.array([0, 1, 1, 1]), np.array([1, 0, 2, 2])
    >>> found = gather(3, sources, targets, np.arange(3), weights=np.array([5, 5, 1, 2]), directed=True, repeated="sum")
    >>> [ends.tolist() for ends in found.extras.arcs], found.extras.weights.tolist()
    ([[0, 1, 1], [1, 0, 2]], [5.0, 5.0, 3.0])
    """
    if weights is None and sides is None and not directed:
        return Gathered(PLAIN)
    number = np.full(n, -1, np.int32)
    number[kept] = np.arange(len(kept))
    tails, heads = number[sources], number[targets]
    is_kept = (tails >= 0) & (tails != heads)
    tails, heads = tails[is_kept], heads[is_kept]
    if sides is not None:
        sides = np.asarray(sides, bool)[kept]
        if (sides[tails] == sides[heads]).any():
            raise InputError("an edge joins two vertices of the same side")
    keys = arc_keys(tails, heads) if directed else edge_keys(tails, heads)
    disagreeing, has_equal_weights = 0, False
    if weights is None:
        keys.sort()
        keys = keys[_starts(keys)]
    else:
        keys, weights, disagreeing = _combined(keys, np.asarray(weights, np.float64)[is_kept], repeated)
    if weights is not None and weights.min() == weights.max():
        weights, has_equal_weights = None, True
    arcs = pairs_of(keys) if directed else None
    is_symmetric = arcs is not None and _is_symmetric(arcs, weights)
    if arcs is not None and is_symmetric:
        weights = None if weights is None else weights[arcs[0] < arcs[1]]
        arcs = None
    return Gathered(Extras(arcs, weights, sides), disagreeing, is_symmetric, has_equal_weights)


def arc_keys(tails: Array, heads: Array) -> Array:
    """Return one number for each pair, which sorts as the pairs do."""
    return tails.astype(np.int64) << 32 | heads


def edge_keys(sources: Array, targets: Array) -> Array:
    return arc_keys(np.minimum(sources, targets), np.maximum(sources, targets))


def pairs_of(keys: Array) -> Pairs:
    return (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)


def _combined(keys: Array, weights: Array, repeated: Repeated | None) -> tuple[Array, Array | None, int]:
    """Return the distinct keys, their weights if those are decided, and how many keys have differing weights."""
    keys, weights = _sorted(keys, weights)
    starts = _starts(keys)
    lowest = np.minimum.reduceat(weights, starts)
    disagreeing = int((lowest != np.maximum.reduceat(weights, starts)).sum())
    with np.errstate(over="ignore", invalid="ignore"):
        combined = COMBINATIONS[repeated].reduceat(weights, starts) if repeated else lowest
    if not (np.isfinite(weights).all() and np.isfinite(combined).all()):
        raise InputError("a weight is not a finite number")
    if disagreeing and not repeated:
        return keys[starts], None, disagreeing
    return keys[starts], combined + 0.0, disagreeing  # -0.0 becomes 0.0, which hashes differently


def _is_symmetric(arcs: Pairs, weights: Array | None) -> bool:
    tails, heads = arcs
    if 2 * np.count_nonzero(tails < heads) != len(tails):
        return False
    reverses = arc_keys(heads, tails)
    order = np.argsort(reverses)
    if not np.array_equal(reverses[order], arc_keys(tails, heads)):
        return False
    return weights is None or np.array_equal(weights[order], weights)


def _sorted(keys: Array, weights: Array) -> tuple[Array, Array]:
    order = np.argsort(keys, kind="stable")
    return keys[order], weights[order]


def _starts(ascending: Array) -> Array:
    """Return where each run of equal keys begins."""
    return np.flatnonzero(np.diff(ascending, prepend=-1))


def _hash(*arrays: Array) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(array.data)
    return digest.hexdigest()[:_HASH_LENGTH]
