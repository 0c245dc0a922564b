import csv
import gzip
import re

import pytest

from extval_db.measures.registry import compute
from extval_db.readers import read_graph
from tests.support import ROOT

FOLDER = ROOT / "data" / "networks"


@pytest.fixture(scope="module")
def credits():
    with (FOLDER / "credits.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def graphs():
    return {path.name.removesuffix(".txt.gz"): read_graph(path).graph for path in sorted(FOLDER.glob("*.txt.gz"))}


@pytest.fixture(scope="module")
def positions(graphs):
    return [compute(graph, "heterogeneity", "locality") for graph in graphs.values()]


def test_there_are_enough_networks_from_enough_domains(graphs, credits):
    assert len(graphs) >= 30
    assert len({row["domain"] for row in credits}) >= 6


def test_the_folder_stays_small():
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 4_000_000


def test_each_file_is_credited_once_and_in_full(graphs, credits):
    assert sorted(row["name"] for row in credits) == sorted(graphs)
    for row in credits:
        assert list(row) == ["name", "domain", "description", "origin", "licence"]
        assert all(row.values()), row


def test_each_network_is_listed_under_its_licence(credits):
    sections = (FOLDER / "LICENSES.md").read_text(encoding="utf-8").split("\n## ")
    for row in credits:
        [section] = [section for section in sections if f"`{row['name']}`" in section]
        assert f"Licence: {row['licence']}." in section
        if re.match(r"BSD|ISC|Apache|WordNet|Unicode|PostgreSQL|PyMOL", row["licence"]):
            assert "copyright" in section.partition("```text")[2].lower(), (
                f"the licence of {row['name']} requires its notice"
            )


def test_files_hold_just_the_normalised_edges_and_no_timestamp(graphs):
    for name, graph in graphs.items():
        packed = (FOLDER / f"{name}.txt.gz").read_bytes()
        assert packed[4:8] == bytes(4), name
        arcs = read_graph(FOLDER / f"{name}.txt.gz").extras.arcs
        lines = [line for line in gzip.decompress(packed).splitlines() if not line.startswith(b"#")]
        assert len(lines) == (len(arcs[0]) if arcs else graph.m), name


def test_enough_have_weights_and_directions_for_a_verdict_and_the_credits_say_which(credits):
    held = {row["name"]: read_graph(FOLDER / f"{row['name']}.txt.gz").extras.held for row in credits}
    for need, words in (("weights", "; weighted by "), ("directions", "; directed")):
        having = [name for name in held if need in held[name]]
        assert having == [row["name"] for row in credits if words in row["description"]]
        assert len(having) >= 15


def test_no_network_is_a_tree_or_dense(graphs):
    for name, graph in graphs.items():
        assert graph.n <= graph.m < 0.1 * graph.n * (graph.n - 1) / 2, name


def test_degree_sequences_differ_so_no_two_are_isomorphic(graphs):
    assert len({tuple(sorted(graph.degrees)) for graph in graphs.values()}) == len(graphs)


@pytest.mark.parametrize("local", [False, True], ids=["non-local", "local"])
@pytest.mark.parametrize("heterogeneous", [False, True], ids=["homogeneous", "heterogeneous"])
def test_each_corner_of_the_map_is_reached(positions, heterogeneous, local):
    in_corner = [
        position
        for position in positions
        if (position["heterogeneity"] > 0.4 if heterogeneous else position["heterogeneity"] < -0.2)
        and (position["locality"] > 0.7 if local else position["locality"] < 0.3)
    ]
    assert len(in_corner) >= 2
