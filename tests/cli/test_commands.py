import csv
import io
import json
import subprocess
import sys

import pytest
from typer.main import get_command

from extval_db import named_queries
from extval_db.cli.app import TASKS, build_app


def test_from_file_to_query(extval, tmp_path):
    (tmp_path / "good.txt").write_text("1 2\n2 3\n3 1\n3 4\n")
    (tmp_path / "bad.txt").write_text("")
    rows = json.loads(extval("ingest", "bad.txt", "good.txt", "--format", "json", status=1).stdout)
    assert [(row["status"], row["m"]) for row in rows] == [("refused", None), ("added", 4)]
    extval("ingest", "-", "--name", "piped", "--tag", "t", stdin="a b\nb c\n")
    extval("generate", "chung-lu", "--n", "100", "--beta", "2.5,3")
    assert extval("run", "--measure", "diameter", "--where", "kind = 'real'").stdout == ""
    listed = csv.DictReader(io.StringIO(extval("list", "--format", "csv").stdout))
    assert [row["diameter"] for row in listed] == ["2", "2", "", ""]
    assert "2 real networks, 2 model networks" in extval("status").stderr
    assert ["a", "b"] in [line.split() for line in extval("export", "piped").stdout.splitlines()]
    extval("export", "--where", "list_contains(tags, 't')", "-o", "values.parquet")
    assert (
        extval("sql", "SELECT name, tags FROM 'values.parquet'", "-f", "csv").stdout == 'name,tags\npiped,"[""t""]"\n'
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["show", "g11"], "g1"),
        (["sql", "corner"], "corners"),
        (["list", "--where", "localty > 0"], "locality"),
        (["generate", "girg", "--beta", "two"], "--beta"),
        (["generate", "preset", "papr"], "paper"),
        (["remove"], "--where"),
        (["list", "-o", "extval.duckdb"], "catalog"),
    ],
)
def test_wrong_calls_exit_with_2(filled, extval, arguments, message):
    assert message in extval(*arguments, status=2).stderr


def test_named_queries_run(filled):
    for name in named_queries().column("name"):
        assert filled.sql(name).columns


@pytest.mark.parametrize("arguments", [["--help"], ["list"], ["sql", "SELECT 1"], ["status"], ["run", "--dry-run"]])
def test_quick_commands_import_nothing_heavy(filled, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "extval_db", *arguments]
    done = subprocess.run(command, cwd=filled.path.parent, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "altair", "textual", "scipy", "igraph"}
    assert "numpy" not in imported or arguments[0] in ("status", "run")


def test_no_summary_is_cut_off_in_a_narrow_terminal(extval, monkeypatch):
    monkeypatch.setenv("COLUMNS", "70")
    for group in ([], ["measure"]):
        listed = extval(*group, "--help").stdout.partition("Options:")[2]
        assert listed.count("\n  remove ") == 1
        assert "..." not in listed


def test_help_lists_each_command_once_under_its_task():
    assert sorted(name for names in TASKS.values() for name in names) == sorted(get_command(build_app()).commands)
