"""`pick`: a benchmark set that spreads over the map, and the regions where no real network lies."""

import heapq
import itertools

import numpy as np

from extval_db.analysis.nearest import places_of
from extval_db.analysis.selection import Selection
from extval_db.catalog.questions import study
from extval_db.catalog.questions.grid import HUNTED, resolve_map
from extval_db.catalog.selection import select
from extval_db.catalog.sqltext import identifier
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.graph import Array
from extval_db.map import Map
from extval_db.rows import Row, Rows
from extval_db.support import hints
from extval_db.support.progress import counted, notices

_FEATURES = (
    "heterogeneity", "locality", "degree_locality", "distance_locality", "n", "m", "avg_degree", "max_degree",
    "density", "avg_distance", "clustering", "degeneracy", "closure", "weak_closure",
)  # fmt: skip
_CELLS = 10  # along each axis
_ROUNDING = 1 + 1e-9


def pick(store: Store, count: int | None, selection: Selection) -> Rows:
    if count is not None and count < 1:
        raise UsageError("Pick at least one network.")
    with store.reading() as connection:
        on = resolve_map(connection, selection.axes)
        networks = study.study_set(connection, selection.where, f"n, m, {on.sql}")
    points = places_of(networks, on)
    placed = np.flatnonzero(np.isfinite(points.sum(axis=1)))
    if not len(placed):
        notices.warning("No chosen network of the study set is on the map. %s places them.", hints.command("run"))
    elif count is not None and len(placed) < count:
        notices.warning("The choice is among %s only.", counted(len(placed), "network"))
    picked: list[Row] = [
        networks[int(placed[position])] | {"stands_for": members, "radius": radius}
        for position, members, radius in _farthest_first(points[placed], min(count or len(placed), len(placed)))
    ]
    return Rows.from_dicts(dict.fromkeys(["name", *on.columns, "n", "m", "stands_for", "radius"]), picked)


def _farthest_first(points: Array, count: int) -> list[tuple[int, int, float]]:
    """Return the position of each pick, the points nearest to it, and the largest distance that is left after it."""
    if not count:
        return []
    from scipy.spatial import KDTree

    tree = KDTree(points)
    position = int(np.linalg.norm(points - np.median(points, axis=0), axis=1).argmin())
    distances, owners = np.linalg.norm(points - points[position], axis=1), np.full(len(points), position)
    farthest = [(-distance, at) for at, distance in enumerate(distances.tolist()) if at != position]
    heapq.heapify(farthest)
    radii: dict[int, float] = {}
    while True:
        radii[position] = radius = _largest_left(farthest, distances)
        if len(radii) == count:
            break
        _, position = heapq.heappop(farthest)
        # No point is farther than `radius` from its pick, so the new one can win only those within that.
        near = np.array(tree.query_ball_point(points[position], radius * _ROUNDING) if radius else [], dtype=int)
        to_pick = np.linalg.norm(points[near] - points[position], axis=1)
        owners[near[to_pick < distances[near]]] = owners[position] = position
        distances[near] = np.minimum(distances[near], to_pick)
    members = np.bincount(owners)
    return [(position, int(members[position]), radius) for position, radius in radii.items()]


def _largest_left(farthest: list[tuple[float, int]], distances: Array) -> float:
    """Bring the farthest point to the top of a heap whose distances may have shrunk since, and return its distance."""
    while farthest:
        noted, at = farthest[0]
        if -noted == distances[at]:
            return -noted
        heapq.heapreplace(farthest, (-float(distances[at]), at))
    return 0.0


def instance_table(store: Store, names: list[str]) -> Rows:
    with store.reading() as connection:
        sources = {"instances": "name", "source": "coalesce(collection, kind)"}
        sources |= {f"feature_{name}": name for name in _FEATURES}
        sources |= {f"algo_{name}": identifier(name) for name in study.metric_names(connection, None)}
        rows = select(connection, ", ".join(sources.values()), "in_study")
    by_name = {values[0]: values for values in rows.tuples}
    return Rows(tuple(sources), [by_name[name] for name in names if name in by_name], rows.types)


def gaps(store: Store, selection: Selection) -> Rows:
    """Cover the empty cells of the map with rectangles, the largest first."""
    with store.reading() as connection:
        on = resolve_map(connection, selection.axes)
        empty = _cell_counts(study.study_set(connection, selection.where, on.sql), on) == 0
        models = _cell_counts(select(connection, on.sql, f"kind = 'model' AND NOT list_contains(tags, '{HUNTED}')"), on)
    borders = on.x.steps(_CELLS), on.y.steps(_CELLS)
    spans = list(itertools.starmap(slice, itertools.combinations(range(_CELLS + 1), 2)))
    rows = []
    for box in sorted(itertools.product(spans, spans), key=lambda box: -empty[box].size):
        if empty[box].all():
            empty[box] = False
            ends = [edges[end] for edges, span in zip(borders, box, strict=True) for end in (span.start, span.stop)]
            rows.append((*ends, empty[box].size / empty.size, int(models[box].sum())))
    return Rows((*(f"{name}_{end}" for name in on.columns for end in ("from", "to")), "share", "models"), rows)


def _cell_counts(rows: Rows, on: Map) -> Array:
    across, up = (np.array(rows.column(name), dtype=float) for name in on.columns)
    return np.histogram2d(across, up, [on.x.steps(_CELLS), on.y.steps(_CELLS)])[0]
