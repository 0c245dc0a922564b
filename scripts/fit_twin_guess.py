"""Fit the net that guesses what the dials of a `distances` twin will give: python -m scripts.fit_twin_guess CATALOG

It makes trials for the study set of that catalog, and writes data/twin_guess.json. It reads no cost.
"""

import json
import sys
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor

import extval_db
from extval_db.graph import Array, Graph
from extval_db.models.twins.dials import DIALS, snapped
from extval_db.models.twins.guess import TABLE
from extval_db.models.twins.shape_search import ShapeSearch
from extval_db.models.twins.structure import Structure

_MOST_EDGES = 150_000
_EDGES_TO_DRAW = 200_000
_FEWEST_TRIALS, _MOST_TRIALS = 4, 20
_SHAKEN_SHARE, _SHAKE = 0.3, 0.35  # of the dials in each second trial, and by how much
_UNITS = np.array([0.05, 0.08, 0.12, 0.05])  # misses of the outcomes that weigh the same
_LAYERS = (32, 20)
_DIGITS = 4


def trials(graph: Graph, random: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """Yield the net's input and the miss of the rules, for settings near those that a fit would try."""
    wanted = Structure.of(graph, outlined=True)
    assert wanted.outline is not None
    search, best = ShapeSearch(wanted, wanted.outline), None
    for draw in range(min(max(_EDGES_TO_DRAW // graph.m, _FEWEST_TRIALS), _MOST_TRIALS)):
        key = int(random.integers(2**61))
        dials = search.next_dials(best, draw // 2, key)
        if draw % 2:
            shake = random.normal(0, _SHAKE, len(DIALS)) * (random.random(len(DIALS)) < _SHAKEN_SHARE)
            dials = snapped(np.minimum(np.abs(dials + shake), 1)[None])[0]
        trial = search.draw(dials, key)
        best = trial if best is None or trial.badness < best.badness else best
        yield np.append(dials, search.guess.traits), trial.outcome - search.guess.by_rules(dials[None])[0]


def fitted_table(samples: Iterable[tuple[Array, Array]]) -> dict[str, Array]:
    inputs, misses = map(np.array, zip(*samples, strict=True))
    mean, spread = inputs.mean(axis=0), inputs.std(axis=0)
    net = MLPRegressor(
        hidden_layer_sizes=_LAYERS, activation="tanh", solver="lbfgs", alpha=15, max_iter=400, random_state=1
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        net.fit((inputs - mean) / spread, misses / _UNITS)
    first, traits = net.coefs_[0] / spread[:, None], inputs[:, len(DIALS) :]
    return {
        "lowest": traits.min(axis=0),
        "highest": traits.max(axis=0),
        "dials": first[: len(DIALS)],
        "traits": first[len(DIALS) :],
        "first_bias": net.intercepts_[0] - mean @ first,
        "second": net.coefs_[1],
        "second_bias": net.intercepts_[1],
        "last": net.coefs_[2] * _UNITS,
        "last_bias": net.intercepts_[2] * _UNITS,
    }


def write_table(table: dict[str, Array]) -> None:
    lines = [f'"{name}": {json.dumps(values.round(_DIGITS).tolist())}' for name, values in table.items()]
    (Path(__file__).parents[1] / "data" / TABLE).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def main(path: str) -> None:
    catalog, random = extval_db.open(path), np.random.default_rng(1)
    names = catalog.list(f"in_study AND m <= {_MOST_EDGES}", columns="name", order_by="m, name").column("name")
    write_table(fitted_table(sample for name in names for sample in trials(catalog.graph(name), random)))


if __name__ == "__main__":
    main(*sys.argv[1:])
