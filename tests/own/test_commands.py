import sys

import networkx as nx
import pytest

from extval_db import UsageError


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_ways_to_give_a_graph_and_to_print_values(catalog, tmp_path):
    catalog.add(nx.cycle_graph(7), "$(touch seen); `touch seen`")
    catalog.add_command("by_file", "wc -l {graph}")
    catalog.add_command("by_stdin", "wc -w")
    catalog.add_command("as_json", ["echo", 'log\n{"size": {"n": {n}}, "k": {k}, "s": "x"}'], parameters={"k": 2.5})
    catalog.add_command("matched", "cat {graph}", graph_format="dimacs", pattern=r"^p \w+ (?P<v>\d+) (?P<e>\d+)")
    catalog.add_command("named", "cat", graph_format="pace:ds", pattern=r"^p ds (\d+)")
    catalog.add_command("streams", "sh -c 'echo k=1; echo k=2 >&2; echo k=3; echo k=4 >&2'", pattern=r"k=(\d+)")
    catalog.add_command("seeded", "echo {seed}", seeds=3)
    catalog.add_command("sat", "sh -c 'echo 1; exit 10'", exit_codes=[10, 20])
    catalog.add_command("fails", "sh -c 'echo 1; echo broken >&2; exit 10'")
    catalog.add_command("wordy", "echo cut is 5")
    catalog.add_command("heavy", [sys.executable, "-S", "-c", "food = b'x' * 2**26"], timed=True)
    own = [row["name"] for row in catalog.list_measures() if row["kind"] == "command"]
    failures = {row["measure"]: row["message"] for row in catalog.run(own) if row["status"] != "ok"}
    assert failures.pop("wordy").endswith("'cut is 5'; a number among words needs the option `pattern`")
    hint = "if that means success, add it again with `exit_codes=[0, 10, 20]`"
    assert failures == {"fails": f"sh exited with status 10 ({hint}): broken"}
    [row] = catalog.list()
    expected = {"by_file": 7, "by_stdin": 14, "as_json_size_n": 7, "as_json_k": 2.5, "matched_v": 7, "matched_e": 7}
    assert (
        row.items()
        >= (expected | {"seeded": 1, "seeded_sd": 1, "sat": 1, "named": 7, "streams": 4, "fails": None}).items()
    )
    assert row["heavy_seconds"] > 0
    peaks = dict(catalog.sql("SELECT measure, peak_memory FROM jobs").tuples)
    assert peaks["by_file"] < 2**25 < 2**26 < peaks["heavy"] == row["heavy_memory"] < 2**27
    assert not list(tmp_path.glob("seen"))


def test_adding_runs_nothing_and_a_changed_program_is_noticed(catalog, tmp_path):
    catalog.add(nx.cycle_graph(7), "ring")
    (program := tmp_path / "solver").write_text(f"#!/bin/sh\ntouch {tmp_path}/ran; echo 1\n")
    program.chmod(0o755)
    catalog.add_command("solver", "./solver {graph}")
    assert catalog.run("solver", dry_run=True)
    assert not (tmp_path / "ran").exists()
    catalog.run("solver")
    assert (tmp_path / "ran").exists()
    assert not catalog.run("solver")
    program.write_text("#!/bin/sh\necho 2\n")
    assert catalog.list_measures("solver").column("state") == ["stale"]
    catalog.run("solver")
    assert catalog.list().column("solver") == [2]


@pytest.mark.parametrize(
    ("command", "options", "message"),
    [
        ("no-such-program {graph}", {}, "was not found"),
        ("cat {graph} | wc", {}, "No shell"),
        ("cat '{graph}", {}, "Cannot split"),
        ("cat {grap}", {}, "Did you mean graph"),
        ("", {}, "empty"),
        ("cat", {"graph_format": "metsi"}, "metis"),
        ("cat", {"pattern": "("}, "not a regular expression"),
        ("cat", {"pattern": "(a)(b)"}, "must name"),
        ("cat", {"parameters": {"k": 1}}, "has no {k}"),
        ("cat", {"watch": "absent.txt"}, "absent.txt"),
    ],
)
def test_a_command_that_cannot_be_added(catalog, command, options, message):
    with pytest.raises(UsageError, match=message):
        catalog.add_command("solver", command, **options)
    assert not catalog.exists()
