"""Every format and object gives its arcs, weights and sides, and bad weights are never taken for numbers."""

import gzip
import json
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from extval_db.errors import InputError, UsageError
from extval_db.readers import Network, ReadOptions, from_object, read_graph, read_path

ARCS = {(0, 1): 2.5, (1, 0): 4.0, (1, 2): -1.0, (2, 3): 7.0, (3, 0): 1e-05, (4, 2): 3.0}
EDGES = {(0, 1): 2.5, (0, 3): 1e-05, (1, 2): -1.0, (2, 3): 7.0, (2, 4): 3.0}


def weighted(network):
    """By vertex number: the weight of each arc or edge, or None."""
    extras = network.extras
    pairs = list(zip(*(ends.tolist() for ends in extras.arcs or network.graph.edges()), strict=True))
    return dict(zip(pairs, [None] * len(pairs) if extras.weights is None else extras.weights.tolist(), strict=True))


def in_networkx(weights):
    graph = nx.DiGraph() if weights is ARCS else nx.Graph()
    graph.add_nodes_from(range(5))
    graph.add_weighted_edges_from((*pair, weight) for pair, weight in weights.items())
    return graph


def in_igraph(weights):
    return igraph.Graph(list(weights), directed=weights is ARCS, edge_attrs={"weight": list(weights.values())})


def in_matrix(weights):
    return nx.to_scipy_sparse_array(in_networkx(weights))


def in_frame(weights):
    return nx.to_pandas_edgelist(in_networkx(weights))


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "file").write_text(text.replace(" / ", "\n") + "\n")
        return read_graph(tmp_path / "file", ReadOptions(**options))

    return read


def _json(make):
    return lambda weights, path: path.write_text(json.dumps(make(in_networkx(weights))))


DECLARING = {
    "a.graphml": lambda weights, path: nx.write_graphml(in_networkx(weights), path),
    "a.gexf": lambda weights, path: nx.write_gexf(in_networkx(weights), path),
    "a.gml": lambda weights, path: nx.write_gml(in_networkx(weights), path),
    "a.net": lambda weights, path: nx.write_pajek(in_networkx(weights), path),
    "links.json": _json(lambda graph: nx.node_link_data(graph, edges="links")),
    "adjacency.json": _json(nx.adjacency_data),
    "cytoscape.json": _json(nx.cytoscape_data),
    "b.graphml": lambda weights, path: in_igraph(weights).write_graphml(str(path)),
    "b.gml": lambda weights, path: in_igraph(weights).write_gml(str(path)),
    "b.net": lambda weights, path: in_igraph(weights).write_pajek(str(path)),
    "b.dot": lambda weights, path: in_igraph(weights).write_dot(str(path)),
    "b.leda": lambda weights, path: in_igraph(weights).write_leda(str(path), None, "weight"),
    "a.mtx": lambda weights, path: scipy.io.mmwrite(path, in_matrix(weights)),
    "a.rb": lambda weights, path: scipy.io.hb_write(path, scipy.sparse.csc_matrix(in_matrix(weights))),
    "a.mat": lambda weights, path: scipy.io.savemat(path, {"A": in_matrix(weights)}),
    "a.npz": lambda weights, path: scipy.sparse.save_npz(path, in_matrix(weights)),
}
SILENT_ON_DIRECTIONS = {
    "a.csv": lambda weights, path: in_frame(weights).to_csv(path),
    "commas.csv": lambda weights, path: in_frame(weights).to_csv(path, sep=";", decimal=",", index=False),
    "a.xlsx": lambda weights, path: in_frame(weights).to_excel(path, index=False),
    "records.json": lambda weights, path: in_frame(weights).to_json(path, orient="records"),
    "dicts.json": _json(nx.to_dict_of_dicts),
    "a.edges": lambda weights, path: nx.write_edgelist(in_networkx(weights), path),
    "a.wel": lambda weights, path: nx.write_weighted_edgelist(in_networkx(weights), path),
    "a.adj": lambda weights, path: nx.write_multiline_adjlist(in_networkx(weights), path),
    "a.lgl": lambda weights, path: in_igraph(weights).write_lgl(str(path), names=None),
    "matrix.txt": lambda weights, path: np.savetxt(path, in_matrix(weights).toarray()),
    "a.npy": lambda weights, path: np.save(path, in_matrix(weights).toarray()),
    "dense.mtx": lambda weights, path: scipy.io.mmwrite(path, in_matrix(weights).toarray()),
    "arrays.npz": lambda weights, path: np.savez(path, **{k: v.to_numpy() for k, v in in_frame(weights).items()}),
}


@pytest.mark.parametrize("weights", [ARCS, EDGES], ids=["arcs", "edges"])
@pytest.mark.parametrize("name", DECLARING | SILENT_ON_DIRECTIONS)
def test_files_of_other_libraries(name, weights, tmp_path):
    (DECLARING | SILENT_ON_DIRECTIONS)[name](weights, tmp_path / name)
    options = ReadOptions(directed=weights is ARCS and name in SILENT_ON_DIRECTIONS)
    assert weighted(read_graph(tmp_path / name, options)) == weights


@pytest.mark.parametrize("weights", [ARCS, EDGES], ids=["arcs", "edges"])
def test_objects(weights):
    for make in (in_networkx, in_igraph, in_matrix):
        assert weighted(from_object(make(weights), "g")) == weights
    triples = [(*pair, weight) for pair, weight in weights.items()]
    for obj, weight in [
        (in_frame(weights), None),
        (in_matrix(weights).toarray(), None),
        (list(in_networkx(weights).edges(data=True)), None),
        (triples, 3),
        (np.array(triples), 3),
        (pd.DataFrame(triples, columns=["a", "b", "km"])[["km", "a", "b"]], "km"),
    ]:
        assert weighted(from_object(obj, "g", weight=weight, directed=weights is ARCS)) == weights


PATH, ARROWS = {(0, 1): 5, (1, 2): 7}, {(1, 0): 5, (1, 2): 7}
MIXED = {(0, 1): 5, (1, 0): 5, (1, 2): 7}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p sp 3 2 / a 2 1 5 / a 2 3 7", ARROWS),
        ("p max 3 2 / n 1 s / n 3 t / a 2 1 5 / a 2 3 7", ARROWS),
        ("p min 3 2 / a 2 1 0 9 5 / a 2 3 0 8 7", ARROWS),
        ("p edge 3 2 / e 2 1 5 / e 2 3 7", PATH),
        ("p edge 3 2 / e 2 1 5 / a 2 3 7", MIXED),
        ("3 2 1 / 2 5 / 1 5 3 7 / 2 7", PATH),
        ("SECTION Graph / Nodes 3 / Arcs 2 / A 2 1 5 / A 2 3 7 / END", ARROWS),
        ("% asym posweighted / 2 1 5 / 2 3 7", ARROWS),
        ("% sym unweighted / 2 1 5 / 2 3 7", dict.fromkeys(PATH)),
        ("*Vertices 3 / *Edges / 1 2 5 / *Arcs / 2 3 7", MIXED),
        ("*Vertices 3 / *Edges / 1 2 c Blue / 2 3 7", {(0, 1): 1, (1, 2): 7}),
        ("*Vertices 3 / *Arcslist / 2 -1 3", {(1, 0): -1, (1, 2): 1}),
        ("dl n=3 format=edgelist1 / data: / 1 2 5 / 2 3 7", PATH),
        ("dl n=3 format=lowerhalf / data: / 0 / 5 0 / 0 7 0", PATH),
        ("digraph { b -> a [weight=5]; edge [weight=7]; b -> c }", ARROWS),
        ("graph { { edge [weight=5]; a -- b } b -- c }", {(0, 1): 5, (1, 2): 1}),
        ("nodedef>name / a / b / c / edgedef>node1,node2,weight DOUBLE,directed / a,b,5,false / b,c,7,true", MIXED),
        ("t # 0 / v 0 1 / v 1 1 / v 2 1 / e 0 1 5 / e 1 2 7", dict.fromkeys(PATH)),
        (
            '<graphml><key id="k" for="edge" attr.name="Weight"><default>5</default></key>'
            '<graph edgedefault="directed">'
            '<edge source="a" target="b" directed="false"/><edge source="b" target="c"><data key="k">7</data></edge>'
            "</graph></graphml>",
            MIXED,
        ),
    ],
)
def test_what_formats_declare(read, text, expected):
    assert weighted(read(text)) == expected


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "2"], [1.5, 2]),
        (["1,200", "0,5"], [1.2, 0.5]),
        (["1,200", "0.5"], [1200, 0.5]),
        (["1.200", "1.000,5"], [1200, 1000.5]),
        (["1,200,000", "1,200"], [1200000, 1200]),
        (["1 200", "−3"], [1200, -3]),
        (["１２．５", "2"], [12.5, 2]),
        (["1.5D+01", "007"], [15, 7]),
        (['" 0.1 "', "0"], [0.1, 0]),
    ],
)
def test_spelled_weights(read, cells, expected):
    assert read("from;to;Weight / a;b;{} / b;c;{}".format(*cells)).extras.weights.tolist() == expected


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("b,c,heavy", "'heavy' is no finite number"),
        ("b,c,nan", "'nan' is no finite number"),
        ("b,c,1e999", "is no finite number"),
        ("b,c,1_0", "'1_0' is no finite number"),
        ("b,c,", "is missing"),
        ('b,c,"1,200"', "thousands or decimals"),
        ("b,c,1,5", "more fields than the header"),
    ],
)
def test_bad_weights_refuse_a_file_only_if_they_were_asked_for(read, row, cause):
    text, options = f"from,to,weight / a,b,2 / {row} / c,d,3", {"columns": "from,to"}
    network = read(text, **options)
    assert (network.graph.m, network.extras.weights) == (3, None)
    assert any(cause in note and "line 3" in note for note in network.notes)
    with pytest.raises(InputError, match=f"file.*line 3.*{cause}"):
        read(text, weight="weight", **options)


def test_weights_stay_with_their_rows(read):
    assert weighted(read("from,to,weight / a,b,5 / a,a,NaN / from,to,weight / b,c,7 / Total,,12")) == PATH


def test_ends_are_not_suggested_as_weights(read):
    links = [{"from": 0, "to": 1, "km": 5}, {"from": 1, "to": 2, "km": 7}]
    [note] = read(json.dumps({"nodes": [{"id": v} for v in range(3)], "links": links})).notes
    assert note.startswith("column km could be a weight")


def test_gephis_type_gets_a_note(read):
    text, note = "Source,Target,Type / a,b,Directed / b,c,Directed", "column Type says Directed: pass `directed=True`"
    assert note in " ".join(read(text).notes)
    assert note not in " ".join(read(text, directed=True).notes + read(text.replace("Dir", "Undir")).notes)


def test_repeats(read):
    text = "from,to,weight / a,b,1 / b,a,4 / b,c,7"
    network = read(text)
    assert network.extras.weights is None
    assert all(flag in " ".join(network.notes) for flag in ("repeated", "directed"))
    for rule, weight in [("min", 1), ("max", 4), ("sum", 5)]:
        assert read(text, repeated=rule).extras.weights.tolist() == [weight, 7]
    assert weighted(read("0 5 0 / 5 0 7 / 0 7 0", repeated="sum")) == PATH
    with pytest.raises(UsageError, match="min, max or sum"):
        ReadOptions(repeated="mean")


def test_a_column_that_is_not_there_or_is_an_end(read):
    with pytest.raises(InputError, match="have from, to, km"):
        read("from,to,km / a,b,5 / b,c,7", weight="miles")
    with pytest.raises(InputError, match="holds an end"):
        read("1 2 5 / 2 3 7", weight=2, columns="1,2")


def test_the_weight_settles_which_pairs_are_edges(read):
    pairs = [(u, v) for u in range(5) for v in range(5) if u != v]
    text = "ego,alter,same,friends" + "".join(f" / {u},{v},{(u + v) % 2},{int(abs(u - v) == 1)}" for u, v in pairs)
    with pytest.raises(InputError, match="weight='friends'"):
        read(text)
    assert read(text, weight="friends").graph.m == 4


@pytest.mark.parametrize(
    "text",
    [
        "%%MatrixMarket matrix coordinate pattern general / 2 3 4 / 1 1 / 1 2 / 2 2 / 2 3",
        "% bip unweighted / 1 1 / 1 2 / 2 2 / 2 3",
        "*Vertices 5 2 / *Edges / 1 3 / 1 4 / 2 4 / 2 5",
        "*Vertices 5 / *Bipartite 3 / 1 3 / 1 4 / 2 4 / 2 5",
        "p ocr 2 3 4 / 1 3 / 1 4 / 2 4 / 2 5",
        "dl nr=2 nc=3 / data: / 1 1 0 / 0 1 1",
    ],
)
def test_sides(read, text):
    network = read(text)
    assert (network.graph.m, network.extras.held) == (4, ("sides",))
    assert network.extras.sides.tolist() == [False, False, True, True, True]


def test_sides_of_objects(tmp_path):
    graph = nx.complete_bipartite_graph(2, 3)
    nx.write_graphml(graph, tmp_path / "a.graphml")
    objects = graph, igraph.Graph.Full_Bipartite(2, 3), scipy.sparse.csr_array(np.ones((2, 3)))
    for obj in (*objects, read_graph(tmp_path / "a.graphml")):
        assert from_object(obj, "g").extras.sides.tolist() == [False, False, True, True, True]


def test_a_shape_that_only_the_highest_ids_gave_is_asked_about():
    matrix = scipy.sparse.coo_array(([1] * 4, ([0, 0, 1, 2], [1, 2, 2, 3])))
    with pytest.raises(InputError, match=r"one_mode=True.*bipartite=True"):
        from_object(matrix, "g")
    assert from_object(matrix, "g", one_mode=True).graph.n == 4
    assert from_object(matrix, "g", bipartite=True).extras.held == ("sides",)


def test_an_apostrophe_in_gdf_opens_no_quote(read):
    edges = """'t Hooft,"Lee, K" / "Lee, K",'Kim, J' / 'Kim, J',James' / 's Jacob,'t Hooft"""
    assert read(f"edgedef>node1,node2 / {edges}").labels.tolist() == [
        "'s Jacob",
        "'t Hooft",
        "James'",
        "Kim, J",
        "Lee, K",
    ]


def test_logs_in_an_archive_are_no_networks(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("roads.txt", "1 2\n2 3\n")
        archive.writestr("log.txt", "start now\nstop now\n")
        archive.writestr("run.out", "2024-01-05 10:00:01 INFO start\n2024-01-05 10:00:02 INFO done\n")
        archive.writestr("output.txt", "reading input\nall done\n")
    assert [one.name for one in read_path(tmp_path / "a.zip") if isinstance(one, Network)] == ["roads"]


@pytest.mark.parametrize(("counts", "networks"), [(b"2\n2\n", 0), (b"4\n", 1)])
def test_edges_of_many_graphs_in_one_file_are_refused(tmp_path, counts, networks):
    (raw := tmp_path / "raw").mkdir()
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, text in {"edge.csv.gz": b"0,1\n1,2\n0,2\n2,3\n", "num-edge-list.csv.gz": counts}.items():
            (raw / name).write_bytes(gzip.compress(text))
            archive.write(raw / name, f"raw/{name}")
    for path in (raw, tmp_path / "a.zip"):
        assert sum(isinstance(one, Network) for one in read_path(path)) == networks
