"""Which stored property do a predictor's errors follow? That is a lead, not a cause."""

from dataclasses import dataclass

import numpy as np

from extval_db.analysis.observed import Observed, misses
from extval_db.analysis.statistics import chance_correlation, spearman
from extval_db.analysis.study import FEWEST_NETWORKS, Study
from extval_db.graph import Array

# With their names in a sentence, and from the plainest on.
PROPERTIES = {
    "avg_degree": "the average degree",
    "n": "the number of vertices",
    "max_degree": "the largest degree",
    "heterogeneity": "heterogeneity",
    "locality": "locality",
    "avg_distance": "the average distance",
    "clustering": "clustering",
    "leaf_share": "the share of leaves",
    "assortativity": "assortativity",
    "degree_locality": "degree locality",
    "distance_locality": "distance locality",
    "degeneracy": "the degeneracy",
    "closure": "the closure",
    "weak_closure": "the weak closure",
}
_WEAKEST, _RISK, _PLAINER_WINS_WITHIN = 0.3, 0.05, 0.1
_DIGITS = 9  # equal factors must tie


@dataclass(frozen=True)
class Lead:
    column: str
    correlation: float  # by rank, with observed less expected

    @property
    def title(self) -> str:
        return PROPERTIES[self.column]


def properties_for(study: Study, metric: Observed) -> list[str]:
    """Return the stored properties that do not come from the metric's own measure."""
    return [name for name in PROPERTIES if name in study.columns and name not in metric.measure.column_names]


def leads(study: Study, metric: Observed, ids: Array, expected: Array) -> list[Lead]:
    """Return the properties that the errors follow beyond chance, corrected for the number tried (Bonferroni).

    The strongest comes first, unless a plainer property is nearly as strong.
    """
    tried, found = properties_for(study, metric), []
    errors, factors = misses(metric.scored[ids], expected), _log_factors(metric, metric.scored[ids], expected)
    for name in tried:
        values = study.columns[name][ids]
        usable = np.isfinite(values) & np.isfinite(errors)
        if usable.sum() >= FEWEST_NETWORKS:
            correlation = spearman(values[usable], errors[usable])
            by_chance = chance_correlation(len(np.unique(study.groups[ids[usable]])), _RISK / 2 / len(tried))
            as_factor = np.sign(correlation) * spearman(values[usable], factors[usable])
            if abs(correlation) >= max(_WEAKEST, by_chance) and as_factor >= _WEAKEST:
                found.append(Lead(name, correlation))
    strongest = sorted(found, key=lambda lead: -abs(lead.correlation))
    first = [one for one in found if abs(one.correlation) >= abs(strongest[0].correlation) - _PLAINER_WINS_WITHIN][:1]
    return first + [lead for lead in strongest if lead not in first]


def _log_factors(metric: Observed, observed: Array, expected: Array) -> Array:
    """A miss by one factor everywhere is a difference that grows with the cost, and so follows whatever that does."""
    is_logarithm = metric.log_floor is not None or metric.metric.scale.startswith("exponent")
    if is_logarithm or (observed <= 0).any() or (expected <= 0).any():
        return misses(observed, expected)
    return misses(np.log(observed), np.log(expected)).round(_DIGITS)
