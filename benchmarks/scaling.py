"""Ten times the vertices of one model, and a star with a million leaves."""

import numpy as np

from benchmarks import rivals
from benchmarks.measures import GROUPS
from benchmarks.support import show
from extval_db.models import Recipe
from extval_db.normalise import normalise

_LEAVES = 1_000_000


def main() -> None:
    graphs = [Recipe("girg", n, 10, beta=3, temperature=0.7).sample() for n in (50_000, 500_000)]
    graphs.append(normalise(_LEAVES + 1, np.zeros(_LEAVES, int), np.arange(1, _LEAVES + 1)).graph)
    rows = []
    for group in GROUPS:
        rivals.load_library("extval", group)
        small, large, star = (rivals.measure("extval", group, graph.n, *graph.edges()) for graph in graphs)
        rows.append(
            {"group": group, "seconds": large[0], "time factor": large[0] / small[0], "MB": large[2]}
            | {"memory factor": large[2] / small[2] if small[2] else None, "star seconds": star[0], "star MB": star[2]}
        )
    show("GIRG with β = 3 and T = 0.7: n = 500,000 against n = 50,000", rows)
