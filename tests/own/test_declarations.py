"""Plain functions, sweeps, and what a user declares about the values."""

import importlib
import json
import math

import networkx as nx
import pytest

from extval_db import UsageError
from tests.runner.helpers import script


@pytest.fixture
def ring(single, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return single


def metrics(catalog):
    return {one.name: one for measure in catalog.measures().values() if measure.origin for one in measure.metrics}


def test_a_function_needs_no_decorator_and_may_be_given_itself(ring, tmp_path, monkeypatch):
    script(tmp_path, "def plain(indptr, indices, more=0): return len(indices) + more", "undecorated.py")
    with pytest.raises(UsageError, match=r"as in undecorated\.py:plain"):
        ring.add_measure("undecorated.py")
    with pytest.raises(UsageError, match="Did you mean plain"):
        ring.add_measure("undecorated.py:plane")
    ring.add_measure("undecorated.py:plain")
    monkeypatch.syspath_prepend(tmp_path)
    ring.add_measure(importlib.import_module("undecorated").plain, name="given", parameters={"more": 1})
    ring.run(["plain", "given"], jobs=1)
    assert ring.list(columns="plain, given").tuples == [(10, 11)]


def test_a_function_that_no_worker_could_import_is_refused_with_the_reason(ring):
    def nested(graph):
        return 1

    typed = {}
    exec("def cell(graph): return 1", typed)
    for function, reason in [(nested, "top level"), (lambda graph: 1, "lambda"), (typed["cell"], "writefile")]:
        with pytest.raises(UsageError, match=reason):
            ring.add_measure(function)


def test_declarations_reach_the_metrics_and_make_nothing_stale(ring, tmp_path, caplog):
    source = """
        @measure(bounds={"share": (0, 1)}, higher_is_better="share", title={"share": "the share"}, timed=True)
        def two(indptr, indices): return {"share": 1.5, "steps": 3}
    """
    ring.add_measure(script(tmp_path, source))
    ring.run("two")
    assert "two_share is outside its declared bounds, as on ring" in caplog.text

    def declared():
        return {name: (one.lowest, one.highest, one.higher_is_better, one.title) for name, one in metrics(ring).items()}

    timed = {"two_seconds": (0, None, False, "the CPU time of two")}
    timed["two_memory"] = (0, None, False, "the peak memory of two")
    assert declared() == timed | {"two_share": (0, 1, True, "the share"), "two_steps": (None, None, False, "")}
    ring.add_measure("mine.py", bounds=(1, math.inf), higher_is_better=True, title="it")
    assert not ring.run("two")
    assert declared() == timed | {f"two_{key}": (1, None, True, f"it ({key})") for key in ("share", "steps")}


def test_the_flags_declare_the_same(ring, extval):
    flags = ["--bounds", "-1,1", "--bounds", "b=0,", "--maximise", "a", "--title", "a=x = y"]
    extval("measure", "add", "s", "--command", "echo 1 2", "--pattern", r"(?P<a>\d) (?P<b>\d)", *flags)
    found = [(one.lowest, one.highest, one.higher_is_better, one.title) for one in metrics(ring).values()]
    assert found == [(-1, 1, True, "x = y"), (0, None, False, "")]
    assert "LOWEST,HIGHEST" in extval("measure", "add", "s", "--command", "echo 1", "--bounds", "1", status=2).stderr


def test_times_are_on_a_log_scale_and_no_exponent_of_a_fraction_is_zero(ring, caplog):
    ring.add(nx.cycle_graph(9), "larger")
    ring.add_command("printed", "echo 0.0{n}", scale="exponent_m", timed=True)
    ring.run("printed", jobs=1)
    assert [metrics(ring)[f"printed_{key}"].scale for key in ("seconds", "memory")] == ["log", "log"]
    assert ring.list().column("printed_exponent") == pytest.approx([math.log(0.05, 5), math.log(0.09, 9)])
    ring.add_command("forced", "true", scale={"seconds": "exponent_m"}, timed=True)
    assert "depends on its unit" in caplog.text


def test_a_sweep_gives_a_measure_for_each_combination(ring, extval):
    flags = ["--param", "a=1,-2", "--param", "b=3,4", "--param", r"c=x\,y", "--scale", "s=log", "-f", "json"]
    done = extval("measure", "add", "s", "--command", "echo {a}{b} {c}", "--pattern", r"(?P<s>\S+) x,y", *flags)
    names = [row["name"] for row in json.loads(done.stdout)]
    assert names == ["s_a_1_b_3", "s_a_1_b_4", "s_a_minus2_b_3", "s_a_minus2_b_4"]
    ring.run(names, jobs=1)
    assert ring.list(columns=list(metrics(ring))).tuples == [(13, 14, -23, -24)]
    assert {one.scale for one in metrics(ring).values()} == {"log"}


def test_a_run_sweeps_a_function_and_the_values_outlast_an_edit(ring, tmp_path):
    source = "@measure(title='it')\ndef f(indptr, indices, k=1, more=0): return {} * k + more"
    ring.add_measure(script(tmp_path, source.format(10)))
    assert ring.run(sweep={"f.k": ["2", 3]}, parameters={"f.more": 1}, jobs=1).column("measure") == ["f_k_2", "f_k_3"]
    assert ring.list(columns="f, f_k_2, f_k_3").tuples == [(None, 21, 31)]
    script(tmp_path, source.format(100))
    ring.run("f_k_3")
    assert ring.list().column("f_k_3") == [301]
    assert metrics(ring)["f_k_3"].title == "it with k = 3"
    with pytest.raises(UsageError, match="built in"):
        ring.run(sweep={"avg_distance.method": ["exact", "uniform"]})


def test_each_seed_keeps_its_value(ring):
    ring.add_command("seeded", "echo 1{seed}", seeds=3)
    ring.run("seeded")
    rows = ring.sql('SELECT name, "column", seed, value FROM seed_values').tuples
    assert rows == [("ring", "seeded", seed, 10 + seed) for seed in range(3)]


@pytest.mark.parametrize(
    "wrong",
    [
        {"name": 3}, {"command": 3}, {"command": None}, {"scale": 3}, {"seeds": "3"}, {"parameters": [1]},
        {"parameters": {1: 1}}, {"pattern": 3}, {"graph_format": 3}, {"exit_codes": "0"}, {"watch": 3}, {"meaning": 3},
        {"bounds": 3}, {"bounds": (1, 0)}, {"bounds": ("a", 1)}, {"title": 3}, {"higher_is_better": 3},
        {"sweep": [1]}, {"sweep": {"k": 1}}, {"sweep": {"k": [1, 1]}}, {"pattern": "(?P<a>1)", "title": {"b": ""}},
    ],
    ids=str,
)  # fmt: skip
def test_a_wrong_argument_is_a_usage_error(catalog, wrong):
    with pytest.raises(UsageError):
        catalog.add_command(**{"name": "s", "command": "echo 1"} | wrong)
    assert not catalog.exists()


def test_other_methods_refuse_a_wrong_type_too(ring):
    for method in ("add_measure", "remove_measure", "confirm_measure", "list_measures", "run", "estimators"):
        with pytest.raises(UsageError, match="of type int"):
            getattr(ring, method)(3)
