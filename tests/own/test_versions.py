import logging
import subprocess

import networkx as nx
import pytest

from extval_db import Catalog, UsageError
from extval_db.catalog.measures.versions import version_named
from extval_db.catalog.questions.compared import values_and_failures


@pytest.fixture
def rings(catalog, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for n in (6, 9):
        catalog.add(nx.cycle_graph(n), f"ring{n}")
    return catalog


def write(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def test_a_changed_solver_keeps_its_past(rings, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    write(solver := tmp_path / "solver", "echo $(($1 + $2))")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init", "-q"], ["add", "solver"], ["commit", "-qm", "Add a solver"]):
        subprocess.run([*git, *words], check=True)
    rings.add_command("x", "./solver {n} {seed}", seeds=2)
    rings.run("x", jobs=1)
    write(solver, "echo 22")
    rings.run("x", names="ring6", jobs=1)
    assert "x is now version 2, after a change to solver. Version 1 keeps its 2 results" in caplog.text
    first, second = rings.measure_history("x")
    assert (first["version"], first["results"], first["current"]) == (1, 2, False)
    assert (second["version"], second["results"], second["current"], second["changed"]) == (2, 1, True, "solver")
    assert second["commit"] == first["commit"] + "-dirty"
    with rings.reading() as connection:
        values = values_and_failures(
            connection, "x", "x", version_named(connection, "x", 1).signature, of_each_machine=False
        )
        with pytest.raises(UsageError, match="no version 3"):
            version_named(connection, "x", 3)
    assert sorted((row["value"], row["by_seed"]) for row in values) == [(6.5, [6, 7]), (9.5, [9, 10])]

    write(solver, "echo $(($1 + $2))")
    assert not rings.run("x")
    assert "x is back at version 1" in caplog.text
    assert rings.list().column("x") == [6.5, 9.5]

    merged = Catalog(tmp_path / "merged.duckdb")
    merged.merge(rings.path)
    assert merged.measure_history("x") == rings.measure_history("x")
    assert set(merged.check().column("status")) <= {"ok"}
    rings.remove_measure("x")
    assert not rings.sql("FROM measure_versions")


def test_answers_are_checked_across_measures_seeds_and_versions(rings, tmp_path, caplog):
    write(fast := tmp_path / "fast", """echo "{\\"size\\": $(($1 == 9 ? 5 : $1)), \\"steps\\": 1}" """)
    rings.add_command("exact", "echo {n}", answer="size")
    rings.add_command("fast", "./fast {n}", answer="size")
    rings.add_command("random", "echo {seed}", seeds=2, answer="colours")
    rings.add_command("mistyped", "./fast {n}", answer="sise")
    rings.run(["exact", "fast", "random", "mistyped"], jobs=1)
    assert "The answers on ring9 disagree: size is 9 by exact, but 5 by fast." in caplog.text
    assert "mistyped gives no value sise" in caplog.text
    assert rings.disputes("fast").column("name") == ["ring9"]
    assert rings.disputes(names="ring6").column("message") == [
        "colours is 0 by random with seed 0, but 1 by random with seed 1"
    ]

    write(fast, """echo "{\\"size\\": $1}" """)
    rings.run("fast", jobs=1)
    assert not rings.disputes("fast")
    rings.remove_measure("exact")
    assert rings.disputes("fast").column("message") == ["size is 5 by fast@1, but 9 by fast"]
    assert rings.remove_measure("fast@1").tuples == [("fast@1", 2)]
    assert not rings.disputes("fast")


def test_a_dispute_is_the_exit_status_of_every_run(rings, extval):
    rings.add_command("random", "echo {seed}", seeds=2, answer="size")
    rings.run("random", jobs=1)
    extval("run", "--measure", "random", "--db", str(rings.path), status=1)
