"""The figures that have a name. Listing them loads no charting library."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Named:
    function: str  # module:function within this package; it takes a `Sample` first
    meaning: str
    options: tuple[str, ...] = ()
    required: tuple[str, ...] = ()
    fixed: dict[str, Any] = field(default_factory=dict)


FIGURES = {
    "densities": Named("properties:densities", "Densities of heterogeneity and of the three localities"),
    "locality-clustering": Named("properties:locality_against_clustering", "The localities against clustering"),
    "negative-locality": Named("properties:negative_locality", "Networks with negative distance locality"),
    "model-parameters": Named("models:model_parameters", "Where each β and T lies on the map"),
    "torus-square": Named("models:torus_against_square", "iFUB on the torus and on the square", ("color", "extreme")),
    "coloring-degree-20": Named("models:at_degree_20", "Colouring at degree 10 and 20", ("color", "extreme")),
    "coloring-by-degree": Named("models:by_degree", "Colouring against the average degree", ("color",)),
    "pairs-few-cliques": Named("closure:pair_matrix", "Spearman matrix, at most m cliques", fixed={"many": False}),
    "pairs-many-cliques": Named("closure:pair_matrix", "Spearman matrix, more than m cliques", fixed={"many": True}),
    "degeneracy-closure": Named("closure:degeneracy_against_weak_closure", "Degeneracy against weak closure"),
    "estimator-error": Named("estimators:error_by_size", "Error of the sampled average distance, by sample size"),
    "estimator-time": Named("estimators:error_by_time", "Error of the sampled average distance, by time"),
    "scatter": Named("scatter:scatter", "Any column against any other", ("x", "y", "color"), ("x", "y")),
    "drawing": Named("drawing:drawing", "One network, drawn", ("network",), ("network",)),
}
