"""Names that users chose stay theirs when a later release builds them in."""

import dataclasses

import networkx as nx
import pytest

import extval_db
from extval_db.measures.registry import builtin_measures
from extval_db.measures.spec import Column


@pytest.mark.parametrize(("name", "key"), [("assortativity", ""), ("Assortativity", ""), ("hub", "cut")])
def test_an_own_measure_of_an_earlier_release_wins(catalog, monkeypatch, name, key):
    column = f"{name}_{key}".rstrip("_")
    [built_in] = [one.name for one in builtin_measures().values() if column.lower() in one.column_names]
    with monkeypatch.context() as earlier:
        earlier.setattr("extval_db.catalog.measures.definitions.builtin_measures", lambda: without(built_in))
        catalog.add(nx.star_graph(4), "star")
        catalog.add_command(name, ["echo", f'{{"{key}": 7}}'])
        catalog.run(name)
    monkeypatch.setattr("extval_db.catalog.storage.schema._source_digest", lambda: "an update of the code")
    later = extval_db.open(catalog.path)
    later.add(nx.star_graph(5), "larger")
    assert later.run(column).tuples[0][:3] == ("larger", name, "ok")
    assert later.list().column(column) == [7, 7]

    later.remove_measure(name)
    assert later.list().column(column.lower()) == [None, None]
    assert later.list_measures(built_in).column("kind") == ["built-in"]


def without(name):
    return {key: measure for key, measure in builtin_measures().items() if key != name}


def test_a_script_that_adds_such_a_name_still_works(filled, caplog):
    caplog.set_level("INFO", "extval_db")
    filled.add_command("assortativity", "echo {k}", parameters={"k": 1})
    assert "hides the built-in measure assortativity" in caplog.text
    filled.run("assortativity", parameters={"assortativity.k": 2}, jobs=1)
    assert filled.list().column("assortativity") == [2, 2, 2]


def test_a_measure_of_the_paper_gives_up_only_its_new_column(single, monkeypatch):
    single.add_command("girth", "echo 7")
    single.run(["girth", "diameter"], jobs=1)
    diameter = builtin_measures()["diameter"]
    grown = dataclasses.replace(diameter, columns=(*diameter.columns, Column("girth", "BIGINT", "The shortest cycle")))
    monkeypatch.setitem(builtin_measures(), "diameter", grown)
    single.add(nx.path_graph(5), "path")
    assert single.list(names="ring", columns="diameter, girth").tuples == [(2, 7)]
