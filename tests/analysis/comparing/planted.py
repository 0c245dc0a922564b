"""Catalogs in which the measures a, b and c, and the time `solver_seconds`, have known values."""

import shutil

import extval_db
from extval_db.catalog.measures.definitions import catalog_measures
from extval_db.catalog.sqltext import insert
from extval_db.catalog.views import refresh_views
from extval_db.measures.spec import Column, Measure, Metric
from tests.analysis.conftest import Planter

# Name: the values of a and b. Worked out by hand: a wins 4, b wins 3, one is a tie, and nobody solves one.
PAIRS = {
    "twice": (1, 2),
    "fourfold": (2, 8),
    "eightfold": (1, 8),
    "equal": (5, 5),
    "half": (6, 3),
    "b-slow": (9, "timeout"),
    "a-slow": ("timeout", 1000),
    "a-crashes": ("error", 7),
    "hopeless": ("memory", "timeout"),
}


def blank_contest(path):
    catalog = extval_db.open(path)
    own = {
        name: Measure(
            name, 1, name, (Column(name, "DOUBLE", name),), compute=None,
            metrics=(Metric(name, name, "log", name, higher_is_better=name.startswith("gain")),),
            origin={"kind": "imported", "fingerprint": name, "seen": name},
        )
        for name in ("a", "b", "c", "gain", "gain2", "solver_seconds")
    }  # fmt: skip
    with catalog.writing() as connection:
        refresh_views(connection, catalog_measures(connection) | own)
    return catalog.path


class ContestPlanter(Planter):
    def __init__(self, blank, path):
        super().__init__(extval_db.open(shutil.copy(blank, path)))

    def pairs(self, pairs=PAIRS, **columns):
        self.add({"name": name, "a": a, "b": b} | columns for name, (a, b) in pairs.items())

    def twins(self, values, variant="degrees", scale=1):
        """Give each real network a twin. `values` takes the network's row and returns the twin's columns."""
        real = self.catalog.list("kind = 'real'")
        first = len(self.catalog.list()) + 1
        self.add({"kind": "twin"} | values(row) for row in real)
        fit = {"variant": variant, "seed": 1, "status": "ok", "reached": True, "scale": scale}
        fits = [
            fit | {"graph_id": row["graph_id"], "network_id": row["network_id"], "twin_hash": f"hash{first + at}"}
            for at, row in enumerate(real)
        ]
        with self.catalog.writing() as connection:
            insert(connection, "twin_fits", fits)

    def limit(self, seconds):
        with self.catalog.writing() as connection:
            connection.execute("UPDATE jobs SET time_limit = ? WHERE status = 'timeout'", [seconds])
