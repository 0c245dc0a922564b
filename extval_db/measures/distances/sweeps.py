"""Double and four sweep: bounds on the diameter from a few searches."""

from dataclasses import dataclass

import numpy as np

from extval_db.graph import Array, Graph, per_graph
from extval_db.measures.distances.breadth_first import layout_of
from extval_db.measures.spec import Column, Measure, Values


@dataclass(frozen=True)
class Sweep:
    """One double sweep. Its vertices are given as slots of the graph's layout."""

    start: int
    middle: int
    lower: int
    upper: int


@dataclass(frozen=True)
class FourSweep:
    """A double sweep from a vertex of highest degree, and another from its middle."""

    first: Sweep
    second: Sweep
    distances: dict[int, Array]  # from each slot that was searched


@per_graph
def four_sweep(graph: Graph) -> FourSweep:
    """Run both sweeps, taking the lowest vertex wherever there is a choice."""
    layout = layout_of(graph)
    distances: dict[int, Array] = {}

    def distance_from(slot: int) -> Array:
        if slot not in distances:
            distances[slot] = layout.distances(slot)
        return distances[slot]

    def lowest(chosen: Array) -> int:
        return int(layout.slot[layout.vertex[chosen].min()])

    def sweep(start: int) -> Sweep:
        from_start = distance_from(start)
        from_a = distance_from(lowest(from_start == from_start.max()))
        length = int(from_a.max())
        from_b = distance_from(lowest(from_a == length))
        middle = lowest((from_a + from_b == length) & (np.abs(from_a - from_b) <= 1))
        return Sweep(start, middle, length, 2 * int(distance_from(middle).max()))

    first = sweep(int(layout.slot[graph.degrees.argmax()]))
    return FourSweep(first, sweep(first.middle), distances)


def _bounds(graph: Graph) -> Values:
    first, second = four_sweep(graph).first, four_sweep(graph).second
    return {
        "double_sweep_lower": first.lower,
        "double_sweep_upper": first.upper,
        "four_sweep_lower": max(first.lower, second.lower),
        "four_sweep_upper": min(first.upper, second.upper),
    }


MEASURES = (
    Measure(
        name="sweeps",
        version=1,
        meaning="Bounds on the diameter from a double sweep and a four sweep",
        columns=(
            Column("double_sweep_lower", "BIGINT", "Distance between the two ends of a double sweep", "hops"),
            Column("double_sweep_upper", "BIGINT", "Twice the eccentricity of a double sweep's middle", "hops"),
            Column("four_sweep_lower", "BIGINT", "The better lower bound of two double sweeps in a row", "hops"),
            Column("four_sweep_upper", "BIGINT", "The better upper bound of two double sweeps in a row", "hops"),
        ),
        compute=_bounds,
        group="sweeps",
    ),
)
