"""Random graphs, written by other libraries and by `write_graph`, whole and damaged."""

import json
import random

import duckdb
import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from extval_db.errors import InputError, UsageError
from extval_db.output.graph_files import write_graph
from extval_db.readers import Network, Refused, from_object, read_graph, read_path
from extval_db.readers.registry import written_endings
from tests.support import random_graph, to_networkx


def sparse(g):
    return scipy.sparse.csc_matrix(nx.to_scipy_sparse_array(g, sorted(g), float))


def with_file(write):
    def to_path(g, path):
        with path.open("wb") as file:
            write(g, file)

    return to_path


def workbook(g, file):
    book = openpyxl.Workbook()
    for row in [("weight", "source", "target"), *((0.5, *edge) for edge in g.edges)]:
        book.active.append(row)
    book.save(file)


def parquet(g, path):
    values = ",".join(map(str, g.edges))
    duckdb.connect().sql(f"SELECT 1.5 AS w, * FROM (VALUES {values}) t(src, dst)").write_parquet(str(path))


def ordered(g):
    result = nx.empty_graph(len(g))
    result.add_edges_from(g.edges)
    return result


OTHER_WRITERS = {
    "edgelist": nx.write_edgelist,
    "adjlist": lambda g, path: path.write_text("".join(f"{v}: {' '.join(map(str, g[v]))}\n" for v in g)),
    "matrix": lambda g, path: np.savetxt(path, sparse(g).toarray()),
    "gml": lambda g, path: nx.write_gml(ordered(g), path),
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "pajek": lambda g, path: nx.write_pajek(ordered(g), path),
    "graph6": with_file(lambda g, file: nx.write_graph6(ordered(g), file, header=False)),
    "sparse6": with_file(lambda g, file: nx.write_sparse6(ordered(g), file)),
    "node-link": lambda g, path: path.write_text(json.dumps(nx.node_link_data(g))),
    "adjacency json": lambda g, path: path.write_text(json.dumps(nx.adjacency_data(g))),
    "cytoscape": lambda g, path: path.write_text(json.dumps(nx.cytoscape_data(g))),
    "mtx": with_file(lambda g, file: scipy.io.mmwrite(file, sparse(g))),
    "dense mtx": with_file(lambda g, file: scipy.io.mmwrite(file, sparse(g).toarray())),
    "mat": with_file(lambda g, file: scipy.io.savemat(file, {"Problem": {"name": "x", "A": sparse(g)}})),
    "dense mat": with_file(lambda g, file: scipy.io.savemat(file, {"W": sparse(g).toarray()}, do_compression=True)),
    "harwell-boeing": lambda g, path: scipy.io.hb_write(path, sparse(g)),
    "xlsx": with_file(workbook),
    "parquet": parquet,
}
KINDS = [*OTHER_WRITERS, *(f"own {format}" for format in written_endings())]


def write(kind, graph, path):
    if kind in OTHER_WRITERS:
        OTHER_WRITERS[kind](to_networkx(graph), path)
    else:
        write_graph(graph, path, kind.removeprefix("own "))


@pytest.mark.parametrize("kind", KINDS)
def test_random_graphs_read_back(tmp_path, kind):
    for seed in range(16):
        graph = random_graph(seed)
        write(kind, graph, tmp_path / "graph")
        assert read_graph(tmp_path / "graph").graph.hash == graph.hash, seed


def damaged(data, rng):
    at = rng.randrange(len(data) if rng.random() < 0.6 else min(len(data), 200))
    junk = rng.choice([rng.randbytes(1), b"\n", b" ", b'"', b",", b"-1", b"9" * 25, b"[", b"#", b"x", b"0"])
    return rng.choice([data[:at], data[:at] + junk + data[at + 1 :], data[:at] + junk + data[at:], data[at:]])


@pytest.mark.parametrize("kind", KINDS)
def test_damaged_files_give_a_graph_or_a_refusal(tmp_path, kind):
    rng, path = random.Random(kind), tmp_path / "graph"
    write(kind, random_graph(3, 12), path)
    data = path.read_bytes()
    for _ in range(100):
        path.write_bytes(damaged(data, rng))
        assert {type(outcome) for outcome in read_path(path)} & {Network, Refused}


@pytest.mark.parametrize(
    "kind", ["own mtx", "own metis", "own dimacs", "own pace", "gml", "graphml", "node-link", "mat"]
)
def test_a_cut_file_is_refused_where_the_format_can_tell(tmp_path, kind):
    path = tmp_path / "graph"
    write(kind, random_graph(0), path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(InputError):
        read_graph(path)


@pytest.mark.parametrize("format", written_endings())
@pytest.mark.parametrize(
    "labels", [["source", "target", "#x", "=1+1", 'a "b", c', "</script>", "l\nm", " pad", "é\\"], [-3, 7, 10**18]]
)
def test_labels_survive_writing(tmp_path, format, labels):
    network = from_object(list(zip(labels, labels[1:] + labels[:1], strict=True)), "cycle")
    write_graph(network.graph, tmp_path / "out.gz", format, network.labels)
    again = read_graph(tmp_path / "out.gz")
    assert again.graph.hash == network.graph.hash
    if format in ("edgelist", "graphml"):
        assert again.labels.tolist() == network.labels.tolist()
    else:
        write_graph(network.graph, tmp_path / "out", format, network.labels)
        comments = [line.split(" ", 3)[3] for line in (tmp_path / "out").read_text().splitlines() if " label " in line]
        assert list(map(json.loads, comments)) == list(map(str, network.labels))


@pytest.mark.parametrize("format", written_endings())
def test_a_bipartite_graph_with_shared_labels_reads_back(tmp_path, format):
    network = from_object([(1, 1), (1, 2), (2, 2), (3, 2)], "two modes", bipartite=True)
    write_graph(network.graph, tmp_path / "out", format, network.labels)
    assert read_graph(tmp_path / "out").graph.hash == network.graph.hash


def test_objects():
    graph = random_graph(2)
    g, pairs = to_networkx(graph), np.column_stack(graph.edges())

    class Frame(dict):
        columns = ("weight", "to", "from")

    frame = Frame({"weight": np.ones(graph.m), "to": pairs[:, 1] * 1.0, "from": pairs[:, 0]})
    for obj in [graph, graph.to_igraph(), g, nx.MultiDiGraph(g), sparse(g), pairs, pairs.T, pairs.tolist(), frame]:
        assert from_object(obj, "x").graph.hash == graph.hash
    for obj in [sparse(g).toarray(), sparse(g).tobsr(), nx.to_pandas_adjacency(g), from_object(g, "y")]:
        assert from_object(obj, "x").graph.hash == graph.hash
    for empty in [[], [(1, None)], np.ones((5, 9))]:
        with pytest.raises(InputError):
            from_object(empty, "x")


@pytest.mark.parametrize("wrong", ["text", 5, None, {"a": "b"}, [1, 2], np.float64(1), nx.Graph])
def test_an_object_of_a_wrong_type(wrong):
    with pytest.raises(UsageError):
        from_object(wrong, "x")
