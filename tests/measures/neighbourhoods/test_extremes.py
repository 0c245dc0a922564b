"""Known values: on shapes where a quadratic step would never finish, and on the reference networks."""

import csv

import numpy as np
import pytest

from extval_db import ReadOptions
from extval_db.measures.registry import compute
from extval_db.measures.spec import Undefined
from extval_db.normalise import normalise
from extval_db.readers import read_graph
from tests.support import SHARED, needs_shared

NAMES = (
    *("heterogeneity", "degeneracy", "degree_locality", "detour", "clustering", "closure", "weak_closure"),
    *("dominance", "louvain", "louvain_standard", "maximal_cliques", "coloring"),
)
N = 200_000
RIM = np.arange(N)
RING = (RIM, (RIM + 1) % N)


def spokes(hub, ends=RIM):
    return np.full(len(ends), hub), ends


COLUMNS = (
    *("degree_locality", "avg_detour", "degeneracy", "closure", "weak_closure"),
    *("vc_kernel", "maximal_cliques", "clique_number", "coloring_kernel"),
)
SHAPES = {
    "star": ([spokes(N)], (None, None, 1, 2, 1, 0, N, 2, 0)),
    "star with a tail": ([spokes(N), ([0, N + 1], [N + 1, N + 2])], (None, None, 1, 2, 2, 0, N + 2, 2, 0)),
    "path": ([(RIM, RIM + 1)], (None, None, 1, 2, 2, 0, N, 2, 0)),
    "cycle": ([RING], (0, N - 1, 2, 2, 2, N, N, 2, N)),
    "cycle with leaves": ([RING, (RIM, RIM + N)], (0, N - 1, 2, 2, 2, 0, 2 * N, 2, N)),
    "wheel": ([RING, spokes(N)], (0.75, 2, 3, 3, 2, N, N, 3, N + 1)),
    "two hubs": ([spokes(N), spokes(N + 1)], (0, 3, 2, N + 1, 3, N + 2, 2 * N, 2, N + 2)),
    "windmill": ([spokes(N), (RIM[::2], RIM[1::2])], (1, 2, 2, 2, 1, 0, N // 2, 3, 0)),
    "ring of triangles joined by edges": (
        [(RIM[::2], RIM[1::2]), (RIM[::2], RIM[::2] + N), (RIM[1::2], RIM[::2] + N), (RIM[1::2], (RIM[1::2] + 1) % N)],
        (0.625, (6 + N - 1) / 4, 2, 2, 2, 0, N, 3, 0),
    ),
    "two hubs joined by paths": (
        [spokes(N, RIM[::2]), (RIM[::2], RIM[1::2]), spokes(N + 1, RIM[1::2])],
        (0, 5, 2, 2, 2, N + 2, 3 * N // 2, 2, N + 2),
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_large_shapes(shape):
    parts, expected = SHAPES[shape]
    sources, targets = np.concatenate(parts, axis=1)
    # On a wheel the published Louvain count is itself about n / 2.
    names = [name for name in NAMES if (shape, name) != ("wheel", "louvain")]
    values = compute(normalise(2 * N, sources, targets).graph, *names)
    found = [None if isinstance(values[column], Undefined) else values[column] for column in COLUMNS]
    assert tuple(found) == expected


@needs_shared
@pytest.mark.parametrize(("folder", "largest"), [("networks", 20_000), ("models", 220_000)])
def test_reference_values(folder, largest):
    with (SHARED / folder / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if int(row["m"]) <= largest]
    assert rows
    for row in rows:
        for column, value in compute(
            read_graph(SHARED / folder / "files" / row["file"], options=ReadOptions(one_mode=True)).graph, *NAMES
        ).items():
            if row.get(column) == "NULL":
                assert isinstance(value, Undefined), (row["file"], column)
            elif row.get(column):
                tolerance = {"rel": 1e-4, "abs": 1e-5} if isinstance(value, float) else {"abs": 0}
                assert value == pytest.approx(float(row[column]), **tolerance), (row["file"], column)
