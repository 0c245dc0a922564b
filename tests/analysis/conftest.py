"""Catalogs with planted values. The analysis reads numbers only, so their graphs have no edges."""

import itertools
import shutil

import numpy as np
import pytest

import extval_db
from extval_db.catalog.measures.definitions import catalog_measures
from extval_db.catalog.sqltext import insert
from extval_db.catalog.views import refresh_views
from extval_db.measures.spec import Column, Measure, Metric

_OWN = {"cost": "linear", "steps": "log"}
_VARIANTS = {"twin": "degrees", "size_twin": "size"}
_FEATURELESS = {"heterogeneity": -0.5, "locality": 0.0}
_KEPT = ("n", "m", "max_degree", "heterogeneity", "locality")


def network_id_of(graph_id):
    """The two differ, so that taking one for the other gives a wrong result."""
    return graph_id + 3


class Planter:
    """Writes rows straight into a catalog that has two metrics of a user's own: `cost`, and `steps` on a log scale."""

    def __init__(self, catalog):
        self.catalog = catalog
        self.rng = np.random.default_rng(7)
        self._ids = itertools.count(1)
        with catalog.reading() as connection:
            measures = catalog_measures(connection)
            self._signatures = dict(connection.execute("SELECT name, signature FROM measures").fetchall())
        self._columns = {column.name: (name, column.type) for name, one in measures.items() for column in one.columns}

    def add(self, rows):
        """Store dicts of columns of `networks`. A text in place of a value is the status of its job.

        `twin` holds the columns in which a network's twin differs from its size and place, and so does `size_twin`.
        """
        tables = {"graphs": [], "stored_networks": [], "names": [], "tags": [], "jobs": [], "twin_fits": []}
        twins = []
        for row in rows:
            number, now = next(self._ids), "2020-01-01"
            size = {name: row.get(name, default) for name, default in (("n", 1000), ("m", 5000), ("max_degree", 50))}
            tables["graphs"].append(
                size | {"id": number, "hash": f"hash{number}", "degree_digest": "", "compared": True}
            )
            ids = {"graph_id": number, "network_id": network_id_of(number)}
            tables["stored_networks"].append(ids | {"network_hash": f"hash{number}"})
            name = ids | {"id": number, "added_at": now, "name": f"g{number}", "kind": "real"}
            tables["names"].append(name | row)
            tables["tags"] += [ids | {"tag": tag} for tag in row.get("tags", [])]
            for key in sorted(row.keys() & _VARIANTS.keys()):
                twin = row[key] | {"kind": "twin", "twin_of": f"hash{number}", "variant": _VARIANTS[key]}
                twins.append((number, {name: row[name] for name in _KEPT if name in row} | twin))
            if "fitted_to" in row:
                fit = {"graph_id": row["fitted_to"], "twin_hash": f"hash{number}", "variant": row["variant"], "seed": 1}
                fit["network_id"] = network_id_of(row["fitted_to"])
                tables["twin_fits"].append(fit | {"status": "ok", "reached": True, "scale": 1})
            jobs = {}
            for column in row.keys() & self._columns.keys():
                (measure, kind), value = self._columns[column], row[column]
                job = {"graph_id": number, "measure": measure, "signature": self._signatures[measure], "version": 1}
                job |= {"parameters": "{}", "host": "", "release": "", "finished_at": now, "counts": {}, "reals": {}}
                job = jobs.setdefault(measure, job | {"status": "ok"})  # one job gives all columns of a measure
                if isinstance(value, str):
                    job["status"] = value
                else:
                    job["counts" if kind == "BIGINT" else "reals"][column] = value
            tables["jobs"] += jobs.values()
        with self.catalog.writing() as connection:
            for table, added in tables.items():
                insert(connection, table, added)
        if twins:
            self.add(twin | {"fitted_to": number} for number, twin in twins)

    def grid(self, values, side=12, **recipe):
        """Cover the map with model graphs. `values` takes a place and returns further columns."""
        recipe = {"kind": "model", "model": "girg", "ground_space": "torus", "target_degree": 10, "seed": 1} | recipe
        self.add(
            {"target_n": 1000, "heterogeneity": x, "locality": y, "beta": 3 - x, "temperature": 1 - y}
            | recipe
            | values(x, y)
            for x in np.linspace(-0.5, 1, side).tolist()
            for y in np.linspace(0, 1, side).tolist()
        )

    def real(self, values, count=150, **columns):
        places = self.rng.uniform([-0.5, 0], [1, 1], (count, 2)).tolist()
        self.add({"heterogeneity": x, "locality": y} | columns | values(x, y) for x, y in places)

    def varied(self, values, count=150, twin=None, *, control=True):
        """Add networks of many sizes and degrees. `values` takes one, as does `twin`, which gives it a twin.

        The `control` is a size twin, which has neither heterogeneity nor locality.
        """
        rows = []
        for x, y, log_n, degree in self.rng.uniform([-0.5, 0, 2.7, 3], [1, 1, 5, 30], (count, 4)).tolist():
            row = {"heterogeneity": x, "locality": y, "n": round(10**log_n), "m": round(10**log_n * degree / 2)}
            row |= values(row)
            twins = {"twin": twin(row)} if twin else {}
            if twin and control:
                twins["size_twin"] = _FEATURELESS | twin(row | _FEATURELESS)
            rows.append(row | twins)
        self.add(rows)
        return rows


@pytest.fixture(scope="session")
def _blank(tmp_path_factory):
    """Building the views takes longer than most of these tests, so it is done once."""
    blank = extval_db.open(tmp_path_factory.mktemp("planted") / "blank.duckdb")
    own = {
        name: Measure(
            name, 1, name, (Column(name, "DOUBLE", name),), compute=None,
            metrics=(Metric(name, name, scale, name),),
            origin={"kind": "imported", "fingerprint": name, "seen": name, "scale": scale},
        )
        for name, scale in _OWN.items()
    }  # fmt: skip
    with blank.writing() as connection:
        refresh_views(connection, catalog_measures(connection) | own)
    return blank.path


@pytest.fixture
def plant(catalog, _blank):
    shutil.copy(_blank, catalog.path)
    return Planter(catalog)
