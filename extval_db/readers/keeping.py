"""Keep the directions, weights and sides beside a normalised graph, and say what was kept."""

from dataclasses import dataclass

import numpy as np

from extval_db.extras import PLAIN, Extras, Gathered, gather
from extval_db.graph import Array
from extval_db.normalise import Normalised
from extval_db.readers.options import ReadOptions
from extval_db.support.hints import option
from extval_db.support.progress import counted


@dataclass(frozen=True)
class Listed:
    """The numbered pairs of an input, with all that it says of them. See `Edges`."""

    sources: Array
    targets: Array
    weights: Array | None
    weight_name: str
    directed: bool | Array
    sides: Array | None
    lists_both_ways: bool


def keep_extras(listed: Listed, done: Normalised, options: ReadOptions, notes: list[str]) -> Extras:
    gathered = _gathered(listed, done, options)
    extras = gathered.extras
    kept = []
    if extras.arcs is not None:
        kept.append(counted(len(extras.arcs[0]), "arc"))
    if extras.weights is not None:
        kept.append(f"the weights in column {listed.weight_name}" if listed.weight_name else "the weights")
    if extras.sides is not None:
        kept.append("the two sides")
    if kept:
        notes.append("kept " + " and ".join(kept))
    is_one_way = listed.directed is False and 0 < done.reverses < done.input_edges
    if gathered.is_symmetric:
        notes.append("every arc has its reverse, so it is undirected")
    elif is_one_way or (listed.directed is False and done.reverses and gathered.disagreeing):
        both_ways = f"edges listed in both directions: {done.reverses:,}"
        notes.append(f"{both_ways}; {option('directed', True)} keeps the directions")
    if gathered.disagreeing:
        repeats = f"the repeats of {counted(gathered.disagreeing, 'edge')} differ in weight"
        notes.append(
            f"warning: no weights were kept: {repeats}; combine them with {option('repeated')} min, max or sum"
        )
    elif gathered.has_equal_weights and options.weight:
        notes.append("all weights are equal, so it has none")
    elif listed.weights is None and options.repeated:
        notes.append(f"it has no weights for {option('repeated')} to combine")
    return extras


def _gathered(listed: Listed, done: Normalised, options: ReadOptions) -> Gathered:
    sources, targets, weights, directed = listed.sources, listed.targets, listed.weights, listed.directed
    if weights is not None and not options.repeated and not options.weight and weights.min() == weights.max():
        weights = None
    if directed is True and weights is None and listed.sides is None and done.reverses == done.input_edges:
        return Gathered(PLAIN, is_symmetric=True)  # without sorting the arcs
    if isinstance(directed, np.ndarray):  # an edge among arcs is an arc each way
        sources, targets = np.r_[sources, targets[~directed]], np.r_[targets, sources[~directed]]
        weights = None if weights is None else np.r_[weights, weights[~directed]]

    def gather_as(arcs: bool) -> Gathered:
        n, repeated = done.input_vertices, options.repeated
        return gather(
            n, sources, targets, done.kept, weights=weights, directed=arcs, repeated=repeated, sides=listed.sides
        )

    # The two halves of a symmetric matrix are no repeats to add up.
    if listed.lists_both_ways and options.repeated == "sum" and (as_arcs := gather_as(True)).is_symmetric:
        return as_arcs
    return gather_as(directed is not False)
