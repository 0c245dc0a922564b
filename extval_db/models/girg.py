"""Geometric inhomogeneous random graphs, sampled exactly and without looking at all pairs.

Vertices of similar weight form a layer, and each layer is sorted into a grid with a few vertices per cell. A vertex
walks the cells of its own and of each lighter layer from near to far. While edges are likely it tries every vertex.
Farther out it treats each cell as a fixed number of slots, jumps over a geometrically distributed number of them, and
corrects for the true probability where it lands on a vertex.
"""

import math

import numpy as np

from extval_db.graph import Array
from extval_db.jit import kernel
from extval_db.models.randomness import derive_key, uniform, uniforms
from extval_db.models.weights import weight_classes

# These decide the speed and which graph a key gives, but not the distribution.
_LAYER_RATIO = 2.0
_VERTICES_PER_CELL = {1: 4.0, 2: 3.0, 3: 1.5, 4: 1.0, 5: 0.7}
_JUMP_BELOW = 0.08


def random_positions(n: int, dimension: int, key: int) -> Array:
    """Return n uniform points of the unit cube, one per row."""
    return uniforms(derive_key(key, "positions"), n * dimension).reshape(n, dimension)


def girg_edges(
    weights: Array, positions: Array, scale: float, temperature: float, key: int, *, torus: bool = True
) -> tuple[Array, Array]:
    """Join each pair with probability min(1, scale·w(u)·w(v) / dist^d)^(1/T), in the maximum norm.

    At T = 0 that is a threshold. With `torus=False` distances do not wrap around, which is the same as halving the
    positions on the torus and scaling the weights by 0.5^d.
    """
    n, dimension = positions.shape
    layers = weight_classes(weights, _LAYER_RATIO)
    sizes = np.bincount(layers)
    sides = np.maximum(1, (sizes / _VERTICES_PER_CELL[dimension]) ** (1 / dimension) + 1e-6).astype(np.int64)
    first_cells = np.concatenate([[0], np.cumsum(sides**dimension)])
    cells, side_of = np.zeros(n, np.int64), sides[layers]
    for axis in range(dimension):
        cells = cells * side_of + (positions[:, axis] * side_of).astype(np.int64)
    cells += first_cells[layers]
    vertices = (np.sort(cells << 32 | np.arange(n)) & 0xFFFFFFFF).astype(np.int32)
    points = np.column_stack([positions, weights]).take(vertices, axis=0)
    occupancy = np.bincount(cells, minlength=first_cells[-1])
    starts = np.concatenate([[0], np.cumsum(occupancy)]).astype(np.uint32)

    exponent = 1 / temperature if temperature else math.inf
    found = []
    edges = np.empty((2, 16 * n), np.int32)
    for layer in np.flatnonzero(sizes):
        side, low, high = int(sides[layer]), first_cells[layer], first_cells[layer + 1]
        begin, end = int(starts[low]), int(starts[high])
        layer_grid = starts[low : high + 1], side, int(occupancy[low:high].max()), points[begin:end, -1].max()
        steps, gaps, mirror_order = _walk(side, dimension)
        # Inside a layer, a step and its opposite would find the same pairs.
        half = mirror_order >= 0
        for walkers, walk in [
            ((begin, end), (steps[half], gaps[half], mirror_order[half] == 0)),
            ((end, n), (steps, gaps, np.zeros(len(gaps), np.bool_))),
        ]:
            model = float(scale), exponent, 1.0 if torus else math.inf, derive_key(key, layer, walkers[0])
            while (m := _sample(points, *walkers, *layer_grid, *walk, *model, edges)) > edges.shape[1]:
                edges = np.empty((2, m), np.int32)
            found.append(vertices.take(edges[:, :m]))
    sources, targets = np.concatenate(found, axis=1)
    return sources, targets


def _walk(side: int, dimension: int) -> tuple[Array, Array, Array]:
    """Return the steps from a cell to every cell of a wrapping grid, nearest first.

    With each come the least dist^d across it, and a sign: opposite for opposite steps, 0 if it is its own opposite.
    """
    steps = np.indices((side,) * dimension, np.int32).reshape(dimension, -1)
    rings = np.minimum(steps, side - steps).max(axis=0)
    mirror_order = np.sign(np.ravel_multi_index(tuple(-steps % side), (side,) * dimension) - np.arange(len(rings)))
    order = np.argsort(rings, kind="stable")
    gaps = (np.maximum(rings[order] - 1, 0) / side) ** dimension
    return np.ascontiguousarray(steps.T[order]), gaps, mirror_order[order]


@kernel
def _sample(
    points: Array,
    first: int,
    last: int,
    starts: Array,
    side: int,
    slots: int,
    heaviest: float,
    steps: Array,
    gaps: Array,
    meets_twice: Array,
    scale: float,
    exponent: float,
    period: float,
    counter: int,
    edges: Array,
) -> int:
    """Sample the edges from points first..last-1 into one layer. Return their number, and write as many as fit."""
    dimension = np.uint64(steps.shape[1])
    home = np.empty(steps.shape[1], np.int64)
    jump_ratio = _JUMP_BELOW ** (1 / exponent)
    m = 0
    for u in range(np.uint64(first), np.uint64(last)):
        for axis in range(dimension):
            home[axis] = int(points[u, axis] * side)
        pull = scale * points[u, dimension]
        reach = pull * heaviest
        step, slot = 0, -1
        bound, stride, renew_at = 1.0, 0.0, reach / jump_ratio
        while step < len(gaps):
            gap = gaps[np.uint64(step)]
            if gap > renew_at:
                # An old bound stays valid farther out, so it is renewed only once it has become loose.
                bound = (reach / gap) ** exponent
                if bound < 1e-300:
                    break
                stride = 1 / math.log1p(-bound)
                renew_at = 1.3 * gap
            if bound < 1:
                counter += 1
                landing = slot + 1 + math.log(uniform(counter)) * stride
                if landing >= (len(gaps) - step) * slots:
                    break
                passed = int(landing) // slots
                step += passed
                slot = int(landing) - passed * slots
                if step >= len(gaps):
                    break
            here = np.uint64(step)
            cell = 0
            for axis in range(dimension):
                coordinate = home[axis] + steps[here, axis]
                cell = cell * side + (coordinate - side if coordinate >= side else coordinate)
            begin, end = np.int64(starts[np.uint64(cell)]), np.int64(starts[np.uint64(cell + 1)])
            if bound < 1:
                begin += slot
                end = begin + 1 if begin < end else begin
            else:
                step += 1
            for v in range(np.uint64(begin), np.uint64(end)):
                if meets_twice[here] and v <= u:
                    continue
                distance = 0.0
                for axis in range(dimension):
                    apart = abs(points[u, axis] - points[v, axis])
                    apart = period - apart if period - apart < apart else apart
                    distance = apart if apart > distance else distance
                volume = 1.0
                for _ in range(dimension):
                    volume *= distance
                threshold = pull * points[v, dimension]
                if volume > threshold:
                    if exponent == math.inf:
                        continue
                    counter += 1
                    draw = uniform(counter) * bound
                    # The ratio itself is at least the probability, which spares most calls of pow.
                    if draw * volume >= threshold or draw >= (threshold / volume) ** exponent:
                        continue
                if m < edges.shape[1]:
                    edges[0, np.uint64(m)] = u
                    edges[1, np.uint64(m)] = v
                m += 1
    return m
