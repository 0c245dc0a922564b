"""Costs whose cause is known, laid over the graphs of a measured catalog. They show how often a verdict misleads."""

import csv
import tempfile
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from extval_db.api import Catalog
from extval_db.graph import Array
from extval_db.measures.spec import Scale

Columns = Mapping[str, Array]

_OF_SIZE: dict[str, Callable[[Columns], Array]] = {
    "nothing": lambda graph: np.ones_like(graph["n"]),
    "n": lambda graph: graph["n"],
    "m": lambda graph: graph["m"],
    "m log n": lambda graph: graph["m"] * np.log(graph["n"]),
    "start-up and linear": lambda graph: 0.003 + 2e-7 * (graph["n"] + graph["m"]),
    "n²": lambda graph: graph["n"] ** 2,
    "n m": lambda graph: graph["n"] * graph["m"],
    "m^1.5": lambda graph: graph["m"] ** 1.5,
    "m² / n": lambda graph: graph["m"] ** 2 / graph["n"],
    "next power of two": lambda graph: 2 ** np.ceil(np.log2(graph["m"])),
    "20 times more above degree 6": lambda graph: graph["m"] * np.where(graph["m"] > 3 * graph["n"], 20, 1),
    "20 times more above degree 15": lambda graph: graph["m"] * np.where(graph["m"] > 7.5 * graph["n"], 20, 1),
    "n² below 1,000 vertices": lambda graph: np.where(graph["n"] < 1000, graph["n"] ** 2, graph["m"]),
    "a cache of 4,000 edges": lambda graph: graph["m"] * np.where(graph["m"] > 4000, 5, 1),
}
_OF_STRUCTURE: dict[str, Callable[[Columns], Array]] = {
    "m e^(3 locality)": lambda graph: graph["m"] * np.exp(3 * graph["locality"]),
    "m × degeneracy": lambda graph: graph["m"] * graph["degeneracy"],
    "n × largest degree": lambda graph: graph["n"] * graph["max_degree"],
    "raw search cost": lambda graph: graph["bibfs_cost"],
}
_NOISES = (0.0, 0.02, 0.1, 0.3, 1.0)  # standard deviations of the logarithm
_SCALES: tuple[Scale, ...] = ("linear", "log")


@dataclass(frozen=True)
class Planted:
    cause: str
    noise: float
    scale: Scale
    values: Array  # for each graph of `catalog.list()`


def columns_of(catalog: Catalog) -> Columns:
    rows = catalog.list(columns=["n", "m", "max_degree", "locality", "degeneracy", "bibfs_cost"])
    return {name: np.array(rows.column(name), dtype=float) for name in rows.columns}


def placebos(graphs: Columns, count: int) -> list[Planted]:
    """Return seeded costs that depend on n, m and chance alone."""
    found = []
    for seed in range(count):
        random = np.random.default_rng(seed)
        cause = list(_OF_SIZE)[seed % len(_OF_SIZE)]
        noise = float(random.choice(_NOISES[cause == "nothing" :]))
        values = _OF_SIZE[cause](graphs) * random.lognormal(0, noise, len(graphs["n"]))
        found.append(Planted(cause, noise, _SCALES[random.integers(2)], values))
    return found


def structural(graphs: Columns) -> list[Planted]:
    """Return costs in raw units that depend on the structure as well as the size."""
    random = np.random.default_rng(0)
    return [
        Planted(cause, 0.1, scale, cost(graphs) * random.lognormal(0, 0.1, len(graphs["n"])))
        for cause, cost in _OF_STRUCTURE.items()
        for scale in _SCALES
    ]


def verdicts(catalog: Catalog, costs: list[Planted]) -> list[dict[str, str]]:
    """Import the costs as a user would, and return the verdicts on each by predictor."""
    names = [f"planted_{number}" for number in range(len(costs))]
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder) / "planted.csv").open("w", newline="", encoding="utf-8") as file:
            table = csv.writer(file)
            table.writerow(["name", *names])
            for at, name in enumerate(catalog.list(columns=["name"]).column("name")):
                table.writerow([name, *("" if np.isnan(cost.values[at]) else cost.values[at] for cost in costs)])
        catalog.import_measure(path, scale={name: cost.scale for name, cost in zip(names, costs, strict=True)})
    said: dict[str, dict[str, str]] = defaultdict(dict)
    for row in catalog.validity(names):
        said[row["metric"]][row["predictor"]] = row["verdict"]
    return [said[name] for name in names]


def predicts(said: Mapping[str, str]) -> bool:
    return any(verdict.startswith("predicts") for verdict in said.values())
