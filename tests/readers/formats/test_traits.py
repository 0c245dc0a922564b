"""What the descriptions of single formats allow, beyond what libraries write."""

import io
import pickle

import numpy as np
import pytest
import scipy.sparse

from extval_db.errors import InputError
from extval_db.readers.text.archives import zstd


def edges(network):
    names = list(map(str, network.labels))
    return " ".join(f"{names[u]}-{names[v]}" for u, v in zip(*network.graph.edges(), strict=True))


def saved(save, *values, **named):
    file = io.BytesIO()
    save(file, *values, **named)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('strict graph "x" {\n/* a -- z */ a -- b -- "c" [label=<<b>x -- y</b>>];\n# 1 -- 2\n}', "a-b b-c"),
        ('digraph{subgraph s{a b} c->subgraph s; "d"+"e":n->c; size="1,2"; edge[w=1]}', "a-c b-c c-de"),
        ("graph { a, b -- c; -1 -- a; Node [x=y] }", "-1-a a-c b-c"),
        ("dl n=3 format=lowerhalf diagonal=absent\ndata:\n1\n0 25\n", "1-2 2-3"),
        ("DL n=3\nlabels embedded\ndata:\n x y z\nx 0 1 0\ny 0 0 1\nz 0 0 0\n", "x-y y-z"),
        ("dl nr=2, nc=2 format=edgelist2\ndata:\n1 1\n2 1\n2 2\n", "1-1 2-1 2-2"),
        ("dl n=3 nm=2\nlabels:\nn, 7, z\ndata:\n0 1 0\n0 0 0\n0 0 0\n0 0 0\n0 0 1\n0 0 0\n", "1-2 2-3"),
        ("nodedef>name,label\na,'x, y'\nb,z\nedgedef>node1,node2,w\na,b,1\n'b',\"c\",2\n", "a-b b-c"),
        ("lone\na pp b c\nb pd d\nd pp a\nc pp d\n", "a-b a-c a-d b-d c-d"),
        ("# a\nb 0.5\nc 2\n# b\nc 1\n", "a-b a-c b-c"),
        ("# edges\n1 2\n2 3\n# more\n3 4\n", "1-2 2-3 3-4"),
        ("#from,to\n1,2\n2,3\n#more\n3,4\n", "1-2 2-3 3-4"),
        ("1 2\n2 3\n#\n3 4\n4 5\n", "1-2 2-3 3-4 4-5"),
        ("33D32945 STP File\nSECTION Graph\nNodes 3\nArcs 2\nA 1 2 9\nA 3 2 9\nEND\nEOF\n", "1-2 2-3"),
        ("*Vertices 3\n*Arcslist\n1: 1 2\n*Edges :2 'x'\n2 3\n", "1-2 2-3"),
        ('<graphml><graph><node id="007"/><node id="7"/><edge source="7" target="007"/></graph></graphml>', "007-7"),
        ('[["a\\ud83d", "b"]]', "a\\ud83d-b"),
        (zstd.compress(b"1 2\n") + zstd.compress(b"2 3\n"), "1-2 2-3"),
        (saved(scipy.sparse.save_npz, scipy.sparse.bsr_array(np.eye(4, k=1), blocksize=(2, 2))), "0-1 1-2 2-3"),
        (saved(np.savez, adj_indptr=[0, 1, 2, 2], adj_indices=[1, 2], adj_shape=[3, 3], labels=[1, 1, 0]), "0-1 1-2"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_traits(read, content, expected):
    assert edges(read(content)) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("graph { a -- b; b -- c [x=1", "cut short"),
        ("graph { a -- b }\ngraph { c -- d }", "line 2.*more follows"),
        ("dl n=3\ndata:\n0 1 0\n1 0 1\n0 1\n", "asks for 9"),
        ("dl n=3 format=edgelist1\ndata:\n1 2\n2 4\n", "line 4.*1..3"),
        ("<NUMBER OF LINKS> 3\n<END OF METADATA>\n1 2 ;\n", "says 3 links"),
        ("SECTION Graph\nNodes 3\nEdges 2\nE 1 2 1\n", "cut short"),
        ("t 3 3\nv 0 0\nv 1 0\nv 2 0\ne 0 1\n", "says 3 edges"),
        ("t # 0\nv 0 0\nv 1 0\ne 0 1\nt # 1\nv 0 0\nv 1 0\ne 0 1\nt # -1\n", "several graphs"),
        ("# 1\n2 7\n3 5\n# 2\n3 7\n", "format='lgl'"),
        (zstd.compress(bytes(range(48, 58)) * 99)[:-4], "ends early"),
        (saved(np.save, np.ones((9, 2), int))[:-8], "cut short"),
        (saved(np.save, np.array([[1, "a"]] * 3, object)), "pickled"),
        (saved(np.savez, a=np.eye(5), b=np.eye(5)), "member='a'"),
        (saved(np.savez, format=b"csr", shape=[2, 2], data=[1], indices=[99], indptr=[0, 1, 1]), "damaged"),
        (pickle.dumps([(1, 2)]), "pickle"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_refusals(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_the_note_on_labels_shows_where_they_differ(read):
    first, second = ("http://example.org/" + "x" * 60 + end for end in ("Oak", "oak"))
    assert any("xOak' and '…" in note for note in read(f"{first} b\nb {second}\n").notes)
