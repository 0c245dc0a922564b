"""A name follows its file, and each file counts once."""

import gzip
import random
import shutil
import zipfile

import networkx as nx
import pytest

import extval_db
from extval_db.catalog.graphs.names import Name
from extval_db.catalog.graphs.naming import NameBook
from extval_db.catalog.graphs.storing import Entry, add_entries
from extval_db.catalog.questions.credits import network_credits
from extval_db.errors import InputError
from extval_db.intake.files import InputFile, retire_missing
from extval_db.intake.following import arrange
from tests.support import graph_of


def ring(n, step=1):
    """In the study set from 22 vertices. Another step gives an isomorphic copy."""
    return "".join(f"{v} {(v + step) % n}\n" for v in range(n))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "nets").mkdir()
    return tmp_path / "nets"


def write(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.txt").write_text(text)
    return folder


def study(catalog):
    return dict(catalog.list("in_study", columns="name, n").tuples)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("My networks\n\nname,kind of,size\na,x,5\nb,y,7\n", [5, 7]),
        ("About,,,Values\nname,x,y,size\na,x,y,5\nb,x,y,7\n", [5, 7]),
        (",size\na,5\nb,NA\n", [5, None]),
        ("name;size\na;1.200,5\nb;2,5\n", [1200.5, 2.5]),
        ("name,size\na,007\nb,NA\n", ["007", None]),
        ("name,size\na,1.2.3\nb,none\n", ["1.2.3", "none"]),
    ],
)
def test_metadata_as_spreadsheets_save_it(catalog, folder, text, values):
    table = write(folder, a=ring(31), b=ring(32)) / "about.csv"
    table.write_text(text)
    catalog.ingest([folder / "a.txt", folder / "b.txt"], metadata=table)
    assert catalog.list().column("size") == values


def test_name_tags_metadata_and_collection_follow_the_file(catalog, folder, tmp_path):
    table = write(folder, a=ring(31)) / "about.csv"
    table.write_text("File,Domain,year,n\na.txt,roads,2001,5\nother.txt,web,1999,6\n")
    catalog.ingest(folder, collection="mine", metadata=table)
    table.unlink()
    catalog.tag("synthetic", "a")
    details = {"twin_of": catalog.graph("a").hash}
    with catalog.writing() as connection:
        add_entries(connection, [Entry(graph_of(nx.path_graph(4).edges), "a-twin", "twin", details=details)])
    catalog.ingest(write(folder, a=ring(32)))
    columns = "name, n, superseded_by, retired, tags, collection, domain, year, metadata_n"
    filed = (["synthetic"], "mine", "roads", 2001, 5)
    expected = [
        ("a@1", 31, "a", True, *filed),
        ("a@1-twin", 4, "a", True, [], *[None] * 4),
        ("a", 32, None, False, *filed),
    ]
    assert catalog.list(columns=columns).tuples == expected
    assert set(catalog.run("degrees", dry_run=True).column("name")) == {"a"}
    assert max(catalog.status().column("missing")) == 1
    assert network_credits(catalog).tuples == [("a", "roads", "2001", "5")]

    assert not catalog.check(rescue=tmp_path / "rescued.duckdb")
    merged = extval_db.open(tmp_path / "merged.duckdb")
    merged.merge(tmp_path / "rescued.duckdb")
    assert merged.list(columns=columns).tuples == expected

    catalog.tag("synthetic", "a", remove=True)
    catalog.ingest(write(folder, a=ring(31)))
    assert study(catalog) == {"a": 31}
    catalog.merge(merged.path)
    merged.merge(catalog.path)
    for one in (catalog, merged):
        assert one.list("NOT retired", columns="name, n").tuples == [("a", 31), ("a-twin", 4)]
        assert not one.check()


def test_copies_moves_and_deletions(catalog, folder):
    catalog.ingest(write(folder, a=ring(31), b=ring(31, 2), c=ring(40), d=ring(40)))
    assert study(catalog) == {"a": 31, "c": 40}
    catalog.ingest(write(folder, a=ring(33), c=ring(41)))
    assert study(catalog) == {"a": 33, "b": 31, "c": 41, "d": 40}
    moved = shutil.move(write(folder, a=ring(31, 3)), folder.with_name("moved"))
    assert catalog.ingest(moved).column("status") == ["added", *["unchanged"] * 3]
    assert study(catalog) == {"a": 31, "c": 41, "d": 40}
    (moved / "a.txt").unlink()
    assert retire_missing(catalog, [InputFile(moved / f"{name}.txt") for name in "bcd"], [moved]) == ["a"]
    assert study(catalog) == {"b": 31, "c": 41, "d": 40}
    rows = catalog.ingest(write(moved, a=ring(31, 3)))
    assert study(catalog) == {"a": 31, "c": 41, "d": 40}
    arrange(catalog, rows[::-1])
    assert retire_missing(catalog, [], [folder]) == []
    assert retire_missing(catalog, [InputFile(moved / f"{name}.txt") for name in "abc"], [moved]) == ["d"]
    assert study(catalog) == {"b": 31, "c": 41}


def test_members_and_lines(catalog, folder):
    def ingest(members, lines):
        with zipfile.ZipFile(folder / "all.zip", "w") as archive:
            for name, n in members.items():
                archive.writestr(f"{name}.txt", ring(n))
        (folder / "f.g6").write_bytes(b"".join(nx.to_graph6_bytes(nx.cycle_graph(n), header=False) for n in lines))
        catalog.ingest(folder)
        return study(catalog)

    ingest({"oak": 30, "elm": 31}, [40, 41, 42])
    catalog.tag("mine", ["f-2", "oak"])
    assert ingest({"oak": 32}, [41, 43]) == {"oak": 32, "f-1": 41, "f-2": 43}
    assert set(catalog.list("in_study AND tags = ['mine']").column("name")) == {"oak", "f-1"}


def test_members_that_move_within_their_archive_keep_their_names(catalog, folder):
    def ingest(members):
        with zipfile.ZipFile(folder / "all.zip", "w") as archive:
            for path, n in members.items():
                archive.writestr(path, ring(n))
        catalog.ingest(folder)
        return study(catalog)

    first = ingest({"v1/a/oak.txt": 30, "v1/b/oak.txt": 31, "v1/elm.txt": 32})
    assert first == {"oak": 30, "oak-2": 31, "elm": 32}
    catalog.tag("mine", ["oak-2", "elm"])
    assert ingest({"v2/b/oak.txt": 31, "v2/a/oak.txt": 30, "v2/elm.edges": 32}) == first
    assert ingest({"v3/b/oak.txt": 33, "elm.txt": 34}) == {"oak-2": 33, "elm": 34}
    assert ingest({"a/elm.txt": 35, "elm.txt": 34}) == {"elm-2": 35, "elm": 34}
    assert catalog.list("in_study AND tags = ['mine']").column("name") == ["elm"]


def test_a_renamed_or_compressed_file_keeps_its_tags(catalog, folder):
    catalog.ingest(write(folder, oak=ring(30), elm=ring(31)))
    catalog.tag("synthetic", ["oak", "elm"])
    (folder / "oak.txt").rename(folder / "ash.txt")
    (folder / "elm.txt").unlink()
    (folder / "elm.txt.gz").write_bytes(gzip.compress(ring(31).encode()))
    retire_missing(catalog, list(map(InputFile, folder.iterdir())), [folder])
    catalog.ingest(folder)
    assert dict(catalog.list(columns="name, tags").tuples) == {"ash": ["synthetic"], "elm": ["synthetic"]}
    assert study(catalog) == {}


def test_a_table_that_names_no_network_is_refused(single, folder):
    (folder / "about.csv").write_text("name,domain\nnobody,web\n")
    with pytest.raises(InputError, match=r"about\.csv.*no column"):
        single.ingest([], metadata=folder / "about.csv")


@pytest.mark.parametrize("seed", range(20))
def test_any_history_of_edits_and_swaps_leaves_each_file_its_own(seed):
    rng, book, contents = random.Random(seed), NameBook(), {}
    for name in rng.choices("abcd", k=40):
        tags = [] if name in contents else [f"tag of {name}"]
        contents[name] = rng.choice("UVWXY")
        book.place(Name(contents[name], name, source=f"/{name}", own_tags=tags), file=f"/{name}")
        assert {row.name: row.network_hash for row in book.by_name.values() if row.is_current} == contents
        for network in contents.values():
            assert book._tags[network] == {f"tag of {one}" for one in contents if contents[one] == network}


def test_a_name_of_its_own_or_a_pipe_supersedes_nothing():
    book = NameBook()
    for network, name, file in [("U", "one", "/f"), ("V", "two", "/f"), ("W", "two", None)]:
        book.place(Name(network, name, source="/f"), chosen=True, file=file)
    assert list(book.by_name) == ["one", "two", "two-2"]


def test_an_unchanged_archive_is_read_again_only_if_the_catalog_lacks_a_member(catalog, folder, monkeypatch):
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for name, text in {"a.txt": ring(5), "b.txt": ring(6), "README": "Rings.", "c.txt": ""}.items():
            archive.writestr(name, text)
    (folder / "lines.g6").write_bytes(b"".join(nx.to_graph6_bytes(nx.path_graph(n), header=False) for n in (3, 4)))
    first = catalog.ingest(folder)
    with monkeypatch.context() as patched:
        patched.delattr("extval_db.readers.read_file")
        again = catalog.ingest(folder, tags="seen")
    assert again.column("source") == first.column("source")
    assert again.column("status") == ["skipped", "unchanged", "unchanged", "refused", "unchanged", "unchanged"]
    assert catalog.list(columns="tags").column("tags") == [["seen"]] * 4
    catalog.remove("b")
    assert [row["name"] for row in catalog.ingest(folder) if row["status"] == "added"] == ["b"]
