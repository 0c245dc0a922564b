import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse

from extval_db import read_graph

TRIANGLE_WITH_TAIL = "1 2\n2 3\n3 1\n3 4\n"


def outcome(rows):
    return [(row["name"], row["status"]) for row in rows]


def write(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def test_again_alias_and_change(catalog, tmp_path):
    file = write(tmp_path / "a.txt", TRIANGLE_WITH_TAIL)
    assert outcome(catalog.ingest(file)) == [("a", "added")]
    catalog.run("heterogeneity")
    assert outcome(catalog.ingest(file, tags="later")) == [("a", "unchanged")]
    assert outcome(catalog.ingest(write(tmp_path / "b.txt", "4 3\n" + TRIANGLE_WITH_TAIL))) == [("b", "alias")]
    assert outcome(catalog.ingest(file, name="c")) == [("c", "alias")]
    file.write_text(TRIANGLE_WITH_TAIL + "4 5\n")
    assert outcome(catalog.ingest(file)) == [("a", "added")]
    assert outcome(catalog.ingest(file)) == [("a", "unchanged")]
    old, new = catalog.list()
    assert (old["name"], old["n"], old["tags"], new["n"], new["tags"]) == ("b", 4, [], 5, ["later"])
    assert old["heterogeneity"] == pytest.approx(np.log10(0.5**0.5 / 2))
    assert new["heterogeneity"] is None


def test_a_folder_with_a_bad_file_and_a_repeated_name(catalog, tmp_path):
    folder = tmp_path / "in"
    write(folder / "bad.txt", "1 2\n2 3\n3\n4 5\n")
    write(folder / "one" / "g.txt", TRIANGLE_WITH_TAIL + "4 4\n1 2\n8 9\n")
    write(folder / "two" / "g.txt", "1 2\n2 3\n")
    planned = catalog.ingest(folder, dry_run=True)
    assert not catalog.exists()
    rows = catalog.ingest(folder)
    assert outcome(rows) == outcome(planned) == [(None, "refused"), ("g", "added"), ("g-2", "added")]
    assert "line 3" in rows[0]["message"]
    assert all(part in rows[1]["message"] for part in ("1 loop", "1 repeated edge", "4 of 6"))


def test_python_objects_give_one_graph(catalog):
    graph = nx.karate_club_graph()
    nx.set_edge_attributes(graph, 1, "weight")
    forms = [igraph.Graph(list(graph.edges)), scipy.sparse.csr_array(nx.to_numpy_array(graph)), np.array(graph.edges)]
    assert catalog.add(graph, "karate")["m"] == 78
    assert [catalog.add(form, f"form{at}")["status"] for at, form in enumerate(forms)] == ["alias"] * 3


def test_generating_again_changes_nothing(catalog):
    grid = {"n": 200, "beta": [2.5, 3], "temperature": [0, 0.5]}
    assert catalog.generate("girg", **grid).column("status") == ["added"] * 4
    assert catalog.generate("girg", **grid, seed=[1, 2]).column("status").count("unchanged") == 4
    [row] = catalog.list("beta = 3 AND temperature = 0.5 AND seed = 2")
    assert (row["kind"], row["model"], row["ground_space"], row["target_degree"]) == ("model", "girg", "torus", 10)


@pytest.mark.parametrize("ending", ["txt", "mtx", "graph", "graphml"])
def test_export_reads_back_as_the_same_graph(catalog, tmp_path, ending):
    catalog.add([("b c", "a"), ("a", "é'"), ("é'", "b c"), ("é'", "z")], "words")
    catalog.export(tmp_path / f"out.{ending}", "words")
    assert read_graph(tmp_path / f"out.{ending}").graph.hash == catalog.graph("words").hash
    assert "b c" in (tmp_path / f"out.{ending}").read_text(encoding="utf-8")


def test_export_stays_inside_its_folder(catalog, tmp_path):
    catalog.add([(10, 20)], "../up")
    catalog.add([(0, 1), (1, 2)], "../UP")
    assert catalog.labels("../up").tolist() == [10, 20]
    catalog.export(tmp_path / "out")
    assert len({path.name.lower() for path in (tmp_path / "out").iterdir()}) == 2
