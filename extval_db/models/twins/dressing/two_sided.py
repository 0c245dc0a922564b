"""Twins of two-sided networks. Both sides' edge ends are laid on a ring, and paired in its order."""

from dataclasses import dataclass

import numpy as np

from extval_db.extras import Array, arc_keys
from extval_db.graph import Graph
from extval_db.handover import random_order, spread_over
from extval_db.models.randomness import derive_key, uniforms
from extval_db.models.twins.structure import Errors, Structure
from extval_db.models.twins.variant import Draft, Variant
from extval_db.normalise import normalise

_WIDTHS = (2.0, 8.0, 32.0)
_HALVINGS = 5  # of the range of the share of far ends, for each width
_FEWEST_FAR = 2.0**-10
_REPAIR_ROUNDS = 150
_GOOD_ENOUGH = 0.5  # of the tolerances


@dataclass(frozen=True)
class SidedDraft:
    draft: Draft
    sides: Array


def fit_two_sided(
    graph: Graph, sides: Array, wanted: Structure, variant: Variant, key: int, *, keeps_degrees: bool
) -> SidedDraft:
    """Return a twin with `wanted.n` vertices, shared between the sides as in the network."""
    left = min(max(round(wanted.n * float(np.mean(~sides))), 1), wanted.n - 1)
    sizes = left, wanted.n - left
    m = min(max(wanted.m, wanted.n - 1), sizes[0] * sizes[1])
    left_degrees, right_degrees = (
        _summing_to(m, spread_over(np.sort(graph.degrees[side]), size) if keeps_degrees else np.ones(size), most, key)
        for side, size, most in zip((~sides, sides), sizes, sizes[::-1], strict=True)
    )
    if not variant.keeps_locality:
        return _draw(left_degrees, right_degrees, 1.0, 1.0, key)
    return _search(left_degrees, right_degrees, wanted, variant, key)


def _summing_to(total: int, degrees: Array, most: int, key: int) -> Array:
    """Add or take edge ends at random vertices, keeping each degree from 1 to `most`."""
    degrees = np.clip(degrees, 1, most).astype(np.int64)
    while lacking := total - int(degrees.sum()):
        key = derive_key(key, most)
        able = np.flatnonzero(degrees < most if lacking > 0 else degrees > 1)
        chosen = able[(uniforms(key, abs(lacking)) * len(able)).astype(np.int64)]
        degrees = np.clip(degrees + np.sign(lacking) * np.bincount(chosen, minlength=len(degrees)), 1, most)
    return degrees


def _search(left: Array, right: Array, wanted: Structure, variant: Variant, key: int) -> SidedDraft:
    """Fewer far ends mean longer distances and more locality. The width trades the two."""
    names = ["locality_error"]
    if "distance_error" in variant.tolerances and wanted.avg_distance is not None:
        names.append("distance_error")
    trials: list[tuple[float, SidedDraft]] = []
    for width in _WIDTHS:
        low, high = _FEWEST_FAR, 1.0
        for halving in range(_HALVINGS + 1):
            far = high if halving == 0 else round(((low**0.25 + high**0.25) / 2) ** 4, 5)
            trial = _draw(left, right, far, width, key, measured=True)
            assert trial.draft.structure is not None
            errors = Errors.between(trial.draft.structure, wanted)
            trials.append((max(errors.size(name) / variant.tolerances[name] for name in names), trial))
            if trials[-1][0] <= _GOOD_ENOUGH:
                return trial
            is_too_local = sum((getattr(errors, name) or 0) / variant.tolerances[name] for name in names) > 0
            if is_too_local and far == 1:
                break
            low, high = (far, high) if is_too_local else (low, far)
    return min(trials, key=lambda trial: trial[0])[1]


def _draw(left: Array, right: Array, far: float, width: float, key: int, *, measured: bool = False) -> SidedDraft:
    sources = _ends_round_the_ring(left, far, width, derive_key(key, "left"))
    targets = _ends_round_the_ring(right, far, width, derive_key(key, "right")) + len(left)
    _part_repeats(sources, targets, derive_key(key, "repeats"))
    n = len(left) + len(right)
    made = normalise(n, *_connected(n, sources, targets, derive_key(key, "parts")))
    structure = Structure.of(made.graph) if measured else None
    model, parameters = ("ring", {"far_share": far, "width": width}) if measured else ("configuration", {})
    return SidedDraft(Draft(made.graph, f"two-sided {model}", parameters, structure=structure), made.kept >= len(left))


def _ends_round_the_ring(degrees: Array, far: float, width: float, key: int) -> Array:
    """Return a vertex for each edge end. A share `far` lie anywhere, and the rest near their vertex."""
    owners = np.repeat(np.arange(len(degrees)), degrees)
    offsets, dice = uniforms(derive_key(key, "ends"), 2 * len(owners)).reshape(2, -1)
    # With fewer vertices of the other side in reach than it has edges, a vertex would meet the same ones again.
    reach = np.where(dice < far, 1, np.minimum(width * degrees[owners] * degrees.mean() / len(owners), 1))
    places = uniforms(derive_key(key, "places"), len(degrees))[owners] + (offsets - 0.5) * reach
    return owners[np.argsort(places % 1, kind="stable")]


def _part_repeats(sources: Array, targets: Array, key: int) -> None:
    """Let each repeated edge trade its right end with an edge ever farther away. The last few may remain."""
    m = len(sources)
    for attempt in range(_REPAIR_ROUNDS):
        keys = arc_keys(sources, targets)
        order = np.argsort(keys, kind="stable")
        present = keys[order]
        repeats = order[1:][present[1:] == present[:-1]]
        if not len(repeats):
            return
        offers = np.tile(repeats, min(max(m // (4 * len(repeats)), 1), 2**attempt))
        steps = (uniforms(derive_key(key, attempt), len(offers)) - 0.5) * min(m, 16 * 2**attempt)
        others = (offers + steps.astype(np.int64)) % m
        traded = arc_keys(sources[offers], targets[others]), arc_keys(sources[others], targets[offers])
        is_new = [present[np.minimum(np.searchsorted(present, one), m - 1)] != one for one in traded]
        # One new edge is no gain, but it moves the repeat away from a vertex that has no room.
        pairs = np.column_stack([offers, others])[is_new[0] & (is_new[1] | (attempt % 4 == 3))]
        is_first = np.zeros(pairs.size, bool)
        is_first[np.unique(pairs, return_index=True)[1]] = True
        pairs = pairs[is_first.reshape(-1, 2).all(axis=1)]  # no edge trades twice at once
        targets[pairs] = targets[pairs[:, ::-1]]


def _connected(n: int, sources: Array, targets: Array, key: int) -> tuple[Array, Array]:
    """Join the components, keeping all degrees: an edge on a cycle trades ends with an edge of the next component."""
    import igraph

    distinct = np.unique(arc_keys(sources, targets), return_index=True)[1]
    distinct = distinct[random_order(len(distinct), key)]
    sources, targets = sources[distinct], targets[distinct]
    copy = igraph.Graph(n=n, edges=zip(sources.tolist(), targets.tolist(), strict=True))
    component = np.array(copy.connected_components().membership)[sources]
    is_spare = np.ones(len(sources), bool)
    is_spare[copy.spanning_tree(range(len(sources)), return_tree=False)] = False
    spare_counts = np.bincount(component[is_spare], minlength=component.max() + 1)
    # Components with the most cycles come first, so that no join waits for a spare edge of a later one.
    spare = np.flatnonzero(is_spare)
    spare = spare[np.lexsort((component[spare], -spare_counts[component[spare]]))]
    links = np.flatnonzero(~is_spare)[np.unique(component[~is_spare], return_index=True)[1]]
    links = links[np.argsort(-spare_counts, kind="stable")][1 : len(spare) + 1]
    spare = spare[: len(links)]
    targets[spare], targets[links] = targets[links], targets[spare]
    return sources, targets
