"""One bad file or argument costs nothing else, and a dry run tells what a real one would do."""

import errno
import gzip
import os
import zipfile
from dataclasses import replace

import networkx as nx
import pytest

from extval_db import ExtvalError, UsageError
from extval_db.readers import limits
from extval_db.readers.registry import formats
from extval_db.readers.text import archives

PATH = b"1 2\n2 3\n3 4\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/good.txt").write_bytes(PATH)
    return tmp_path / "in"


def test_text_that_is_not_unicode_spoils_nothing(catalog, folder):
    (folder / "half.json").write_text('[["a\\ud83d", "b"], ["b", "c\\u0000"]]')
    (folder / os.fsdecode(b"caf\xe9.txt")).write_bytes(PATH + b"4 5\n")
    assert catalog.ingest(folder).column("name") == ["caf\\xe9", "good", "half"]
    assert catalog.labels("half").tolist() == ["a\\ud83d", "b", "c\0"]
    assert catalog.ingest(folder).column("status") == ["unchanged"] * 3


def test_a_reader_that_fails_costs_one_file(catalog, folder, monkeypatch):
    monkeypatch.setitem(formats(), "gml", replace(formats()["gml"], read=lambda content: 1 / 0))
    (folder / "bad.gml").write_text("graph [ ]")
    assert catalog.ingest(folder).column("status") == ["refused", "added"]


@pytest.mark.parametrize("argument", ["name", "collection", "tags", "model"])
@pytest.mark.parametrize("value", ["caf\udce9", 7])
def test_what_cannot_be_stored_is_refused_before_reading(catalog, folder, argument, value):
    with pytest.raises(UsageError):
        catalog.ingest(folder / "good.txt", **{argument: value})
    assert not catalog.exists()


def test_graphs_and_paths_in_each_other_s_place(catalog):
    with pytest.raises(UsageError, match=r"catalog\.add"):
        catalog.ingest(nx.path_graph(3))
    with pytest.raises(UsageError, match="not str"):
        catalog.add("graph.txt", "name")


@pytest.mark.parametrize("dry_run", [False, True])
@pytest.mark.parametrize("ending", ["gz", "zip"])
def test_what_will_not_fit_is_refused_before_it_is_unpacked(catalog, folder, monkeypatch, dry_run, ending):
    piece, pieces = b"1 2\n" * 2**20, 250 if ending == "gz" else 12
    if ending == "gz":
        (folder / "huge.gz").write_bytes(gzip.compress(piece) * pieces)
    else:
        with zipfile.ZipFile(folder / "huge.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("huge.txt", piece * pieces)
    unpacked, spend = [], limits.Budget.spend
    monkeypatch.setattr(archives.Budget, "spend", lambda budget, size: (unpacked.append(size), spend(budget, size)))
    monkeypatch.setattr(limits, "usable_memory", lambda: 6 * len(piece) * pieces)
    good, huge = catalog.ingest(folder, dry_run=dry_run)
    assert (good["status"], huge["status"]) == ("added", "refused")
    assert "of memory" in huge["message"]
    assert sum(unpacked) < len(piece) * pieces / 10


def test_a_dry_run_shows_how_each_file_was_understood(catalog, folder):
    (folder / "named.csv").write_text("year,from,to\n1999,oak,elm\n2001,elm,fir\n")
    catalog.ingest(folder)
    shown = [
        (row["status"], row["format"], row["columns"], row["first_edges"])
        for row in catalog.ingest(folder, dry_run=True)
    ]
    assert shown == [
        ("unchanged", "edgelist", "1,2", "1 – 2, 2 – 3, 3 – 4"),
        ("unchanged", "csv", "from,to", "oak – elm, elm – fir"),
    ]


def test_graphs_of_a_model_from_elsewhere(catalog, folder):
    catalog.ingest(folder)
    (folder / "new.txt").write_bytes(PATH + b"4 1\n")
    before, new = catalog.ingest(folder, model="lfr")
    catalog.add(nx.star_graph(5), "star", model="lfr")
    assert (before["status"], new["status"]) == ("unchanged", "added")
    assert "now a graph of lfr" in before["message"]
    assert catalog.list(columns="kind, model, in_study").tuples == [("model", "lfr", False)] * 3


def test_a_failed_export_leaves_the_old_file(catalog, folder, monkeypatch):
    def fill_the_disk(graph, labels):
        yield "1 2\n"
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    catalog.ingest(folder)
    monkeypatch.setitem(formats(), "edgelist", replace(formats()["edgelist"], write=fill_the_disk))
    with pytest.raises(ExtvalError, match="No space"):
        catalog.export(folder / "good.txt", "good")
    assert [(path.name, path.read_bytes()) for path in folder.iterdir()] == [("good.txt", PATH)]
