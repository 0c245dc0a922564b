"""Geometric inhomogeneous random graphs, sampled exactly and without looking at all pairs.

Vertices of similar weight form a layer, and each layer is sorted into a grid with a few vertices per cell. A vertex
walks the cells of its own and of each lighter layer from near to far. While edges are likely it tries every vertex.
Farther out it treats each cell as a fixed number of slots, jumps over a geometrically distributed number of them, and
corrects for the true probability where it lands on a vertex.
"""

import math

import numpy as np

from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.kernels.jit import kernel
from extval_db.models.model import (
    BETA,
    DEGREE,
    GROUND_SPACE,
    Model,
    Parameter,
    Span,
    real_number,
    spelled,
    whole_number,
)
from extval_db.models.randomness import derive_key, uniform, uniforms
from extval_db.models.samplers.weights import girg_scale, power_law_weights, weight_classes

# These decide the speed and which graph a key gives, but not the distribution.
_LAYER_RATIO = 2.0
_VERTICES_PER_CELL = {1: 4.0, 2: 4.0, 3: 3.0, 4: 1.5, 5: 1.0}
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
    starts = np.concatenate([[0], np.cumsum(occupancy)]).astype(np.int32)

    model = float(scale), 1 / temperature if temperature else math.inf, 1.0 if torus else math.inf
    found = []
    edges = np.empty((2, 16 * n), np.int32)
    for layer in np.flatnonzero(sizes):
        side, low, high = int(sides[layer]), first_cells[layer], first_cells[layer + 1]
        begin, end = int(starts[low]), int(starts[high])
        layer_grid = starts[low : high + 1], side, int(occupancy[low:high].max()), points[begin:end, -1].max()
        steps, gaps, mirror_order = _walk(side, dimension)
        # Inside a layer, a step and its opposite would find the same pairs.
        half = mirror_order >= 0
        for first, last, walk in [
            (begin, end, (steps[half], gaps[half], mirror_order[half] == 0)),
            (end, n, (steps, gaps, np.zeros(len(gaps), np.bool_))),
        ]:
            arguments = points, first, last, *layer_grid, *walk, *model, derive_key(key, layer, first)
            while (m := _sample(*arguments, edges)) > edges.shape[1]:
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
    # The loops below write every item and count it only if it is wanted: a branch on a random outcome costs more.
    room = np.int64(starts[-1] - starts[0]) + 1
    candidates, bounds, ratios = np.empty(room, np.uint32), np.empty(room), np.empty(room)
    jump_ratio, per_slot = _JUMP_BELOW ** (1 / exponent), 1 / slots
    m = 0
    for u in range(np.uint64(first), np.uint64(last)):
        for axis in range(dimension):
            home[axis] = int(points[u, axis] * side)
        pull = scale * points[u, dimension]
        reach = pull * heaviest

        count = 0
        place, bound, stride, renew_at = 0, 1.0, 0.0, reach / jump_ratio  # place: the first slot not yet passed
        while place < len(gaps) * slots:
            gap = gaps[np.uint64(int((place + 0.5) * per_slot))]
            if gap > renew_at:
                # An old bound stays valid farther out, so it is renewed only once it has become loose.
                bound = (reach / gap) ** exponent
                if bound < 1e-300:
                    break
                stride = 1 / math.log1p(-bound)
                renew_at = 1.6 * gap
            if bound < 1:
                counter += 1
                jump = math.log(uniform(counter)) * stride
                if jump >= len(gaps) * slots - place:
                    break
                place += int(jump)
            step = int((place + 0.5) * per_slot)
            cell = 0
            for axis in range(dimension):
                coordinate = home[axis] + steps[np.uint64(step), axis]
                cell = cell * side + (coordinate - side if coordinate >= side else coordinate)
            begin, end = starts[np.uint64(cell)], starts[np.uint64(cell + 1)]
            lowest = np.int64(u) + 1 if meets_twice[np.uint64(step)] else 0
            if bound < 1:
                v = begin + place - step * slots
                candidates[np.uint64(count)], bounds[np.uint64(count)] = v, bound
                count += (v >= lowest) & (v < end)
                place += 1
            else:
                for v in range(max(begin, lowest), end):
                    candidates[np.uint64(count)], bounds[np.uint64(count)] = v, 1.0
                    count += 1
                place += slots

        # The ratio is at least the probability, so it rules out most candidates without a call of pow.
        left = 0
        for index in range(np.uint64(count)):
            other = candidates[index]
            distance = 0.0
            for axis in range(dimension):
                apart = abs(points[u, axis] - points[other, axis])
                distance = max(distance, min(apart, period - apart))
            volume = 1.0
            for _ in range(dimension):
                volume *= distance
            ratio = pull * points[other, dimension] / volume
            counter += 1
            draw = 1.0 if exponent == math.inf else uniform(counter) * bounds[index]
            candidates[np.uint64(left)], bounds[np.uint64(left)], ratios[np.uint64(left)] = other, draw, ratio
            left += draw <= ratio

        for index in range(np.uint64(left)):
            if m < edges.shape[1]:
                edges[0, np.uint64(m)], edges[1, np.uint64(m)] = u, candidates[index]
            m += exponent == math.inf or bounds[index] <= ratios[index] ** exponent
    return m


def _edges(
    n: int, key: int, degree: float, beta: float, temperature: float, dimension: int, ground_space: str
) -> tuple[Array, Array]:
    weights = power_law_weights(n, beta)
    scale = girg_scale(weights, degree, temperature, dimension)
    positions = random_positions(n, dimension, key)
    return girg_edges(weights, positions, scale, temperature, key, torus=ground_space == "torus")


def _temperature(parameter: str, value: object) -> float:
    if not 0 <= (temperature := real_number(parameter, value)) < 1:
        raise UsageError(f"{parameter} must be at least 0 and below 1, not {spelled(temperature)}.")
    return temperature


def _dimension(parameter: str, value: object) -> int:
    return whole_number(parameter, value, 1, max(_VERTICES_PER_CELL))


MODEL = Model(
    "girg",
    "Geometric inhomogeneous random graph: power-law degrees, and near vertices join more often",
    (
        DEGREE,
        BETA,
        Parameter(
            "temperature", 0.0, "From 0 to below 1; lower is more local", _temperature, prefix="t", span=Span(0, 0.99)
        ),
        Parameter("dimension", 2, "Of the ground space, 1 to 5", _dimension, prefix="d", names_default=False),
        GROUND_SPACE,
    ),
    _edges,
    bytes_per_vertex=150,
    bytes_per_edge=30,
)
