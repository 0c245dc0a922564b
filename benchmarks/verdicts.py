"""How far the answers can be trusted: placebos, time-outs, unseen networks, and the time of `validity`."""

import math
import shutil
import tempfile
from pathlib import Path

import numpy as np

import extval_db
from benchmarks import planted_costs
from benchmarks.support import SHARED, extval, scratch_catalog, show
from extval_db import ReadOptions
from extval_db.analysis.statistics import spearman
from extval_db.api import Catalog
from extval_db.catalog.measures.definitions import catalog_measures, signatures
from extval_db.catalog.sqltext import insert
from extval_db.measures.registry import builtin_measures, paper_measures

_PLACEBOS, _MANY, _LIMIT = 200, 3000, 30
PAPER_METRICS = [metric.name for name in paper_measures() for metric in builtin_measures()[name].metrics]


def main() -> None:
    with scratch_catalog() as study, scratch_catalog() as unseen:
        if SHARED.is_dir():
            study.ingest(SHARED / "networks" / "files", options=ReadOptions(one_mode=True))
            study.generate_preset("paper", seeds=1)
            study.twin(where="in_study")
            study.run(timeout=_LIMIT)
            unseen.ingest(SHARED / "unseen" / "files", options=ReadOptions(one_mode=True))
            unseen.run(paper_measures(), timeout=_LIMIT)
            predictions(study, unseen)
        else:
            study.demo()
        for part in (placebos, time_outs, speed):
            with tempfile.TemporaryDirectory() as folder:
                part(extval_db.open(shutil.copy(study.path, Path(folder) / "copy.duckdb")))


def placebos(catalog: Catalog) -> None:
    graphs = planted_costs.columns_of(catalog)
    structural = planted_costs.structural(graphs)
    said = planted_costs.verdicts(catalog, planted_costs.placebos(graphs, _PLACEBOS) + structural)
    print(f"\n{sum(map(planted_costs.predicts, said[:_PLACEBOS]))} of {_PLACEBOS} placebos get a 'predicts' verdict.")
    found = zip(structural, said[_PLACEBOS:], strict=True)
    show("Structural costs in raw units", ({"cost": one.cause, "scale": one.scale} | its for one, its in found))


def time_outs(catalog: Catalog) -> None:
    """Turn the slowest third of the search costs into time-outs: of the real networks, and then of all graphs."""
    [before] = catalog.validity("bibfs_exponent", predictors="twin")
    rows = [{"time-outs": "none", "spearman": before["spearman"], "verdict": before["verdict"]}]
    [[limit]] = catalog.sql("SELECT quantile_cont(bibfs_exponent, 2 / 3) FROM networks WHERE in_study").tuples
    for name, condition in (("real networks", "in_study"), ("also twins", "true")):
        with catalog.writing() as connection:
            connection.execute(f"""
                UPDATE jobs SET status = 'timeout', counts = map(), reals = map()
                WHERE measure = 'search'
                    AND graph_id IN (SELECT graph_id FROM networks WHERE {condition} AND bibfs_exponent > {limit})
            """)
        [row] = catalog.validity("bibfs_exponent", predictors="twin")
        rows.append({"time-outs": name, "spearman": row["spearman"], "verdict": row["verdict"]})
    show("Twins' score for search, with the slowest third as time-outs", rows)


def predictions(study: Catalog, unseen: Catalog) -> None:
    networks = unseen.list("in_study")
    found = study.predict_many([unseen.graph(name) for name in networks.column("name")], PAPER_METRICS)
    rows = []
    for at, name in enumerate(PAPER_METRICS):
        pairs = [
            (one[name], said.costs[at]) for one, said in zip(networks, found, strict=True) if one[name] is not None
        ]
        observed, expected = np.array([(value, said["expected"]) for value, said in pairs]).T
        given = [(value, said) for value, said in pairs if not said["unlike"]]
        held = [said["low"] - 1e-9 <= value <= (said["high"] or math.inf) + 1e-9 for value, said in given]
        row = {"metric": name, "networks": len(pairs), "predictor": pairs[0][1]["predictor"]}
        row |= {"spearman": spearman(observed, expected), "get an interval": len(given)}
        rows.append(row | {"90% interval holds": float(np.mean(held))})
    means = {key: float(np.mean([row[key] for row in rows])) for key in ("spearman", "90% interval holds")}
    show("`predict` on networks that it has not seen", [*rows, {"metric": "mean"} | means])
    impossible = sum(not _possible(one, said.costs) for one, said in zip(networks, found, strict=True))
    print(f"A value or bound is impossible on {impossible} of {len(networks)} networks.")


def _possible(network: dict[str, float], costs: extval_db.Rows) -> bool:
    """Bounds that any reader can check, written apart from those that the metrics declare."""
    n, m, degree = network["n"], network["m"], network["max_degree"]
    bounds = {"degeneracy": (1, degree), "clique_number": (2, degree + 1), "bibfs_cost": (0, 2 * m)}
    bounds |= dict.fromkeys(["ifub_hd_bfs", "ifub_4sweep_bfs"], (1, n + 5))
    bounds |= dict.fromkeys(["vc_kernel", "coloring_kernel"], (0, n))
    ranges = ((row, *bounds.get(row["column"], (1, math.inf))) for row in costs)
    ends = ("cost_low", "cost", "cost_high")
    return all(low <= row[end] <= high for row, low, high in ranges for end in ends if row[end] is not None)


def speed(catalog: Catalog) -> None:
    """Repeat the study set, with its twins, until there are 3,000 networks. `validity` reads no edges."""
    random = np.random.default_rng(0)
    real = catalog.list("in_study", columns=["graph_id"]).column("graph_id")
    tables = {name: list(catalog.sql(f"FROM {name}")) for name in ("graphs", "first_names", "jobs", "twin_fits")}
    with catalog.writing() as connection:
        current = set(signatures(catalog_measures(connection)).values())
        offset = 1 + max(row["id"] for row in tables["graphs"] + tables["first_names"])
        for copy in range(1, math.ceil(_MANY / len(real))):
            shift, mark = copy * offset, f"copy{copy}"
            kept = {row["graph_id"] for row in tables["first_names"] if row["kind"] != "model"}
            graphs = [
                row | {"id": row["id"] + shift, "hash": mark + row["hash"]}
                for row in tables["graphs"]
                if row["id"] in kept
            ]
            insert(connection, "graphs", graphs)
            networks = [{"network_id": row["id"], "graph_id": row["id"], "network_hash": row["hash"]} for row in graphs]
            insert(connection, "stored_networks", networks)
            ids = ("graph_id", "network_id")
            moved = {
                name: [row | dict.fromkeys(ids, row["graph_id"] + shift) for row in rows if row["graph_id"] in kept]
                for name, rows in tables.items()
                if name != "graphs"
            }
            insert(
                connection,
                "names",
                [row | {"id": row["id"] + shift, "name": mark + row["name"]} for row in moved["first_names"]],
            )
            insert(
                connection,
                "twin_fits",
                [row | {"twin_hash": mark + (row["twin_hash"] or "")} for row in moved["twin_fits"]],
            )
            jobs = [row for row in moved["jobs"] if row["signature"] in current]
            for job in jobs:
                job["reals"] = {key: value * random.uniform(0.8, 1) for key, value in (job["reals"] or {}).items()}
            insert(connection, "jobs", jobs)
    used = min((extval(catalog, "validity") for _ in range(3)), key=lambda usage: usage.clock)
    counts = {"networks": len(catalog.list("in_study")), "metrics": len(catalog.sql("FROM metrics"))}
    show("`extval validity`, the best of three", [counts | {"seconds": used.clock, "MB": used.megabytes}])
