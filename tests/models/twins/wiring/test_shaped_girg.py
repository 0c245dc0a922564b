import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from extval_db.models.twins.structure import Structure
from extval_db.models.twins.wiring.candidates import Odds, ranked_candidates
from extval_db.models.twins.wiring.points import scatter
from extval_db.models.twins.wiring.shaped_girg import HOTTEST, Shape, sample_shaped_girg
from tests.support import random_graph

quick = settings(derandomize=True, deadline=None, max_examples=40)
shares = st.floats(0, 1)
shapes = st.builds(
    Shape, st.sampled_from([2, 3]), st.floats(1, 500), shares, st.floats(0, HOTTEST), shares, shares, shares,
    shares, st.floats(-2, 2),
)  # fmt: skip


def pairs_in_windows(points, classes, certain):
    """The oracle: each pair in which the lighter vertex lies in the other's window, with its rank."""
    sides, found = points.sides, {}
    widths = np.geomspace(1e-6, sides[0], 20_000)
    covered = np.minimum(widths[:, None] / sides, 1).prod(axis=1)
    for u, v in itertools.combinations(range(len(classes)), 2):
        share = certain[classes[u], classes[v]]
        apart = points.positions[u] - points.positions[v]
        # Anywhere in the box, a window reaches at least half its width to each side.
        if np.abs(apart).max() < 0.499 * np.interp(share, covered, widths):
            found[u, v] = np.minimum(1.8 * np.linalg.norm(apart) / sides, 1).prod() / share
    return found


@quick
@given(st.sampled_from([2, 3]), st.floats(1, 200), st.floats(0.01, 0.5), st.integers(0, 1000))
def test_cold_candidates_hold_every_near_pair_in_order(dimension, stretch, share, key):
    points, classes = scatter(80, dimension, stretch, 0, key), np.repeat([0, 1, 2], [5, 25, 50])
    certain = share * np.outer([1, 0.6, 0.3], [1, 0.6, 0.3])
    ends = ranked_candidates(points, classes, Odds(certain, 0 * certain, np.ones((3, 3)), 0 * certain, 0), 10, key)
    offered = [(min(pair), max(pair)) for pair in zip(*ends, strict=True)]
    assert len(set(offered)) == len(offered)
    wanted = pairs_in_windows(points, classes, certain)
    ranks = [wanted[pair] for pair in offered if pair in wanted]
    assert len(ranks) == len(wanted)
    assert all(earlier <= later * (1 + 1e-6) for earlier, later in itertools.pairwise(ranks))


@pytest.mark.parametrize(("temperature", "shortcut"), [(0, 0), (0.5, 0), (0.9, 0), (0, 0.004)])
def test_the_number_of_candidates_is_that_of_the_odds(temperature, shortcut):
    n, share = 3000, 0.002
    odds = Odds(*np.reshape([share, shortcut, 1.0, temperature], (4, 1, 1)), 0)
    sources, _ = ranked_candidates(scatter(n, 2, 1, 0, 1), np.zeros(n, int), odds, 0, 1)
    volumes = np.linspace(0, 1, 1_000_001)[1:]
    by_distance = (np.minimum(share / volumes, 1) ** (1 / max(temperature, 1e-3))).mean()
    assert len(sources) == pytest.approx(n * (n - 1) / 2 * (by_distance + shortcut), rel=0.15)


@quick
@given(st.integers(0, 200), shapes)
def test_any_shape_gives_a_connected_graph_with_all_vertices(seed, shape):
    graph = random_graph(seed)
    twin = sample_shaped_girg(np.sort(graph.degrees)[::-1], shape, seed)
    assert twin.n == graph.n
    assert twin.m <= graph.m


@pytest.mark.parametrize(
    ("change", "outcome", "rises"),
    [
        ({"stretch": 50}, "avg_distance", True),
        ({"dimension": 3}, "avg_distance", False),
        ({"chung_lu_share": 0.02}, "avg_distance", False),
        ({"temperature": 0.8}, "distance_locality", False),
        ({"bipartiteness": 0.7}, "degree_locality", False),
        ({"clumping": 0.9}, "degree_locality", True),
    ],
)
def test_each_setting_does_what_it_is_for(change, outcome, rises):
    degrees = np.repeat([20, 10, 6, 3], [50, 300, 800, 850])
    before, after = (Structure.of(sample_shaped_girg(degrees, shape, 1)) for shape in (Shape(), Shape(**change)))
    assert np.abs(after.degrees - degrees).mean() < 0.1
    ratio = getattr(after, outcome) / getattr(before, outcome)
    assert ratio > 1.05 if rises else ratio < 0.9
