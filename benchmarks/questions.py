"""What a question costs beside 200 other measures, and as the catalog grows. All values are made up."""

import os
import shutil
from pathlib import Path
from unittest import mock

import numpy as np

import extval_db
from benchmarks.support import extval, lasting_folder, show
from extval_db import Catalog
from extval_db.catalog.storage.connecting import connect
from extval_db.support.folders import cache_folder

_SCALE = float(os.environ.get("EXTVAL_BENCH_SCALE", "1"))
_COLLECTION, _OTHER_MEASURES = 478, 200
_FEW, _MANY = round(3000 * _SCALE), round(30_000 * _SCALE)
_MODEL_GRAPHS = 100
_METRIC, _NETWORK = "bibfs_exponent", "network-7"
_QUESTIONS = {"validity": [_METRIC], "outliers": [_METRIC], "show": [_NETWORK]}


def build(path: Path, networks: int) -> Catalog:
    """Store real networks, a twin of each and a grid, with every built-in measure but without edges."""
    catalog = extval_db.open(path)
    catalog.add([(0, 1), (1, 2), (0, 2)], "triangle")
    statements = [
        "DELETE FROM graphs; DELETE FROM stored_networks; DELETE FROM names; DELETE FROM edges",
        f"""INSERT INTO graphs (id, hash, n, m, max_degree, degree_digest, compared)
            SELECT i, md5(i::VARCHAR), (1000 * 100 ** {_share("i", "n")})::INTEGER AS n,
                n * 2 * 10 ** {_share("i", "m")}, 50 * 10 ** {_share("i", "degree")}, '', true
            FROM range(1, {2 * networks + _MODEL_GRAPHS + 1}) AS numbers(i)""",
        "INSERT INTO stored_networks (network_id, graph_id, network_hash) SELECT id, id, hash FROM graphs",
        f"""INSERT INTO names BY NAME
            SELECT id, id AS graph_id, id AS network_id, now() AS added_at, 'network-' || id AS name,
                CASE WHEN id <= {networks} THEN 'real' WHEN id <= {2 * networks} THEN 'twin' ELSE 'model' END AS kind,
                CASE kind WHEN 'twin' THEN md5((id - {networks})::VARCHAR) END AS twin_of,
                CASE kind WHEN 'model' THEN 'girg' END AS model
            FROM graphs""",
        f"""INSERT INTO twin_fits BY NAME
            SELECT id AS graph_id, id AS network_id, 'distances' AS variant, 0 AS seed, 'ok' AS status,
                true AS reached, md5((id + {networks})::VARCHAR) AS twin_hash, '{{}}' AS parameters, 0 AS seconds
            FROM graphs WHERE id <= {networks}""",
    ]
    for measure in catalog.measures().values():
        values: dict[str, list[str]] = {"BIGINT": [], "DOUBLE": []}
        for column in measure.columns:
            share = _share("id", column.name)
            value = {"heterogeneity": f"2.5 * {share} - 1", "locality": share}.get(column.name, f"1 + 900 * {share}")
            values[column.type].append(f"'{column.name}': {value}")
        statements.append(f"""
            INSERT INTO jobs BY NAME
            SELECT id AS graph_id, name AS measure, signature, 1 AS version, '{{}}' AS parameters, 'ok' AS status,
                MAP {{{", ".join(values["BIGINT"])}}} AS counts, MAP {{{", ".join(values["DOUBLE"])}}} AS reals,
                '' AS handover, '' AS host, '' AS release, now() AS finished_at
            FROM graphs, measures WHERE name = '{measure.name}' AND name NOT IN (SELECT measure FROM unmet_needs)
        """)
    with connect(path, read_only=False) as connection:  # no question reads the checksums that a write would add
        connection.execute(";".join(statements))
    return catalog


def _share(number: str, salt: str) -> str:
    return f"(hash({number} || '{salt}') % 100000 / 100000)"


def write_sweep(path: Path) -> Path:
    """Write a table with a column of times for each of 200 solvers."""
    times = np.random.default_rng(0).uniform(0, 50, (_COLLECTION, _OTHER_MEASURES))
    lines = [",".join(["graph", *(f"solver{number}_seconds" for number in range(_OTHER_MEASURES))])]
    lines += [",".join([f"network-{at}", *(f"{one:.4f}" for one in row)]) for at, row in enumerate(times, 1)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def _cpu_seconds(catalog: Catalog, command: str) -> float:
    shutil.rmtree(cache_folder() / "fits", ignore_errors=True)
    return extval(catalog, command, *_QUESTIONS[command]).cpu


def _side_by_side(title: str, catalogs: dict[str, Catalog]) -> None:
    rows = []
    for command in _QUESTIONS:
        seconds = {name: _cpu_seconds(catalog, command) for name, catalog in catalogs.items()}
        first, second = seconds.values()
        rows.append({"command": command} | seconds | {"factor": second / first})
    show(title, rows)


def main() -> None:
    folder = lasting_folder()
    with mock.patch.dict(os.environ, EXTVAL_CACHE=str(folder / "cache")):
        _measure(folder)


def _measure(folder: Path) -> None:
    narrow = build(folder / "narrow.duckdb", _COLLECTION)
    wide = extval_db.open(shutil.copy(narrow.path, folder / "wide.duckdb"))
    used = extval(wide, "measure", "import", write_sweep(folder / "sweep.csv"))
    show("`measure import` of 478 rows by 200 columns", [{"CPU seconds": used.cpu, "MB": used.megabytes}])
    _side_by_side("CPU seconds by the number of imported measures", {"none": narrow, "200": wide})
    sizes = {f"{count:,}": build(folder / f"{count}.duckdb", count) for count in (_FEW, _MANY)}
    _side_by_side("CPU seconds by the number of networks, each with a twin", sizes)
