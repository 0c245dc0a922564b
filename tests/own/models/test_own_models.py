"""Own generators, from `add_model` to their graphs in the catalog."""

import json
import shutil
import sys
import textwrap

import duckdb
import pytest

import extval_db
from extval_db.catalog.graphs.own_models import merge_models, own_models, stale_graphs
from extval_db.errors import ExtvalError, UsageError
from tests.support import ROOT

RING = '''
def ring(n, seed, reach=1):
    """A ring with one chord."""
    return [(v, (v + step) % n) for v in range(n) for step in range(1, reach + 1)] + [(0, 5 + seed)]
'''
UNRULY = """
import os, random, time
import igraph, numpy

def unruly(n, seed, how):
    if how == "raises":
        raise ValueError("no luck")
    if how == "crashes":
        os.abort()
    if how == "hangs":
        time.sleep(3600)
    return {
        "none": lambda: None,
        "number": lambda: 7,
        "empty": lambda: [],
        "igraph": lambda: igraph.Graph.Ring(n),
        "lazy": lambda: ((v, random.randrange(v)) for v in range(1, n)),
        "pieces": lambda: numpy.array([[0, 1], [1, 2], [3, 4]]),
    }[how]()
"""
PROGRAM = """
case $2 in
  prints) seq 2 "$1" | sed 's/^/1 /' ;;
  fails) echo "out of ideas" >&2; exit 3 ;;
  garbles) echo '<graphml><graph>' ;;
esac
"""


def script(folder, name, text):
    (folder / name).write_text(textwrap.dedent(text))
    return folder / name


def test_a_grid_goes_stale_with_an_edit_and_is_renewed(catalog, tmp_path):
    file = script(tmp_path, "rings.py", RING)
    [row] = catalog.add_model(f"{file}:ring")
    assert (row["name"], row["parameters"], row["meaning"]) == ("ring", "reach=1", "A ring with one chord")
    rows = catalog.generate("ring", n=20, reach=["1", 2.0], jobs=1)
    assert [(row["name"], row["m"]) for row in rows] == [("ring-n20-reach1-s1", 21), ("ring-n20-reach2-s1", 41)]
    stored = catalog.list(columns=["kind", "model", "model_parameters", "target_n", "seed", "in_study"])[1]
    assert list(stored.values()) == ["model", "ring", '{"reach":2}', 20, 1, False]
    assert catalog.generate("ring", n=20).column("status") == ["unchanged"]

    file.write_text(RING.replace("5 + seed", "4 + seed + reach"))  # which changes only the second graph
    with catalog.reading() as connection:
        assert stale_graphs(connection) == {1: "ring", 2: "ring"}
    assert [catalog.list_models("ring")[0][key] for key in ("state", "stale")] == ["stale", 2]
    assert catalog.generate("ring", n=20, reach=[1, 2], jobs=1).column("status") == ["unchanged", "added"]
    assert catalog.list().column("model_stale") == [False, True, False]
    assert [catalog.list_models("ring")[0][key] for key in ("state", "graphs", "stale")] == ["ready", 3, 1]

    catalog.add([(0, 1), (1, 2)], "elsewhere")
    catalog.reclassify("ring", "elsewhere")
    assert catalog.remove_model("ring")[0] == {"name": "ring", "graphs": 3}
    assert catalog.list().column("name") == ["elsewhere"]
    assert catalog.list_models("ring")[0]["kind"] == "ingested"


def test_renewing_replaces_the_graphs_that_an_edit_changes(catalog, tmp_path):
    file = script(tmp_path, "rings.py", RING)
    catalog.add_model(f"{file}:ring")
    names = catalog.generate("ring", n=20, reach=[1, 2, 3], jobs=1).column("name")
    catalog.tag("old", names)
    file.write_text(RING.replace("5 + seed", "4 + seed + reach + 0 // (3 - reach)"))  # the same, another, none
    assert catalog.generate("ring", renew=True, dry_run=True).column("name") == names
    assert catalog.generate("ring", renew=True, jobs=1).column("status") == ["unchanged", "added", "error"]
    after = {row["name"]: (row["tags"], row["model_stale"]) for row in catalog.list()}
    assert [after[name] for name in names] == [(["old"], False), ([], False), (["old"], True)]
    assert len(after) == 3

    file.write_text(RING.replace("reach=1", "reach, more"))
    with pytest.raises(UsageError, match=r"cannot be made again.* more"):
        catalog.generate("ring", renew=True)
    with pytest.raises(UsageError, match="n cannot be given"):
        catalog.generate("ring", renew=True, n=5)


def test_a_bad_sample_costs_only_itself(catalog, tmp_path):
    catalog.add_model(script(tmp_path, "unruly.py", UNRULY))
    with pytest.raises(UsageError, match="needs a value for its parameter how"):
        catalog.generate("unruly")
    expected = {
        "raises": ("error", "unruly.py, line 7: ValueError: no luck"),
        "none": ("error", "returned None"),
        "number": ("error", "no usable graph"),
        "empty": ("error", "no edge"),
        "crashes": ("error", "SIGABRT"),
        "igraph": ("added", ""),
        "lazy": ("added", ""),
        "pieces": ("added", "only 3 of the 30 vertices"),
    }
    rows = catalog.generate("unruly", n=30, how=list(expected), jobs=1)
    for row, (status, cause) in zip(rows, expected.values(), strict=True):
        assert row["status"] == status and cause in (row["message"] or ""), row
    assert catalog.list().column("m") == [30, 29, 2]

    assert catalog.generate("unruly", n=30, how="hangs", timeout=0.1).column("status") == ["timeout"]
    assert "retry" in catalog.generate("unruly", n=30, how="hangs", timeout=0.1)[0]["message"]
    for change in ({"timeout": 9}, {"timeout": 0.1, "retry": True}):
        assert catalog.generate("unruly", n=30, how="hangs", dry_run=True, **change).column("status") == ["added"]
    assert catalog.list_models("unruly")[0]["failed"] == 6


def test_a_grid_is_sent_to_a_cluster_with_its_code(catalog, tmp_path):
    distributed = pytest.importorskip("distributed")
    catalog.add_model(script(tmp_path, "rings.py", RING))
    settings = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "dashboard_address": None}
    with distributed.LocalCluster(**settings, host="127.0.0.1", protocol="tcp", scheduler_port=0) as cluster:
        rows = catalog.generate("ring", n=20, reach=[1, 2], scheduler=cluster.scheduler_address)
    assert [(row["status"], row["m"]) for row in rows] == [("added", 21), ("added", 41)]


def test_a_program_prints_its_graph(catalog, tmp_path):
    file = script(tmp_path, "star.sh", PROGRAM)
    assert catalog.add_model("star", command=["sh", str(file), "{n}", "{how}"])[0]["parameters"] == "how"
    made, *failed = catalog.generate("star", n=9, how=["prints", "fails", "garbles", "idles"], jobs=1)
    assert (made["n"], made["m"]) == (9, 8)
    for row, cause in zip(failed, ["out of ideas", "no usable graph", "printed nothing"], strict=True):
        assert row["status"] == "error" and cause in row["message"]


def test_a_program_writes_its_graph_in_a_given_format(catalog):
    code = "import sys; m = {m}; open(sys.argv[1], 'w').write(f'{n} {m}\\n2\\n1 3\\n2\\n'); print('done')"
    catalog.add_model("path", command=[sys.executable, "-c", code, "{output}"], graph_format="metis")
    [row] = catalog.generate("path", n=3, m=2)
    assert (row["name"], row["n"], row["m"]) == ("path-n3-m2-s1", 3, 2)


def test_someone_elses_model_runs_only_once_confirmed(catalog, tmp_path, monkeypatch):
    catalog.add_model("touchy", command=["touch", str(tmp_path / "ran"), "{n}"])
    monkeypatch.setenv("EXTVAL_CONFIG", str(tmp_path / "another-user"))
    assert catalog.list_models("touchy")[0]["state"] == "unconfirmed"
    with pytest.raises(ExtvalError, match="not added or confirmed"):
        catalog.generate("touchy", n=5)
    assert catalog.confirm_model("touchy")[0]["state"] == "ready"
    assert catalog.generate("touchy", n=5, dry_run=True).column("status") == ["added"]
    with duckdb.connect(catalog.path) as plain:
        plain.execute("UPDATE own_models SET definition = replace(definition, '{n}', '{seed}')")
    assert catalog.list_models("touchy")[0]["state"] == "unconfirmed"
    assert not (tmp_path / "ran").exists()


def test_a_vanished_file_is_named(catalog, tmp_path):
    file = script(tmp_path, "star.sh", PROGRAM)
    catalog.add_model("star", command=["sh", str(file), "{n}"])
    file.unlink()
    with pytest.raises(ExtvalError, match=r"star\.sh is gone"):
        catalog.generate("star")


@pytest.mark.parametrize("change", [{"origin": {}}, {"defaults": [1]}, {"required": [1]}, {"meaning": None}])
def test_a_damaged_definition_is_left_out(catalog, change):
    catalog.add_model("mine", command="echo 0 {n}")
    with duckdb.connect(catalog.path) as plain:
        [(text,)] = plain.execute("SELECT definition FROM own_models").fetchall()
        plain.execute("UPDATE own_models SET definition = ?", [json.dumps(json.loads(text) | change)])
    assert "mine" not in catalog.list_models().column("name")


def test_merging_takes_new_models_and_keeps_ours(catalog, tmp_path):
    other = extval_db.open(tmp_path / "other.duckdb")
    catalog.add_model("both", command="echo 0 {n}")
    for name in ("both", "theirs"):
        other.add_model(name, command="echo 1 {n}")
    with other.reading() as connection:
        theirs = own_models(connection)
    with catalog.writing() as connection:
        assert [row["name"] for row in merge_models(connection, theirs.values())] == ["both"]
    assert ["echo 0" in source for source in catalog.list_models(["both", "theirs"]).column("source")] == [True, False]


def test_an_entry_point_is_offered_and_added_by_its_name(catalog, tmp_path, monkeypatch):
    info = tmp_path / "site" / "rings-1.dist-info"
    info.mkdir(parents=True)
    script(info, "METADATA", "Name: rings\nVersion: 1\n")
    script(info, "entry_points.txt", "[extval.models]\nchorded = rings:ring\n")
    script(info.parent, "rings.py", RING)
    monkeypatch.syspath_prepend(info.parent)
    monkeypatch.setenv("PYTHONPATH", str(info.parent), prepend=":")
    assert catalog.list_models("chorded")[0]["state"] == "available"
    with pytest.raises(UsageError, match="not yet a model"):
        catalog.generate("chorded")
    assert catalog.add_model("chorded")[0]["state"] == "ready"
    assert catalog.generate("chorded", n=20, dry_run=True).column("name") == ["chorded-n20-reach1-s1"]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (7, {}, "not from int"),
        ("missing.py:f", {}, "no file"),
        (lambda n: [], {}, "lambda"),
        ("GIRG", {"command": "echo {n}"}, "built-in"),
        ("real", {"command": "echo {n}"}, "cannot name a model"),
        ("it's", {"command": "echo {n}"}, "cannot name a model"),
        ("mine", {"command": "echo 1 2"}, "needs {n}"),
        ("mine", {"command": "cat {n} {graph}"}, "{output}"),
        ("mine", {"command": "echo {n}", "parameters": {"p": 1}}, "no {p}"),
        ("mine", {"command": "echo {n}", "graph_format": "metiss"}, "metis"),
        ("mine.py", {"graph_format": "metis"}, "goes with"),
    ],
)
def test_a_wrong_call_adds_nothing(catalog, source, options, message):
    with pytest.raises(UsageError, match=message):
        catalog.add_model(source, **options)
    assert not catalog.exists()


def test_the_lfr_example_works_from_the_command_line(extval, tmp_path):
    shutil.copy(ROOT / "examples" / "lfr.py", tmp_path)
    extval("model", "add", "lfr.py:lfr")
    done = extval("generate", "lfr", "--n", 500, "--param", "mu=0.1,0.5", "--jobs", 1, "--format", "json")
    assert [row["name"] for row in json.loads(done.stdout)] == [f"lfr-n500-mu{mu}-tau2.5-s1" for mu in (0.1, 0.5)]
    assert """remove --where "model = 'er'"`""" in extval("model", "remove", "er", status=2).stderr
