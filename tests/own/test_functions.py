import math
import os
import random
import re
import shutil
import statistics
import tomllib

import networkx as nx
import pytest

from extval_db import ExtvalError, UsageError
from extval_db.catalog.measures.definitions import warn_once
from tests.runner.helpers import script
from tests.support import ROOT


def states(catalog):
    return {row["name"]: row["state"] for row in catalog.list_measures() if row["kind"] != "built-in"}


def test_values_scales_parameters_and_seeds(filled, tmp_path):
    source = """
        import random
        from decimal import Decimal
        from extval_db import Undefined

        @measure(scale={"top": "exponent_m", "leaves": "relative_n"}, timed=True)
        def degrees_of(graph, offset=0):
            values = {"top": graph.maxdegree() + offset, "leaves": graph.degree().count(1), "odd": Undefined("no")}
            values["half"] = Decimal("0.5")
            graph.delete_vertices()
            return values

        @measure(seeds=3)
        def seeded(graph, seed):
            return graph.ecount() + seed + random.random()
    """
    assert filled.add_measure(script(tmp_path, source)).column("name") == ["degrees_of", "seeded"]
    assert len(filled.run(["degrees_of", "seeded"], jobs=1)) == 6
    drawn = [seed + random.Random(seed).random() for seed in range(3)]
    for row in filled.list():
        assert row["degrees_of_top"] == row["max_degree"]
        assert row["degrees_of_top_exponent"] == pytest.approx(math.log(row["max_degree"], row["m"]))
        assert row["degrees_of_leaves_relative"] == (filled.graph(row["name"]).degrees == 1).mean()
        assert row["degrees_of_seconds"] >= 0
        assert row["degrees_of_half"] == 0.5
        assert row["seeded"] == pytest.approx(row["m"] + statistics.mean(drawn))
        assert row["seeded_sd"] == pytest.approx(statistics.stdev(drawn))

    assert len(filled.run("degrees_of", parameters={"degrees_of.offset": "10"}, jobs=1)) == 3
    assert len(filled.list("degrees_of_top = max_degree + 10")) == 3
    assert not filled.run("degrees_of", parameters={"degrees_of.offset": 0})
    assert len(filled.list("degrees_of_top = max_degree")) == 3

    assert filled.remove_measure("degrees_of").tuples == [("degrees_of", 6)]
    assert not [column for column in filled.list().columns if column.startswith("degrees_of")]


def test_a_function_may_start_processes_and_scripts_may_share_a_name(single, tmp_path):
    for name, power in (("square", 2), ("cube", 3)):
        source = f"""
            import multiprocessing
            def raised(x): return x ** {power}
            @measure
            def {name}(indptr, indices):
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    return pool.apply(raised, [len(indices)])
        """
        (tmp_path / name).mkdir()
        single.add_measure(script(tmp_path / name, source))
    single.run(["square", "cube"], timeout=120)
    assert single.list(columns="square, cube").tuples == [(100, 1000)]


def test_an_edit_of_the_script_or_its_imports_makes_results_stale(single, tmp_path):
    (helper := tmp_path / "helper.py").write_text("VALUE = 1")
    path = script(tmp_path, "import helper\n@measure\ndef value(indptr, indices): return helper.VALUE")
    single.add_measure(path)
    single.run("value")
    before = helper.stat()
    helper.write_text("VALUE = 2")
    os.utime(helper, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert states(single) == {"value": "stale"}
    assert [row["missing"] for row in single.status() if row["measure"] == "value"] == [1]
    single.run("value")
    assert (states(single), single.list().column("value")) == ({"value": "ready"}, [2])

    helper.write_text("VALUE = 1")
    assert not single.run("value")
    assert single.list().column("value") == [1]

    helper.write_text("\nVALUE = (")
    with pytest.raises(ExtvalError, match=r"helper\.py, line 2: SyntaxError"):
        single.run("value")
    path.unlink()
    assert states(single) == {"value": "vanished"}
    with pytest.raises(ExtvalError, match=r"mine\.py is gone"):
        single.run("value")
    assert "value" not in single.run(dry_run=True).column("measure")


@pytest.mark.parametrize("look", [["list"], ["sql", "FROM networks"], ["validity"]], ids=str)
def test_stale_values_come_with_a_warning(filled, tmp_path, caplog, look):
    (watched := tmp_path / "data.txt").write_text("before")
    filled.add_command("lines", "wc -l", watch=str(watched))
    watched.write_text("after")
    warn_once.cache_clear()
    getattr(filled, look[0])(*look[1:])
    assert "The code of lines has changed" in caplog.text
    with pytest.raises(ExtvalError, match="so they are not judged"):
        filled.outliers("lines")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def plain(graph): pass", "no function with the decorator"),
        ("import no_such_module", "mine.py, line 3: ModuleNotFoundError"),
        ("@measure\ndef diameter(graph): pass", "diameter is taken"),
        ("@measure\ndef order(graph): pass", "word of SQL"),
        ("@measure(name='a\"; DROP TABLE jobs')\ndef f(graph): pass", "cannot name a column"),
        ("@measure(scale='exponent')\ndef f(graph): pass", "exponent_n"),
        ("@measure\ndef f(graph, depth): pass", "needs a value for depth"),
        ("@measure(seeds=0)\ndef f(graph): pass", "from 1 up"),
    ],
)
def test_a_script_that_cannot_be_added(single, tmp_path, source, message):
    with pytest.raises(ExtvalError, match=re.escape(message)):
        single.add_measure(script(tmp_path, source))
    assert not states(single)


def test_the_example_package_offers_its_measure(catalog, tmp_path, monkeypatch):
    site = shutil.copytree(ROOT / "examples" / "package", tmp_path / "site")
    [(group, points)] = tomllib.loads((site / "pyproject.toml").read_text())["project"]["entry-points"].items()
    (info := site / "leaf_measure-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: leaf-measure\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[{group}]\nleaves = {points['leaves']}\n")
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
    catalog.add(nx.star_graph(4), "star")
    assert states(catalog) == {"leaves": "available"}
    with pytest.raises(UsageError, match="Did you mean leaves"):
        catalog.add_measure("leafs")
    catalog.add_measure("leaves")
    catalog.run("leaves")
    assert catalog.list(columns="leaves, leaves_relative").tuples == [(4, 0.8)]
