"""Large graphs for the benchmarks, kept in files for as long as these run."""

import functools
import os
from pathlib import Path

import numpy as np

from benchmarks.support import lasting_folder
from extval_db.graph import Graph
from extval_db.models import Recipe
from extval_db.normalise import normalise

_SCALE = float(os.environ.get("EXTVAL_BENCH_SCALE", 1))


def scaled(size: int) -> int:
    return round(size * _SCALE)


def roads(n: int) -> Graph:
    """A grid that has lost a third of its streets and is cut by rivers with few bridges, in random numbering."""
    rng, side = np.random.default_rng(1), round(n**0.5)
    number = rng.permutation(side * side).reshape(side, side)
    streets = []
    for grid in (number, number.T):
        chance = np.where(np.arange(side - 1) % 200 == 100, 0.02, 0.67)[:, None]
        kept = rng.random((side - 1, side)) < chance
        streets.append([grid[:-1][kept], grid[1:][kept]])
    return normalise(side * side, *np.concatenate(streets, axis=1)).graph


FAMILIES = {
    "GIRG": lambda n: Recipe("girg", n, 10, beta=3, temperature=0.7).sample(),
    "Erdős–Rényi": lambda n: Recipe("er", n, 10).sample(),
    "road-like": roads,
}


@functools.cache
def graph_file(family: str, n: int) -> Path:
    graph, file = FAMILIES[family](n), lasting_folder() / "graph.npz"
    np.savez(file, indptr=graph.indptr, indices=graph.indices)
    return file


def load(file: Path) -> Graph:
    with np.load(file) as arrays:
        return Graph(arrays["indptr"], arrays["indices"])
