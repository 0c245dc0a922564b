"""What a twin variant is: the structure that it keeps, and how to draw a random graph with that structure."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from extval_db.graph import Graph
    from extval_db.models.twins.structure import Errors, Structure

SAME_SIZE = {"n_error": 0.0, "degree_error": 1e-9}
SAME_PLACE = {"heterogeneity_error": 0.1, "locality_error": 0.05}


@dataclass(frozen=True)
class Request:
    """All that a fit is told. It sees neither the network's edges nor its costs."""

    wanted: Structure
    original: Structure  # the same, unless the twin is to be smaller or larger
    seed: int
    guide: Mapping[str, float] | None = None  # the parameters of the network's first twin, for a `guided` variant


@dataclass(frozen=True)
class Draft:
    """A connected graph, and the model behind it."""

    graph: Graph
    model: str
    parameters: Mapping[str, float] = field(default_factory=dict)
    beta: float | None = None
    temperature: float | None = None
    dimension: int | None = None
    ground_space: str | None = None
    target_degree: float | None = None  # if it is not the network's
    structure: Structure | None = None  # if the fit has measured the graph


@dataclass(frozen=True)
class Variant:
    """A kind of twin. A module in `variants/` adds one by declaring it as `VARIANT`.

    Args:
        name: What `twin` and the view `twins` call it, with _ between words.
        keeps: The structure that it keeps, as it reads in a sentence.
        fit: Draws the twin. The same request must give the same graph.
        tolerances: For each field of `Errors` that it keeps, the largest error of a twin that has `reached`.
        rank: Its place on the ladder of `explain`, where each rung keeps all that the lower ones do. None is off it.
        guided: Whether other seeds and scales start from the parameters of the first twin, of seed 1 and scale 1.
        outlined: Whether `fit` reads the network's `Outline`.
        warm_up: Loads the kernels, given a small request, where one call of `fit` is too slow or misses some.
        seconds: About the CPU time of a fit, from the number of edges. It serves for estimates.
    """

    name: str
    keeps: str
    fit: Callable[[Request], Draft]
    tolerances: Mapping[str, float]
    rank: int | None = None
    guided: bool = False
    outlined: bool = False
    warm_up: Callable[[Request], object] | None = None
    seconds: Callable[[int], float] = lambda edges: 0.02 + 1.5e-5 * edges

    @property
    def keeps_locality(self) -> bool:
        return "locality_error" in self.tolerances

    def reaches(self, errors: Errors, *, scaled: bool = False) -> bool:
        """Say whether a twin is within the tolerances. A scaled one has no distance to keep, and rounded degrees."""
        waived = ("distance_error", "degree_error") if scaled else ()
        return all(errors.size(name) <= most for name, most in self.tolerances.items() if name not in waived)
