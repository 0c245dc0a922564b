"""A catalog from someone else runs no code until this user confirms it."""

import duckdb
import networkx as nx
import pytest

import extval_db
from tests.runner.helpers import script


@pytest.fixture
def traces(catalog, single, tmp_path, monkeypatch):
    """Make `catalog` another user's, with measures that leave a trace. Returns a function that lists the traces."""
    monkeypatch.chdir(tmp_path)
    source = f"open({str(tmp_path / 'script.trace')!r}, 'w')\n@measure\ndef function(indptr, indices): return 1"
    catalog.add_measure(script(tmp_path, source))
    catalog.add_command("program", f"sh -c 'touch {tmp_path}/program.trace; echo {{k}}'", parameters={"k": 1})
    (tmp_path / "script.trace").unlink()
    monkeypatch.setenv("EXTVAL_CONFIG", str(tmp_path / "second-user"))
    return lambda: sorted(path.stem for path in tmp_path.glob("*.trace"))


def test_nothing_runs_until_it_is_confirmed(catalog, traces, tmp_path, extval, caplog):
    with (tmp_path / "mine.py").open("a") as file:
        file.write("\n# a stale script is read again, but only if it is confirmed")
    catalog.status(), catalog.show("ring"), catalog.snapshot(), catalog.sql("FROM networks"), catalog.list_measures()
    assert {"function", "program"}.isdisjoint(catalog.run(retry=True, jobs=1).column("measure"))
    assert "catalog.confirm_measure('program')" in caplog.text
    catalog.run("heterogeneity", parameters={"program.k": 2})
    merged = extval_db.open(tmp_path / "merged.duckdb")
    merged.merge(catalog.path)
    for one in (catalog, merged):
        assert one.list_measures(["function", "program"]).column("state") == ["unconfirmed"] * 2
    assert "not added or confirmed" in extval("run", "--measure", "function", status=1).stderr
    assert traces() == []

    assert f"touch {tmp_path}/program.trace" in extval("measure", "confirm", "program").stderr
    assert catalog.run().column("measure") == ["program"]
    assert traces() == ["program"]


@pytest.mark.parametrize(("old", "new"), [("echo {k}", "id; echo {k}"), ('"k": 1', '"k": "1; id"')])
def test_a_confirmation_does_not_cover_an_altered_command(catalog, traces, old, new):
    catalog.confirm_measure("program")
    with duckdb.connect(catalog.path) as connection:
        connection.execute("UPDATE measures SET definition = replace(definition, ?, ?)", [old, new])
    with pytest.raises(extval_db.ExtvalError, match="not added or confirmed"):
        catalog.run("program")
    assert traces() == []


@pytest.mark.parametrize(("old", "new"), [("{", "["), ('"DOUBLE"', '"DOUBLE); DROP TABLE jobs; --"')])
def test_a_damaged_definition_is_left_out(catalog, traces, caplog, old, new):
    with duckdb.connect(catalog.path) as connection:
        query = "UPDATE measures SET definition = replace(definition, ?, ?) WHERE name = 'program'"
        connection.execute(query, [old, new])
    catalog.add(nx.path_graph(4), "path")
    assert "program" not in catalog.list().columns
    assert "function" in catalog.list().columns
    assert "'program' is left out" in caplog.text
