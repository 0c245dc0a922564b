"""Graphs that pandas, NumPy, SciPy, networkx and igraph write come back as the same graph, or are refused."""

import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import example, given, settings
from hypothesis import strategies as st

from extval_db.errors import InputError
from extval_db.readers import ReadOptions, read_graph
from tests.readers.exports import ORDERS, SHAPES, Sample, outcome, save

EXTRAS = ["fraction", "count", "year", "time", "date", "word", "id"]
HEADERS = [("source", "target"), ("from", "to"), ("u", "v"), ("node1", "node2"), ("person", "friend"), (0, 1)]


def samples(most=5000):
    sizes = st.sampled_from([10, 30, 100, 300]).flatmap(lambda least: st.integers(least, min(4 * least, most)))
    return st.builds(Sample, sizes, st.sampled_from(SHAPES), st.sampled_from(ORDERS), st.integers(0, 999))


def on_file(write):
    def to_path(sample, path):
        with path.open("wb") as file:
            write(sample, file)

    return to_path


def adjacency(sample, **options):
    return nx.to_pandas_adjacency(sample.networkx(**options))


def both_directions(sample):
    return np.array(sample.sparse().nonzero())


SPARSE = {
    "savetxt": lambda s, path: np.savetxt(path, s.pairs),
    "savetxt, integers": lambda s, path: np.savetxt(path, s.pairs + 1, "%d", ",", header="source,target"),
    "savetxt, weights": lambda s, path: np.savetxt(path, s.frame(w="fraction").to_numpy()),
    "savetxt, two rows": lambda s, path: np.savetxt(path, both_directions(s), "%d"),
    "savetxt, three rows": lambda s, path: np.savetxt(path, s.frame(w="fraction").to_numpy().T, delimiter=","),
    "npy": on_file(lambda s, file: np.save(file, s.pairs.astype(np.uint16))),
    "npy, two rows": on_file(lambda s, file: np.save(file, both_directions(s))),
    "npy, names": on_file(lambda s, file: np.save(file, s.names[s.pairs])),
    "npy, records": on_file(lambda s, file: np.save(file, s.frame(w="count").to_records())),
    "npz, ends": on_file(lambda s, file: np.savez(file, dst=s.pairs[:, 1], src=s.pairs[:, 0], y=np.ones(s.n))),
    "npz, features": on_file(lambda s, file: np.savez_compressed(file, x=np.ones((s.n, 9)), edge_index=s.pairs.T)),
    "save_npz": on_file(lambda s, file: scipy.sparse.save_npz(file, s.sparse(weighted=True))),
    "save_npz, coo": on_file(lambda s, file: scipy.sparse.save_npz(file, s.sparse().tocoo(), compressed=False)),
    "mmwrite": on_file(lambda s, file: scipy.io.mmwrite(file, s.sparse(weighted=True))),
    "savemat": on_file(lambda s, file: scipy.io.savemat(file, {"A": s.sparse(weighted=True)})),
    "savemat, edges": on_file(lambda s, file: scipy.io.savemat(file, {"edges": s.pairs + 1.0})),
    "write_edgelist": lambda s, path: nx.write_edgelist(s.networkx(weighted=True), path),
    "write_edgelist, bare": lambda s, path: nx.write_edgelist(s.networkx(named=True), path, data=False),
    "write_weighted_edgelist": lambda s, path: nx.write_weighted_edgelist(s.networkx(weighted=True), path),
    "write_adjlist": lambda s, path: nx.write_adjlist(s.networkx(), path),
    "write_adjlist, names": lambda s, path: nx.write_adjlist(s.networkx(named=True), path, delimiter=","),
    "write_multiline_adjlist": lambda s, path: nx.write_multiline_adjlist(s.networkx(weighted=True), path),
    "nx.write_gml": lambda s, path: nx.write_gml(s.networkx(named=True), path),
    "nx.write_pajek": lambda s, path: nx.write_pajek(s.networkx(weighted=True), path),
    "to_dict_of_lists": lambda s, path: json.dumps(nx.to_dict_of_lists(s.networkx())),
    "to_dict_of_dicts": lambda s, path: json.dumps(nx.to_dict_of_dicts(s.networkx(named=True, weighted=True))),
    "edges with data": lambda s, path: json.dumps(list(s.networkx(weighted=True).edges(data=True))),
    "node_link_data": lambda s, path: json.dumps(nx.node_link_data(s.networkx(named=True))),
    "get_adjlist": lambda s, path: json.dumps(s.igraph().get_adjlist()),
    **{
        f"igraph, {format}": lambda s, path, format=format: s.igraph().write(str(path), format)
        for format in ("edgelist", "ncol", "lgl", "gml", "graphml", "graphmlz", "pajek", "dot", "leda")
    },
    "igraph, dimacs": lambda s, path: s.igraph().write_dimacs(str(path), 0, 1, "weight"),
}
DENSE = {
    "savetxt, matrix": lambda s, path: np.savetxt(path, s.sparse(weighted=True).toarray(), "%g"),
    "npy, matrix": on_file(lambda s, file: np.save(file, s.sparse().toarray().astype(bool))),
    "to_csv, matrix": lambda s, path: adjacency(s, named=True).to_csv(),
    "to_csv, numbered matrix": lambda s, path: adjacency(s).to_csv(),
    "to_csv, matrix without index": lambda s, path: pd.DataFrame(s.sparse().toarray()).to_csv(index=False),
    "to_csv, matrix without header": lambda s, path: pd.DataFrame(s.sparse().toarray()).to_csv(header=False),
    "to_json, matrix": lambda s, path: adjacency(s, weighted=True).to_json(),
    "to_json, split matrix": lambda s, path: adjacency(s, named=True).to_json(orient="split"),
    "stack": lambda s, path: adjacency(s).stack().to_csv(),
    "igraph, adjacency": lambda s, path: s.igraph().write_adjacency(str(path)),
}


@pytest.mark.parametrize("writer", [*SPARSE, *DENSE])
@settings(max_examples=3, derandomize=True, deadline=None, database=None)
@given(data=st.data())
def test_what_a_library_writes_is_read(tmp_path_factory, writer, data):
    sample = data.draw(samples(1200).filter(lambda sample: writer in SPARSE or sample.n < 120))
    path = tmp_path_factory.mktemp("written") / "graph"
    save((SPARSE | DENSE)[writer], sample, path)
    assert outcome(sample, path) in ("read", "advised")


@pytest.mark.parametrize("writer", ["savetxt, two rows", "npy", "save_npz", "write_adjlist", "igraph, lgl"])
def test_five_thousand_vertices(tmp_path, writer):
    save(SPARSE[writer], sample := Sample(5000), tmp_path / "graph")
    assert outcome(sample, tmp_path / "graph") == "read"


@st.composite
def exports_of_pandas(draw):
    """How to lay out a frame, and how to save it."""
    layout = {
        "named": draw(st.booleans()),
        "columns": draw(st.sampled_from(HEADERS)),
        "extras": draw(st.lists(st.sampled_from(EXTRAS), max_size=2, unique=True)),
        "extras_first": draw(st.booleans()),
        "filtered": draw(st.booleans()),
    }
    as_json = {"orient": st.sampled_from(["columns", "records", "index", "split", "table", "values"])}
    as_csv = {"index": st.booleans(), "header": st.booleans(), "sep": st.sampled_from(",\t; ")}
    return layout, draw(st.fixed_dictionaries(as_csv) | st.fixed_dictionaries(as_csv) | st.fixed_dictionaries(as_json))


def save_frame(sample, layout, options, path):
    is_numbered = layout["columns"] == (0, 1)
    frame = sample.frame(layout["named"], layout["columns"], **{kind: kind for kind in layout["extras"]})
    if layout["extras_first"]:
        frame = frame[[*layout["extras"], *layout["columns"]]]
    if is_numbered:
        frame.columns = range(frame.shape[1])
    if layout["filtered"]:
        frame.index = np.sort(sample.rng(2).permutation(2 * sample.m)[: sample.m])
    (frame.to_json if "orient" in options else frame.to_csv)(path, **options)


PLAIN = {"named": False, "columns": HEADERS[0], "extras": ["time"], "extras_first": False, "filtered": False}


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(samples(), exports_of_pandas())
@example(Sample(5000, order="sorted"), (PLAIN, {"header": False}))
@example(Sample(5000), (PLAIN | {"extras_first": True}, {"header": False, "index": False}))
def test_what_pandas_writes_is_the_same_graph_or_refused(tmp_path_factory, sample, export):
    path = tmp_path_factory.mktemp("written") / "graph"
    save_frame(sample, *export, path)
    if export[1].get("header") and path.read_text().startswith("0 1\n"):
        assert_header_or_edge(sample, path)
    else:
        outcome(sample, path)


def assert_header_or_edge(sample, path):
    """Pandas wrote the header "0 1". A sorted list with that edge has the same bytes, so the reader must say so."""
    assert sample.is_read_as(read_graph(path, ReadOptions(header=True)))
    try:
        network = read_graph(path)
    except InputError as error:
        assert "header=True" in str(error)
        return
    assert sample.is_read_as(network) or "header=True" in " ".join(network.notes)


@pytest.mark.parametrize("seed", range(6))
def test_the_header_of_pandas_above_a_sorted_list_is_never_an_edge_in_silence(tmp_path, seed):
    sample = Sample(40, order="sorted", seed=seed)
    sample.frame(columns=(0, 1)).to_csv(tmp_path / "graph", sep=" ", index=False)
    assert_header_or_edge(sample, tmp_path / "graph")


@pytest.mark.parametrize("writer", ["gml", "gexf", "graphml", "igraph"])
def test_the_marks_of_two_sides_are_kept(tmp_path, writer):
    graph, path = nx.complete_bipartite_graph(2, 3), tmp_path / "graph"
    if writer == "igraph":
        igraph.Graph.Full_Bipartite(2, 3).write_graphml(str(path))
    else:
        getattr(nx, f"write_{writer}")(graph, path)
    assert read_graph(path).extras.sides.tolist() == [False, False, True, True, True]
