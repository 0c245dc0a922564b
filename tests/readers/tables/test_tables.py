"""Tables as people save them."""

import csv
import io
import random

import numpy as np
import pytest

from extval_db.errors import InputError, UsageError
from extval_db.readers import Limits, labels
from extval_db.readers.text.fields import Dialect, split

PAIRS = [(1, 2), (1, 3), (2, 3), (3, 10), (10, 5), (5, 6), (6, 1), (6, 7), (7, 8), (8, 2), (8, 9), (9, 10)]


def rows(pattern):
    return "".join(pattern.format(a=a, b=b, i=i) + "\n" for i, (a, b) in enumerate(PAIRS))


def matrix(labelled=False):
    ids = sorted({v for pair in PAIRS for v in pair})
    lines = [["", *ids]] + [[a, *(int((a, b) in PAIRS) for b in ids)] for a in ids]
    return "".join(",".join(map(str, line)) + "\n" for line in (lines if labelled else [r[1:] for r in lines[1:]]))


NUMBERED = {
    "mixed blanks": rows("{a}\t{b} 0.5"),
    "comma and blank": rows("{a}, {b}"),
    "decimal commas": rows("{a};{b};0,5"),
    "floats": rows("{a}.0 {b}e+00"),
    "tuples": rows("({a}, {b})"),
    "arrows": rows("{a} -> {b}"),
    "dictionaries": rows("{a} {b} {{'w': 1, 'k': 2}}"),
    "inline comments": rows("{a} {b} # edge {i}"),
    "pandas index": ",0,1\n" + rows("{i},{a},{b}"),
    "R row names": '"V1" "V2"\n' + rows('"{i}" {a} {b}'),
    "commented header": "# weight source target\n" + rows("7 {a} {b}"),
    "unknown header": "year,paper,reference\n" + rows("1999,{a},{b}"),
    "header with blanks": "From Node To Node\n" + rows("{a} {b}"),
    "title and total": "Table 2, all links\n\nto,from\n" + rows("{b},{a}") + "Total,12\n",
    "header twice": "u,v\n" + rows("{a},{b}") + "u,v\n" + rows("{b},{a}"),
    "error in a weight": "weight,source,target\n" + rows("#N/A,{a},{b}"),
    "size line": "10 12\n" + rows("{a} {b}"),
    "count line": "12\n" + rows("{a} {b}"),
    "source as provenance": "source,from,to\n" + rows("web,{a},{b}"),
    "blanks in cells": "from,to,kind\n" + "".join(f"{a},{b},Al 240{f' x{b}' * (a % 4)}\n" for a, b in PAIRS),
    "markdown": "| source | target |\n|---|---|\n" + rows("| {a} | {b} |"),
    "labelled matrix": matrix(labelled=True),
    "bare matrix": matrix(),
    "adjacency list": "1 2 3 6\n2 3 8\n3 10\n5 6 10\n6 7\n7 8\n8 9\n9 10\n10\n",
    "commented size line": "%%MatrixMarket matrix coordinate pattern general\n% 10 10 12\n" + rows("{a} {b}"),
    "weighted without banner": "10 10 12\n" + rows("{a} {b} 3"),
    "JSON Lines": rows('{{"from": {a}, "to": {b}}}'),
    "old Mac": rows("{a} {b}").replace("\n", "\r"),
    "UTF-16 without mark": rows("{a} {b}").encode("utf-16-be"),
}


@pytest.mark.parametrize("case", NUMBERED)
def test_every_layout_gives_the_same_graph(read, case):
    assert read(NUMBERED[case]).graph.hash == read(rows("{a} {b}")).graph.hash


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("#a,#b\n#b,c\nc,#a\n", ["#a", "#b", "c"]),
        ("New York  Rome\nRome      Le Havre\nLe Havre  New York\n", ["Le Havre", "New York", "Rome"]),
        ("007,7\n7,x\nx,007\n", ["007", "7", "x"]),
        ("007 8\n8 9\n9 7\n", [7, 8, 9]),
        ("-5 1000000000000000000\n-5 3\n", [-5, 3, 10**18]),
        ("9 18446744073709551616\n9 10\n", ["9", "10", "18446744073709551616"]),
        ("Zo\u00eb,b\nb,c\nc,Zoe\u0308\n", ["Zoë", "b", "c"]),
        ('from,to\n"1,200",7\n7,30\n', [7, 30, 1200]),
    ],
)
def test_labels(read, content, expected):
    assert read(content).labels.tolist() == expected


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        (rows("0.{i}5 {a} {b}"), "columns"),
        (rows("{i} {a} {b}"), "columns=.*2.*3"),
        (rows("p{a} binds p{b}"), "columns=.*1.*3"),
        (rows("{a},{b}") + "3,NA\n", "line 13.*columns"),
        ("New York Rome\nRome Paris\nParis New York\nRome Oslo\n", "delimiter"),
        ("source,target\nSmith, J,Lee\nLee,Kim\n", "line 2.*columns"),
        ("from,to\n1.23457E+17,4\n4,5\n", "rounded"),
        ("10 10 99\n" + rows("{a} {b}"), "99 entries.* 12"),
    ],
)
def test_ambiguous_tables_are_refused(read, content, flag):
    with pytest.raises(InputError, match=flag):
        read(content)


def test_overrides(read):
    plain = read(rows("{a} {b}")).graph.hash
    assert read(rows("{i} {a} {b}"), columns=("2", "3")).graph.hash == plain
    assert read("p:q:r\n" + rows("{a}:{i}:{b}"), columns=("p", "r"), delimiter=":").graph.hash == plain
    assert read("0,1\n" + rows("{a},{b}"), header=True).graph.hash == plain
    assert read("from,to\nto,be\n", header=False).graph.n == 3
    assert read("да,нет\n".encode("cp1251"), encoding="cp1251").labels.tolist() == ["да", "нет"]
    assert read("1 1\n2 1\n2 2\n", bipartite=True).labels.tolist() == [1, 2, 1, 2]


def test_notes_name_guesses_and_a_small_component(read):
    notes = " ".join(read("source,target\noak,elm\nOak,fir\nash,yew\n").notes)
    assert "header" in notes
    assert "'Oak' and 'oak'" in notes
    assert "only 2 of 6 vertices" in notes


@pytest.mark.parametrize("wrong", [{"format": "metiss"}, {"columns": ("a",)}, {"encoding": "hex"}, {"delimiter": "ab"}])
def test_wrong_options(read, wrong):
    with pytest.raises(UsageError):
        read("1 2\n", **wrong)


def test_wrong_limit():
    with pytest.raises(UsageError, match="vertices"):
        Limits(vertices=0)


@pytest.mark.parametrize("delimiter", ",;\t")
def test_split_agrees_with_the_csv_module(delimiter):
    rng = random.Random(1)
    table = [
        ["".join(rng.choices('0019ab", ;\né', k=rng.randint(1, 6))).strip() or "x" for _ in range(rng.randint(1, 5))]
        for _ in range(3000)
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(table)
    assert split(text.getvalue().encode(), Dialect(delimiter, quote='"')).rows() == table


@pytest.mark.parametrize(("low", "high"), [(0, 900), (-50, 50), (10**9, 10**9 + 999), (-(10**18), 10**18)])
def test_rank_agrees_with_sorting(monkeypatch, low, high):
    monkeypatch.setattr(labels, "HASH_FROM", 0)
    rng = np.random.default_rng(0)
    values = rng.choice(rng.integers(low, high, 700), 5000)
    ranks, distinct = labels.rank(values)
    assert distinct.tolist() == sorted(set(values.tolist()))
    assert np.array_equal(distinct[ranks], values)


def test_of_all_pairs_only_one_column_may_say_which_are_edges(read):
    cells = "".join(f"{a},{b},{int(a // 3 == b // 3)},{int(b == a + 1)}\n" for a in range(6) for b in range(6))
    with pytest.raises(InputError, match="same_class and friends differ"):
        read("ego,alter,same_class,friends\n" + cells)
    assert read("ego,alter,same_class,weight\n" + cells).graph.m == 5


def test_fewer_edges_than_announced(read):
    text = "# Nodes: 10 Edges: 20\n" + rows("{a} {b}")
    with pytest.raises(InputError, match=r"announces 20 edges.*12.*columns"):
        read(text)
    assert "announces 20" in " ".join(read(text, columns=("1", "2")).notes)
