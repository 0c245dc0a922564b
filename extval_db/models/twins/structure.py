"""All that a fit may know of a network, and how far a twin is from it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from extval_db.graph import Array, Graph
from extval_db.measures.registry import compute
from extval_db.measures.spec import Undefined
from extval_db.models.twins.outline import Outline
from extval_db.models.twins.wiring.fringe import swept_diameter
from extval_db.models.twins.wiring.trees import resampled

_MEASURED = ("heterogeneity", "locality", "degree_locality", "distance_locality", "avg_distance")


@dataclass(frozen=True, eq=False)
class Structure:
    """A graph's degrees and a few properties, with None for an undefined one. It holds no edge and no cost."""

    degrees: Array  # descending
    heterogeneity: float | None
    locality: float | None = None
    degree_locality: float | None = None
    distance_locality: float | None = None
    avg_distance: float | None = None
    diameter: int | None = None  # as a four sweep finds it
    outline: Outline | None = None

    @classmethod
    def of(cls, graph: Graph, *, outlined: bool = False) -> "Structure":
        # A copy, so that what the measures keep on a graph does not travel with the twin.
        graph = Graph(graph.indptr, graph.indices)
        values = compute(graph, "heterogeneity", "locality")
        known = {name: None if isinstance(value, Undefined) else value for name, value in values.items()}
        properties: dict[str, Any] = {name: known[name] for name in _MEASURED}
        outline = Outline.of(graph) if outlined and graph.m >= graph.n else None
        return cls(np.sort(graph.degrees)[::-1], diameter=swept_diameter(graph), outline=outline, **properties)

    @classmethod
    def of_degrees(cls, graph: Graph) -> "Structure":
        """Leave open all that takes a search."""
        heterogeneity = compute(Graph(graph.indptr, graph.indices), "heterogeneity")["heterogeneity"]
        known = None if isinstance(heterogeneity, Undefined) else heterogeneity
        return cls(np.sort(graph.degrees)[::-1], known)

    @property
    def n(self) -> int:
        return len(self.degrees)

    @property
    def m(self) -> int:
        return int(self.degrees.sum()) // 2

    @property
    def avg_degree(self) -> float:
        return float(self.degrees.mean())

    def scaled(self, scale: float) -> "Structure":
        """Return `scale` times as many vertices with the same distribution of degrees. Distances are left open."""
        n = round(scale * self.n)
        degrees = np.sort(np.clip(resampled(self.degrees, n, round(self.avg_degree * n)), 1, n - 1))[::-1]
        outline = self.outline and self.outline.scaled(scale, n)
        return replace(self, degrees=degrees, avg_distance=None, diameter=None, outline=outline)


@dataclass(frozen=True)
class Errors:
    """A twin's values less the wanted ones. None where just one of the two is undefined."""

    heterogeneity_error: float | None
    locality_error: float | None
    n_error: float  # relative, as are the next two
    degree_error: float
    distance_error: float | None

    @classmethod
    def between(cls, achieved: Structure, wanted: Structure) -> "Errors":
        distances = achieved.avg_distance, wanted.avg_distance
        return cls(
            _difference(achieved.heterogeneity, wanted.heterogeneity),
            _difference(achieved.locality, wanted.locality),
            achieved.n / wanted.n - 1,
            achieved.avg_degree / wanted.avg_degree - 1,
            distances[0] / distances[1] - 1 if distances[0] and distances[1] else None,
        )

    def size(self, name: str) -> float:
        """Return an error without its sign. One that cannot be told counts as large."""
        error = getattr(self, name)
        return 1.0 if error is None else float(abs(error))


def _difference(achieved: float | None, wanted: float | None) -> float | None:
    if achieved is None or wanted is None:
        return 0.0 if achieved is wanted else None
    return achieved - wanted
