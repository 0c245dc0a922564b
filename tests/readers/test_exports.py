"""Files as people and their tools export them, at a real size and in either order of the rows."""

import csv
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from extval_db.readers import Network, Refused, Skipped, read_path
from tests.readers.exports import ORDERS, Sample, outcome, save
from tests.support import SHARED, needs_shared


def table(*order, named=False, columns=("source", "target"), **options):
    """Write the columns in this order. `name:kind` is a further one, and u and v are the ends."""
    extra = dict(column.split(":") for column in order if ":" in column)
    names = [{"u": columns[0], "v": columns[1]}.get(column, column.partition(":")[0]) for column in order]
    return lambda s, path: s.frame(named, columns, **extra)[names].to_csv(**{"index": False} | options)


def bare(*order, named=False, sep=" "):
    return table(*order, named=named, header=False, sep=sep)


def lines(pattern, above="", below="", **options):
    return lambda s, path: above.format(n=s.n, m=s.m) + s.lines(pattern, **options) + below


def listed(pattern, joint=" ", above="", **options):
    def write(s, path):
        rows = (pattern.format(v, joint.join(map(str, ends)), k=len(ends)) for v, ends in s.lists(**options).items())
        return above.format(n=s.n, m=s.m) + "\n".join(rows) + "\n"

    return write


def vertices(s, pattern, first=1):
    return "".join(pattern.format(v + first, name) + "\n" for v, name in enumerate(s.names))


def dense(s, absent="0", present="1", joint=" "):
    return "".join(joint.join(row) + "\n" for row in np.where(s.sparse().toarray(), present, absent))


def matrix(s):
    return pd.DataFrame(s.sparse().toarray(), s.names, s.names)


def cells(s):
    return matrix(s).stack().rename_axis(["source", "target"]).reset_index(name="value")


def padded(s):
    return pd.DataFrame({v: pd.Series(ends) for v, ends in s.lists().items()}).T


def with_gaps(s, mark):
    """A left join leaves a row for each vertex without a partner."""
    return "from,to\n" + s.lines("{},{}", named=True) + "".join(f"{name},{mark}\n" for name in s.names[:9])


READ = {
    "weight and time": bare("u", "v", "w:count", "t:time"),
    "names and relation": bare("u", "v", "r:word", named=True, sep="\t"),
    "id before a named pair": table("id:id", "year:year", "u", "v", columns=("citing", "cited")),
    "unknown names": table("paper:id", "u", "v", columns=("author", "coauthor"), named=True),
    "head, relation, tail": table("u", "relation:word", "v", columns=("head", "tail"), named=True, sep="\t"),
    "Gephi": table("u", "v", "Type:word", "Id:row", "Weight:count", columns=("Source", "Target")),
    "semicolon at the end": lines("{} {};"),
    "braces": lines("{{{}, {}}},"),
    "Prolog": lines("edge({},{})."),
    "Mathematica": lines("{} <-> {},"),
    "arrows": lines("{} -> {}", named=True),
    "printed sparse matrix": lines("  ({}, {})\t1.0"),
    "printed by R": lines("[{i},] {} {}", "     [,1] [,2]\n"),
    "printed by NumPy": lambda s, path: np.array2string(s.pairs, threshold=10**6),
    "printed by pandas": lambda s, path: s.frame(named=True).to_string(),
    "psql": lines(" {:4} | {:4}", " src  | dst\n------+------\n", "(99 rows)\n"),
    "tuples as labels": lambda s, path: "".join(f"({u // 9}, {u % 9}) ({v // 9}, {v % 9}) {{}}\n" for u, v in s.pairs),
    "sizes": lines("{} {}", "{n} {m}\n", first=1),
    "sizes and weights": lines("{} {} {w}", "{n} {m}\n"),
    "sizes on two lines": lines("{} {}", "{n}\n{m}\n"),
    "sizes and both directions": lambda s, path: f"{s.n} {s.m}\n" + s.lines("{0} {1}\n{1} {0}"),
    "DIMACS without p": lines("e {} {}", "c a graph\n", first=1),
    "DIMACS with fixed colours": lines("e {} {}", "p edge {n} {m}\n", "f 1 2\nf 3 9\nn 4 5\n", first=1),
    "t, v, e": lambda s, path: f"t {s.n} {s.m}\n" + vertices(s, "v {} 0 2", 0) + s.lines("e {} {}"),
    "TGF": lambda s, path: vertices(s, "{} {} tree") + "#\n" + s.lines("{} {} near", first=1),
    "SIF": listed("n{}\tpp\tn{}", "\tn"),
    "TNTP": lines("\t{}\t{}\t9.5\t;", "<NUMBER OF LINKS> {m}\n<END OF METADATA>\n~ init term ;\n", first=1),
    "Steiner": lines(
        "E {} {} 1", "SECTION Graph\nNodes {n}\nEdges {m}\n", "END\nSECTION Terminals\nT 1\nEND\n", first=1
    ),
    "Pajek with relations": lines("{w}: {} {} 1", "A title\n*Vertices {n}\n*Arcs\n", first=1),
    "DOT": listed(
        '  {}:p -> {{ {} }} [label="a -> b; ]"] // c -> d', above="digraph {{ rankdir=LR; node [shape=box]\n"
    ),
    "GDF": lines("{w},'{}','{}'", "nodedef>name VARCHAR\nedgedef>w DOUBLE,node1 VARCHAR,node2 VARCHAR\n", named=True),
    "DL, edges": lines("{} {} {w}", "DL n={n}\nformat = edgelist1\nlabels embedded:\ndata:\n", named=True),
    "DL, lists": listed("{} {}", above="dl n = {n}, format = nodelist1\ndata:\n", first=1),
    "N-Triples": lines("<x:{}> <x:knows> <x:{}> .", '<x:1> <x:name> "One" .\n'),
    "colons": listed("{}: {}", ", "),
    "Python lists": listed("{}: [{}]", ", "),
    "lists in a column": listed('{},"[{}]"', ", ", "node,neighbours\n"),
    "JSON columns": lambda s, path: json.dumps({"edges": s.frame(w="count").to_dict("list"), "name": "x"}),
    "JSON edge index": lambda s, path: json.dumps({"edge_index": s.pairs.T.tolist(), "num_nodes": s.n}),
    "JSON with a header": lambda s, path: json.dumps([["w", "from", "to"], *([0.5, *e] for e in s.pairs.tolist())]),
    "JSON neighbours": lambda s, path: json.dumps([{"id": v, "neighbors": ends} for v, ends in s.lists().items()]),
    "edge index of pandas": lambda s, path: pd.DataFrame(s.pairs.T).to_csv(),
    "rows for source and target": lambda s, path: s.frame(named=True).T.to_csv(header=False),
}
READ["DOT"] = lambda s, path, write=READ["DOT"]: write(s, path) + "}\n"

MATRICES = {
    "inf": lambda s, path: dense(s, "inf", "2.5", ","),
    "NA": lambda s, path: dense(s, "NA", "3"),
    "-1": lambda s, path: dense(s, "-1", "4"),
    "a large number": lambda s, path: dense(s, "9999", "4"),
    "truth values": lambda s, path: matrix(s).astype(bool).to_csv(),
    "empty cells": lambda s, path: matrix(s).replace(0, None).to_csv(),
    "totals": lambda s, path: pd.crosstab(*s.names[np.array(s.sparse().nonzero())], margins=True).to_csv(),
    "long form": lambda s, path: matrix(s).stack().reset_index().to_csv(),
    "long form, empty": lambda s, path: matrix(s).replace(0, np.nan).melt(ignore_index=False).to_csv(),
    "long form, NA": lambda s, path: matrix(s).replace(0, np.nan).melt(ignore_index=False).to_csv(na_rep="NA"),
    "long form, truth values": lambda s, path: matrix(s).astype(bool).stack().to_csv(),
    "links of all pairs": lambda s, path: json.dumps({"nodes": s.names.tolist(), "links": cells(s).to_dict("records")}),
    "JSON without a diagonal": lambda s, path: json.dumps(
        {u: {v: cell for v, cell in row.items() if v != u} for u, row in matrix(s).to_dict().items()}
    ),
    "size above": lambda s, path: f"{s.n}\n" + dense(s),
    "sizes above": lambda s, path: f"{s.n} {s.n}\n" + dense(s),
    "JSON": lambda s, path: json.dumps({"nodes": s.names.tolist(), "adjacency": s.sparse().toarray().tolist()}),
    "DL": lambda s, path: f"dl n={s.n}\nformat=fullmatrix\ndata:\n" + dense(s, present="12"),
    "printed by NumPy": lambda s, path: np.array2string(s.sparse().toarray(), 10**6, threshold=10**6),
}

ADVISED = {
    "row numbers": bare("i:row", "u", "v", sep=","),
    "edge ids": bare("i:id", "u", "v", "w:fraction"),
    "times first": bare("t:time", "u", "v"),
    "years first": bare("y:year", "u", "v"),
    "years first, numbered columns": lines("19{w}0;{};{}", "0;1;2\n"),
    "dates first": bare("d:date", "u", "v", named=True, sep=","),
    "layers first": bare("layer:count", "u", "v"),
    "weights first": bare("w:fraction", "u", "v"),
    "relation between": bare("u", "r:word", "v", named=True, sep="\t"),
    "numbered relation between": bare("u", "r:count", "v"),
    "relation first": bare("r:word", "u", "v", named=True),
    "layers between": lines("{0} {w} {1} {w} 1"),
    "source as provenance": table("u", "v", "source:word", columns=("regulator", "target"), named=True),
    "from and to as years": table("u", "v", "from:year", "to:year", columns=("member", "partner")),
    "NA among names": lambda s, path: with_gaps(s, "NA"),
    "empty partner": lambda s, path: with_gaps(s, ""),
    "lists, each edge once": listed("{};{}", ";", once=True),
}

YEARS = {"from": "year", "to": "year"}
NEVER_WRONG = {
    "lists with their length": listed("{} {k} {}", above="{n}\n"),
    "lists without their vertex": listed("{1}", first=1),
    "lists with weights": listed("{} {},1", ",1 "),
    "lists in a cell": listed("{},{}", "|", "node,neighbours\n"),
    "names with a blank": lines("Dr {} Dr {}", named=True),
    "coordinates of both ends": lambda s, path: "".join(f"{u // 9} {u % 9} {v // 9} {v % 9}\n" for u, v in s.pairs),
    "vertices, then edges": lambda s, path: f"{s.n} {s.m}\n" + vertices(s, "{} {}") + s.lines("{} {}", first=1),
    "positions, then edges": lambda s, path: vertices(s, "{} 0.5 1.5") + "\n" + s.lines("{} {}", first=1),
    "two tables": lambda s, path: "id,name\n" + vertices(s, "{},{}") + "\nsource,target\n" + s.lines("{},{}", first=1),
    "sections": lambda s, path: "# nodes\n" + vertices(s, "{} 1") + "# edges\n" + s.lines("{} {}", first=1),
    "LEMON": lambda s, path: (
        "@nodes\nlabel\n" + vertices(s, "{}") + "@arcs\n\t\tcost\n" + s.lines("{}\t{}\t{w}", first=1)
    ),
    "a line of weights": lambda s, path: f"{s.n} {s.m}\n" + "5 " * s.n + "\n" + s.lines("{} {}", first=1),
    "a last line of zeros": lines("{} {}", "{n} {m}\n", "0 0\n", first=1),
    "a last line of -1": lines("{} {}", "", "-1 -1\n"),
    "one line of tuples": lambda s, path: str(list(map(tuple, s.pairs.tolist()))),
    "one line of pairs": lambda s, path: " ".join(f"{u}-{v}" for u, v in s.pairs),
    "a printed dict": lambda s, path: str(s.lists()),
    "compressed rows": lambda s, path: "\n".join(
        " ".join(map(str, a)) for a in (s.sparse().indptr, s.sparse().indices)
    ),
    "JSON, compressed rows": lambda s, path: json.dumps(
        {k: getattr(s.sparse(), k).tolist() for k in ("indptr", "indices")}
    ),
    "JSON, weighted lists": lambda s, path: json.dumps({v: [[u, 1] for u in ends] for v, ends in s.lists().items()}),
    "JSON, row numbers": lambda s, path: s.frame().reset_index().to_json(orient="values"),
    "keys and values": lines("source={} target={}"),
    "angle brackets": lines("<{},{}>"),
    "Cypher": lines("({})-[:KNOWS]->({})", named=True),
    "edge index below an index": lambda s, path: pd.DataFrame(s.pairs.T).to_csv(header=False),
    "lists with their degree": listed("{} ({k}): {}"),
    "half a matrix": lambda s, path: "".join(
        row[: 2 * at] + "\n" for at, row in enumerate(dense(Sample(30)).split("\n"))
    ),
    "LaTeX": lines("{} & {} \\\\"),
    "YAML": lines("- [{}, {}]"),
    "code": lines("g.add_edge({}, {})"),
    "bytes": lines("b'{}' b'{}'", named=True),
    "tensors": lines("tensor({}) tensor({})"),
    "Mermaid": lines("  n{} --> n{}", "graph TD\n"),
    "OBJ": lambda s, path: vertices(s, "v {}.5 1.5 0") + s.lines("l {} {}", first=1),
    "numbered lines": lines("{i}: {} {}"),
    "numbered pairs": lines("{i}. {} - {}", named=True),
    "weights in brackets": lines("{} {}({w})"),
    "weights after a colon": lines("{} {}:{w}"),
    "pair and weight": lines("{},{}\t{w}"),
    "pair and weight, names": lines("{}-{} {w}", named=True),
    "pair in a cell": lines('"({}, {})",{w}', "edge,weight\n"),
    "a tree of d3": lambda s, path: json.dumps({"name": "a", "children": [{"name": v} for v in s.names]}),
    "JSON, two lists": lambda s, path: json.dumps({"a": s.pairs[:, 0].tolist(), "b": s.pairs[:, 1].tolist()}),
    "JSON, times first": lambda s, path: s.frame(t="time")[["t", "source", "target"]].to_json(orient="values"),
    "JSON, pairs as keys": lambda s, path: json.dumps({f"{u},{v}": 1 for u, v in s.pairs}),
    "JSON, provenance": lambda s, path: s.frame(True, ("gene", "target"), source="word").to_json(orient="records"),
    "JSON, nodes and years": lambda s, path: json.dumps(
        {"nodes": s.names.tolist(), "edges": s.frame(True, ("node1", "node2"), **YEARS).to_dict("records")}
    ),
    "two header rows": lines("{},{},{w}", "edge,edge,value\nsource,target,weight\n"),
    "units below the header": lines("{},{},{w}", "from,to,length\nid,id,km\n"),
    "a total below": lines("{},{},{w}", "from,to,count\n", "Total,,999\n", named=True),
    "subtotals": lambda s, path: (
        "from,to,n\n"
        + "".join(
            "".join(f"n{v},n{u},1\n" for u in ends) + f"n{v},Total,{len(ends)}\n" for v, ends in s.lists().items()
        )
    ),
    "0 for no parent": lambda s, path: "child,parent\n" + s.lines("{},{}", named=True) + "Bababa,0\nBebaba,0\n",
    "- for no partner": lambda s, path: with_gaps(s, "-"),
    "padded lists": lambda s, path: padded(s).to_csv(),
    "lists padded with -1": lambda s, path: padded(s).fillna(-1).to_csv(header=False),
    "lists that end in 0": listed("{} {} 0", first=1),
    "lists that end in -1": listed("{} {} -1"),
    "lists with arrows": listed("{} -> {}", " -> "),
    "lists after a tab": listed("{}\t{}", ","),
    "lists of names after a tab": listed("n{}\tn{}", " n"),
    "lists with weights between": listed("{} {} 0.5", " 0.5 "),
    "lists with counts between": listed("{} {} 2", " 2 "),
    "lists on two lines": listed("{}\n{}"),
    "sizes of three": lines("{} {}", "{n} {m} 3\n", first=1),
    "sizes with words": lines("{} {}", "nodes {n}\nedges {m}\n"),
    "sizes the other way": lines("{} {}", "{m} {n}\n"),
    "sizes with a comma": lines("{},{}", "{n},{m}\n"),
    "queries below": lines("{} {}", "{n} {m}\n", "3\n1 9\n2 17\n4 23\n", first=1),
    "terminals below": lines("{} {} {w}", "{n} {m}\n", "4\n1 9 17 23\n", first=1),
    "signs first": lines("+ {} {}"),
    "a constant first": lines("1 {} {}"),
    "snapshots first": lambda s, path: "".join(f"{i // 25} {u} {v}\n" for i, (u, v) in enumerate(s.pairs)),
    "labels beside the ends": lambda s, path: "".join(f"{u} {u % 4} {v} {v % 4}\n" for u, v in s.pairs),
    "names beside the ends": lambda s, path: "".join(f"{u},{s.names[u]},{v},{s.names[v]}\n" for u, v in s.pairs),
    "ports beside the ends": lambda s, path: "".join(f"10.0.0.{u} {u * v % 9000} 10.0.0.{v} 80\n" for u, v in s.pairs),
    "positions beside the ends": lambda s, path: "".join(f"{u} {u / 7:.2f} {v} {v / 7:.2f}\n" for u, v in s.pairs),
    "start and end as times": table("start:time", "end:time", "u", "v", columns=("caller", "other")),
    "source as a file": table("source:word", "u", "v", columns=("id1", "id2")),
    "a target class": table("u", "v", "source:word", "target:count", columns=("drug", "partner"), named=True),
    "an adjacency matrix without blanks": lambda s, path: dense(Sample(30), joint="") if s.n == 30 else "",
    "incidence": lambda s, path: (
        pd.DataFrame(nx.incidence_matrix(s.networkx()).toarray()).to_csv() if s.n == 30 else ""
    ),
    "Cytoscape's edge table": lines("{i},{} (pp) {},pp", "SUID,name,interaction\n", named=True),
}


@pytest.fixture
def result(tmp_path):
    def write_and_read(writer, sample):
        save(writer, sample, tmp_path / "graph")
        return outcome(sample, tmp_path / "graph")

    return write_and_read


@pytest.mark.parametrize("kind", READ)
def test_an_export_is_read(result, kind):
    assert [result(READ[kind], Sample(700, order=order)) for order in ORDERS] == ["read", "read"]


@pytest.mark.parametrize("kind", MATRICES)
def test_only_the_edges_of_a_matrix_are_read(result, kind):
    assert result(MATRICES[kind], Sample(40)) == "read"


@pytest.mark.parametrize("kind", ADVISED)
def test_the_advice_for_a_doubtful_table_gives_the_graph(result, kind):
    samples = [Sample(30), *(Sample(700, order=order) for order in ORDERS)]
    assert {result(ADVISED[kind], sample) for sample in samples} <= {"read", "advised"}


@pytest.mark.parametrize("kind", NEVER_WRONG)
def test_an_odd_layout_is_the_same_graph_or_refused(result, kind):
    for sample in [Sample(30), *(Sample(700, order=order) for order in ORDERS)]:
        result(NEVER_WRONG[kind], sample)


@needs_shared
def test_reference_exports():
    for case in csv.DictReader((SHARED / "exports/expected.csv").read_text().splitlines()):
        (found,) = (one for one in read_path(SHARED / "exports/cases" / case["file"]) if not isinstance(one, Skipped))
        if isinstance(found, Network):
            assert (str(found.graph.n), str(found.graph.m)) == (case["n"], case["m"]), case["file"]
        else:
            assert isinstance(found, Refused)
            assert case["outcome"] != "ok", (case["file"], found.reason)
