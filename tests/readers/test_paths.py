"""Folders, archives, standard input and limits."""

import bz2
import csv
import gzip
import io
import lzma
import random
import sys
import tarfile
import zipfile

import pytest

from extval_db.errors import InputError
from extval_db.readers import Limits, Network, ReadOptions, Refused, Skipped, read_graph, read_path
from tests.support import SHARED, needs_shared

TRIANGLE = b"1 2\n2 3\n3 1\n1 3\n"
MATRIX = b"%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n2 3\n"


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def tarred(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return file.getvalue()


@pytest.mark.parametrize("pack", [zipped, lambda members: gzip.compress(tarred(members))])
@pytest.mark.parametrize(
    ("members", "expected"),
    [
        ({"edges.csv": TRIANGLE, "nodes.csv": b"# index, name\n0,a\n1,b\n"}, {"set": ""}),
        ({"m/m.mtx": MATRIX, "m/m_b.mtx": MATRIX, "m/README.txt": TRIANGLE}, {"m": ""}),
        ({"k/out.k": TRIANGLE, "k/meta.k": b"name: k\n", "k/ent.k.name": TRIANGLE}, {"k": ""}),
        (
            {f"ego/{v}.{kind}": TRIANGLE for v in (0, 7) for kind in ("edges", "feat", "circles", "egofeat")},
            {"ego-0": "/ego/0.edges", "ego-7": "/ego/7.edges"},
        ),
        ({"raw/a.1": TRIANGLE, "raw/data": MATRIX}, {"a.1": "/raw/a.1", "data": "/raw/data"}),
        ({"../up.txt": TRIANGLE}, {"up": ""}),
    ],
)
def test_archive_layouts(tmp_path, pack, members, expected):
    path = tmp_path / "set.zip"
    path.write_bytes(pack(members))
    outcomes = [outcome for outcome in read_path(path) if not isinstance(outcome, Skipped)]
    assert {network.name: network.source.removeprefix(str(path)) for network in outcomes} == expected
    assert list(tmp_path.iterdir()) == [path]


def test_member_chooses_among_graphs(read):
    archive = zipped({"a.txt": TRIANGLE, "b.mtx": MATRIX})
    with pytest.raises(InputError, match="member"):
        read(archive)
    assert read(archive, member="*.mtx").source.endswith("/b.mtx")


def test_folder(tmp_path):
    files = {
        "good.txt": (TRIANGLE, Network),
        "broken.txt": (TRIANGLE + b"4\n", Refused),
        "README": (TRIANGLE, Skipped),
        ".hidden": (TRIANGLE, Skipped),
        "extval.duckdb": (b"\0", Skipped),
        "good-labels.txt": (b"1 1\n2 1\n3 2\n", Skipped),
        "places.txt": (b"1 0.5 0.25\n2 0.75 0.5\n3 0.1 0.2\n", Skipped),
        "people.csv": (b"id,name,age\n1,Ann,30\n2,Bob,31\n3,Cy,30\n", Skipped),
    }
    for name, (data, _) in files.items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "loop").symlink_to(tmp_path)
    found = [(outcome.source, type(outcome)) for outcome in read_path(tmp_path)]
    assert found == [(str(tmp_path / name), files[name][1]) for name in sorted(files)]
    assert [type(outcome) for outcome in read_path(tmp_path / "missing")] == [Refused]


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(TRIANGLE))))
    assert read_graph("-").graph.m == 3


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda d: zipped({"g": d}), lambda d: tarred({"g": d})[:1600]]
)
def test_damaged_packing_gives_a_graph_or_a_refusal(tmp_path, pack):
    data, rng = pack(TRIANGLE), random.Random(0)
    for _ in range(150):
        at = rng.randrange(len(data))
        (tmp_path / "g").write_bytes(data[:at] + rng.choice([b"", rng.randbytes(1) + data[at + 1 :]]))
        assert {type(outcome) for outcome in read_path(tmp_path / "g")} & {Network, Refused}


@pytest.mark.parametrize(
    ("content", "limits", "flag"),
    [
        (gzip.compress(TRIANGLE * 1000), Limits(unpacked_bytes=5000), "unpacked_bytes"),
        (zipped({"a": TRIANGLE * 200, "b": TRIANGLE * 200}), Limits(unpacked_bytes=5000), "unpacked_bytes"),
        (zipped({"a.zip": zipped({"b": TRIANGLE})}), Limits(archive_depth=1), "archive_depth"),
        (TRIANGLE + b"1 " + b"x" * 200, Limits(line_length=100), "line 5.*line_length"),
        (TRIANGLE, Limits(vertices=2), "Limits.vertices"),
        (MATRIX.replace(b"3 3", b"1000000000000 1000000000000"), Limits(), "Limits.vertices"),
        (b"p edge 1000000000000 1\ne 1 2\n", Limits(), "Limits.vertices"),
        (b"*Vertices 1000000000000\n*Edges\n1 2\n", Limits(), "Limits.vertices"),
        (b'<!DOCTYPE graphml [<!ENTITY a "b">]><graphml>&a;</graphml>', Limits(), "entity"),
    ],
    ids=range(9),
)
def test_limits(read, content, limits, flag):
    with pytest.raises(InputError, match=flag):
        read(content, limits=limits)


def test_declared_vertices_are_counted_but_not_allocated(read):
    network = read("p edge 1000000000000 1\ne 1 999999999999\n", limits=Limits(vertices=10**12))
    assert (network.graph.n, network.normalised.input_vertices) == (2, 10**12)


@needs_shared
def test_reference_cases():
    for case in csv.DictReader((SHARED / "formats/expected.csv").read_text().splitlines()):
        path = SHARED / "formats/cases" / case["file"]
        (outcome,) = (
            outcome for outcome in read_path(path, ReadOptions(one_mode=True)) if not isinstance(outcome, Skipped)
        )
        found = (
            ("ok", str(outcome.graph.n), str(outcome.graph.m)) if isinstance(outcome, Network) else ("refused", "", "")
        )
        assert found == (case["outcome"], case["n"], case["m"]), case["file"]
