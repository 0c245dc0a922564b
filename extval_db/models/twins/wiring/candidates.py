"""Candidate edges between points in a box, each with a rank: the lower, the more a GIRG would want the edge.

Vertices of like degree form a class, and each class is sorted into a grid. A vertex takes all members of each lighter
class in a window around it, and draws farther ones by their distance. The draws are only roughly a GIRG's, which is
enough, since the degrees are enforced afterwards.
"""

import math
from typing import NamedTuple

import numpy as np

from extval_db.graph import Array
from extval_db.kernels.jit import lean_kernel
from extval_db.models.randomness import uniform

_VERTICES_PER_CELL = 2.0
_DRAWS_PER_WINDOW = 1 << 24  # each window has a stream of its own, so that a small change of settings changes few edges
_WIDTH_PER_DISTANCE = 1.8  # a window this wide holds about as much as a ball of radius 1


class Points(NamedTuple):
    sides: Array  # the three of the box, descending; tiny ones for a plane or a line
    positions: Array
    halves: Array  # 0 or 1 for each vertex
    places: Array  # vertices with one number are joined already, and share their luck with each other place


class Odds(NamedTuple):
    """For each pair of classes, the share of the box where edges are certain, a shortcut's chance, and the heat."""

    certain: Array
    shortcut: Array
    surplus: Array  # how many times more candidates to offer than these odds give
    temperature: Array
    bipartiteness: float  # of the candidates inside a half, those that are dropped


def ranked_candidates(points: Points, classes: Array, odds: Odds, expected: int, key: int) -> tuple[Array, Array]:
    """Return distinct pairs of vertices, the most wanted first. Classes are numbered from the heaviest."""
    sizes = np.bincount(classes)
    widths = np.array([_width(points.sides, _VERTICES_PER_CELL / size) for size in sizes])
    shapes = np.maximum(1, points.sides / widths[:, None]).astype(np.int64)
    first_cells = np.concatenate([[0], np.cumsum(shapes.prod(axis=1))])
    cells = np.zeros(len(classes), np.int64)
    for axis in (2, 1, 0):
        counts = shapes[classes, axis]
        steps = (points.positions[:, axis] / points.sides[axis] * counts).astype(np.int64)
        cells = cells * counts + np.minimum(steps, counts - 1)
    cells += first_cells[classes]
    vertices = (np.sort(cells << 32 | np.arange(len(cells))) & 0xFFFFFFFF).astype(np.int32)
    starts = np.concatenate([[0], np.cumsum(np.bincount(cells, minlength=first_cells[-1]))])

    in_order = (
        points.sides,
        points.positions[vertices],
        points.halves[vertices].astype(np.int64),
        points.places[vertices],
    )
    settings = odds.certain, odds.shortcut, odds.surplus, odds.temperature, float(odds.bipartiteness)
    by_vertex = np.full(len(classes), np.inf), np.empty(len(classes) + 1, np.uint32)
    by_axis = np.empty(3, np.int64), np.empty(3, np.int64), np.empty(3), np.empty(3)
    arguments = (*in_order, shapes, first_cells, starts, *settings, key, *by_vertex, *by_axis)
    count = room = int(1.3 * expected) + 1000
    while True:
        pairs, ranks = np.empty((room, 2), np.int32), np.empty(room, np.float32)
        count = _offer(*arguments, pairs, ranks)
        if count <= room:
            break
        room = count
    order = np.sort(ranks[:count].view(np.int32).astype(np.int64) << 32 | np.arange(count)) & 0xFFFFFFFF
    ends = vertices.take(pairs.take(order, axis=0))
    return ends[:, 0], ends[:, 1]


@lean_kernel
def _width(sides: Array, share: float) -> float:
    """Return the width of a window that covers this share of the box."""
    length = share * sides[0]
    in_a_plane = max(length, math.sqrt(length * sides[1]))
    return float(in_a_plane if in_a_plane >= sides[2] else (length * sides[1] * sides[2]) ** (1 / 3))


@lean_kernel
def _far_cell(sides: Array, position: Array, shape: Array, width: float, counter: int) -> int:
    """Return the cell of a random point on the rim of a window, mirrored at the walls of the box."""
    longest = 1e-9
    for axis in range(3):
        if axis == 0 or width < sides[axis]:
            longest = max(longest, abs(uniform(counter + axis) - 0.5))
    cell = 0
    for axis in range(2, -1, -1):
        place = uniform(counter + axis)
        if axis == 0 or width < sides[axis]:
            place = abs(position[axis] + (place - 0.5) / longest * width / 2) / sides[axis]
            place = min(place, 2 - place)
        cell = cell * shape[axis] + min(int(place * shape[axis]), shape[axis] - 1)
    return cell


@lean_kernel
def _offer(
    sides: Array,
    positions: Array,
    halves: Array,
    places: Array,
    shapes: Array,
    first_cells: Array,
    starts: Array,
    certain: Array,
    shortcut: Array,
    surpluses: Array,
    temperatures: Array,
    bipartiteness: float,
    key: int,
    best: Array,
    offered: Array,
    low: Array,
    high: Array,
    corner: Array,
    per_length: Array,
    pairs: Array,
    ranks: Array,
) -> int:
    """Return the number of candidates, and write as many as fit. `best` is infinite before and after."""
    n, count = len(positions), 0
    by_length, by_width, by_height = 1 / sides[0], 1 / sides[1], 1 / sides[2]
    for heavy in range(len(shapes)):
        for light in range(heavy, len(shapes)):
            temperature, surplus = temperatures[heavy, light], surpluses[heavy, light]
            decay = 1 / max(temperature, 1e-3) - 1
            shape, first_cell = shapes[light], first_cells[light]
            begin, end = starts[first_cell], starts[first_cells[light + 1]]
            reach = surplus * certain[heavy, light]
            share = min(max(reach, 1e-15), 1.0)
            width = _width(sides, share)
            tail = 1 - share**decay
            far = (end - begin) * share * tail / decay
            chance = min(surplus * shortcut[heavy, light], 1 - 1e-9)
            log_miss = math.log1p(-chance)
            by_reach, heat = 1 / max(reach, 1e-15), np.float32(temperature)  # a power takes half as long in float32
            for axis in range(3):
                per_length[axis] = shape[axis] / sides[axis]
            for u in range(starts[first_cells[heavy]], starts[first_cells[heavy + 1]]):
                counter = key + (u * len(shapes) + light) * _DRAWS_PER_WINDOW
                found = 0

                # A window at a wall moves inwards, so that it holds as many vertices as any other.
                for axis in range(3):
                    corner[axis] = max(min(positions[u, axis] - width / 2, sides[axis] - width), 0)
                    low[axis] = min(int(corner[axis] * per_length[axis]), shape[axis] - 1)
                    high[axis] = int(min((corner[axis] + width) * per_length[axis], shape[axis] - 1))
                for z in range(low[2], high[2] + 1):
                    for y in range(low[1], high[1] + 1):
                        row = first_cell + (z * shape[1] + y) * shape[0]
                        for v in range(max(starts[row + low[0]], u + 1), starts[row + high[0] + 1]):
                            inside = True
                            for axis in range(3):
                                offset = positions[np.uint64(v), axis] - corner[axis]
                                inside &= (offset >= 0) & (offset <= width)
                            offered[np.uint64(found)] = v  # writing it anyway spares a branch that is unpredictable
                            found += inside
                for index in range(found):
                    near, squares = offered[index], 0.0
                    for axis in range(3):
                        squares += (positions[near, axis] - positions[u, axis]) ** 2
                    across = _WIDTH_PER_DISTANCE * math.sqrt(squares)
                    volume = min(across * by_length, 1) * min(across * by_width, 1) * min(across * by_height, 1)
                    best[near] = volume * by_reach
                    if temperature > 0:
                        best[near] *= np.float32(uniform(key - 1 - places[u] * n - places[near])) ** heat

                draws = int(far + uniform(counter))
                v = begin - 1
                for draw in range(draws + end - begin):
                    counter += 8
                    if draw < draws:
                        volume = share * (1 - tail * uniform(counter)) ** (-1 / decay)
                        cell = first_cell + _far_cell(sides, positions[u], shape, _width(sides, volume), counter + 1)
                        other = min(
                            starts[cell] + int(uniform(counter + 4) * (starts[cell + 1] - starts[cell])), end - 1
                        )
                        rank = np.float32(uniform(counter + 5)) ** heat
                    else:
                        place = counter - 8 * draws + _DRAWS_PER_WINDOW // 2
                        v += 1 + int(min(math.log(uniform(place)) / log_miss, n)) if chance > 0 else n + 1
                        if v >= end:
                            break
                        other, rank = v, uniform(place + 1) * chance / (surplus * shortcut[heavy, light])
                    if other > u:
                        if best[other] == np.inf:
                            offered[found] = other
                            found += 1
                        best[other] = min(best[other], rank)

                for index in range(found):
                    near = offered[index]
                    is_spared = uniform(key - 1 - (n + places[u]) * n - places[near]) > bipartiteness
                    if count < len(ranks):
                        pairs[count, 0], pairs[count, 1], ranks[count] = u, near, best[near] * surplus
                    count += (places[u] != places[near]) & (is_spared | (halves[u] != halves[near]))
                    best[near] = np.inf
    return count
