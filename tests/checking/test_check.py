import json
import math
import shutil

import duckdb
import networkx as nx
import pytest

import extval_db
from extval_db import CatalogError, UsageError
from extval_db.catalog.measures.results import agree
from extval_db.catalog.storage.blocks import scan
from extval_db.catalog.storage.checksums import BULK_TABLES, LEDGERS
from extval_db.checking.second_opinions import OPINIONS
from tests.catalog.damaging import blocks_of, bytes_of, flip, format_1_copy, start_of
from tests.support import graph_of, random_graph


@pytest.fixture(scope="module")
def measured_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measured")
    catalog = extval_db.open(folder / "extval.duckdb")
    (folder / "trees.txt").write_text("oak elm\nelm fir\nfir oak\nfir yew\n")
    catalog.ingest(folder / "trees.txt", tags="wood")
    catalog.add(nx.karate_club_graph(), "karate")
    catalog.run(["degeneracy", "coloring"], jobs=1)
    return catalog.path


@pytest.fixture
def measured(measured_file, catalog):
    shutil.copy(measured_file, catalog.path)
    return catalog


def behind_its_back(catalog, statement):
    with duckdb.connect(catalog.path) as plain:
        plain.execute(statement)


def found(rows):
    return {(row["name"], row["status"], row["part"]) for row in rows}


def test_a_sound_catalog(measured, extval):
    before = bytes_of(measured.path)
    done = extval("check")
    said = [line for line in done.stderr.splitlines() if not line.startswith("Checking:")]  # a slow run shows progress
    assert (done.stdout, said) == ("", [f"{measured.path} is sound: 2 graphs, 82 edges and 6 results."])
    assert bytes_of(measured.path) == before


def test_every_row_of_every_table_has_a_checksum(measured):
    tables = set(measured.sql("SELECT table_name FROM duckdb_tables()").column("table_name"))
    counts = " UNION ALL ".join(f"SELECT '{table}' FROM {table}" for table in tables - {*BULK_TABLES, *LEDGERS})
    assert sorted(measured.sql(counts).tuples) == sorted(measured.sql("SELECT table_name FROM checksums").tuples)


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        ("UPDATE jobs SET counts = MAP {'degeneracy': 9} WHERE graph_id = 2", ("karate", "lost", "jobs")),
        ("DELETE FROM jobs WHERE graph_id = 2 AND measure = 'coloring'", ("karate", "lost", "jobs")),
        ("INSERT INTO jobs SELECT * REPLACE (7 AS graph_id) FROM jobs LIMIT 1", (None, "lost", "jobs")),
        ("UPDATE graphs SET m = 77 WHERE id = 2", ("karate", "damaged", "graphs")),
        ("DELETE FROM names WHERE id = 2", ("karate", "damaged", "names")),
        ("UPDATE tags SET tag = 'synthetic'", ("trees", "damaged", "tags")),
        ("UPDATE edges SET target = 9 WHERE graph_id = 2 AND source = 0 AND target = 8", ("karate", "lost", "edges")),
        ("INSERT INTO edges VALUES (7, 0, 1)", (None, "damaged", "edges")),
        ("UPDATE labels SET text = 'ash' WHERE text = 'elm'", ("trees", "lost", "labels")),
    ],
)
def test_a_change_that_duckdb_vouches_for(measured, tmp_path, statement, finding):
    right = measured.list()
    behind_its_back(measured, statement)
    measured.sql("INSERT INTO settings VALUES ('a later write', 'must not vouch for it')", write=True)
    assert found(measured.check(rescue=tmp_path / "new.duckdb")) == {finding}
    rescued = extval_db.open(tmp_path / "new.duckdb")
    assert len(rescued.check()) == 0
    assert len(rescued.list()) == (1 if finding[1:] == ("lost", "edges") else 2)
    for row, was in zip(rescued.list(), right, strict=False):
        assert all(value == was[column] or (value is None and finding[2] == "jobs") for column, value in row.items())


@pytest.mark.parametrize("table", ["jobs", "checksums"])
def test_a_table_that_is_gone(measured, tmp_path, table):
    behind_its_back(measured, f"DROP TABLE {table}")
    with pytest.raises(CatalogError, match=f"is damaged: its table {table} is gone"):
        measured.list()
    assert table in measured.check(rescue=tmp_path / "new.duckdb").column("part")
    assert len(extval_db.open(tmp_path / "new.duckdb").list()) == 2


def test_references_between_tables(measured):
    measured.sql("UPDATE graphs SET duplicate_of = 9 WHERE id = 2; INSERT INTO tags VALUES (8, 'x', 8)", write=True)
    assert found(measured.check()) == {("karate", "damaged", "graphs"), (None, "lost", "tags")}


def test_lost_labels_come_back_with_their_file(measured, measured_file, tmp_path):
    behind_its_back(measured, "DELETE FROM labels WHERE text = 'elm'")
    [finding] = measured.check(rescue=tmp_path / "new.duckdb")
    assert finding["source"] == str(measured_file.with_name("trees.txt"))
    rescued = extval_db.open(tmp_path / "new.duckdb")
    with pytest.raises(CatalogError, match="were lost"):
        rescued.labels("trees")
    rescued.ingest(finding["source"])
    assert rescued.labels("trees").tolist() == ["elm", "fir", "oak", "yew"]
    assert len(rescued.check()) == 0


def test_a_rescue_keeps_users_tables_and_replaces_no_file(measured, tmp_path):
    measured.sql("CREATE TABLE notes AS SELECT 'mine' AS note; CREATE VIEW seen AS FROM notes", write=True)
    new = tmp_path / "new.duckdb"
    assert len(measured.check(rescue=new)) == 0
    assert extval_db.open(new).sql("FROM seen").tuples == [("mine",)]
    before = bytes_of(new), bytes_of(measured.path)
    for taken in (new, measured.path, tmp_path / "no-folder" / "new.duckdb"):
        with pytest.raises(UsageError):
            measured.check(rescue=taken)
    assert (bytes_of(new), bytes_of(measured.path)) == before


def test_deep_finds_a_value_that_was_wrong_from_the_start(measured, tmp_path):
    wrong = "UPDATE jobs SET counts = MAP {'clique_number': 4} WHERE graph_id = 2 AND measure = 'clique_number'"
    measured.sql(wrong, write=True)
    assert len(measured.check()) == 0
    [finding] = measured.check(deep=True, rescue=tmp_path / "new.duckdb")
    assert (finding["name"], finding["status"]) == ("karate", "wrong")
    assert finding["message"] == "clique_number is stored as 4, but extval computes 5 and igraph computes 5"
    values = extval_db.open(tmp_path / "new.duckdb").list(columns="degeneracy, clique_number, coloring_kernel")
    assert values.tuples == [(2, 3, 0), (4, None, None)]


def test_deep_tells_a_wrong_value_from_that_of_other_arcs_on_its_graph(catalog, tmp_path):
    catalog.add(nx.DiGraph([(0, 1), (1, 2), (2, 0)]), "round")
    catalog.add(nx.DiGraph([(0, 1), (1, 2), (0, 2)]), "downhill")
    catalog.run("strong_component", jobs=1)
    catalog.sql("UPDATE jobs SET counts = MAP {'strong_component': 2} WHERE counts['strong_component'] = 1", write=True)
    [finding] = catalog.check(deep=True, rescue=tmp_path / "new.duckdb")
    assert (finding["name"], finding["message"]) == (
        "downhill",
        "strong_component is stored as 2, but extval computes 1",
    )
    assert extval_db.open(tmp_path / "new.duckdb").list(columns="strong_component").tuples == [(3,), (None,)]


@pytest.mark.parametrize("column", OPINIONS)
def test_igraph_agrees_with_our_kernels(column):
    for graph in [*map(random_graph, range(16)), graph_of([(0, 1)])]:
        ours, theirs = extval_db.compute(graph, column)[column], OPINIONS[column].compute(graph.to_igraph())
        assert math.isnan(theirs) if isinstance(ours, extval_db.Undefined) else agree(ours, theirs)


def test_format_1_passes_and_is_not_migrated(catalog):
    before = format_1_copy(catalog.path).read_bytes()
    assert len(catalog.check(deep=True, sample=2)) == 0
    assert bytes_of(catalog.path) == [before]


@pytest.fixture
def flipped(measured):
    """One byte is flipped in a block that holds edges."""
    [block, *_] = blocks_of(measured.path, "edges")
    flip(measured.path, start_of(block) + 9, 0xFF)
    return measured


COMMANDS = [["status"], ["export", "karate"], ["run", "--measure", "heterogeneity"], ["sql", "FROM edges"], ["twin"]]


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_commands_that_meet_damage_point_to_check(flipped, extval, command):
    assert "is damaged" in (said := extval(*command, status=1).stderr)
    assert "`extval check`" in said


def test_the_command_lists_the_damage_and_rescues(flipped, extval):
    done = extval("check", "--rescue", "new.duckdb", "--format", "json", status=1)
    assert json.loads(done.stdout)[0]["part"] == "file"
    assert "to new.duckdb. The old file is unchanged." in done.stderr


@pytest.mark.parametrize("share", [0.00001, 0.002, 0.004, 0.3, 0.999])
def test_a_cut_file_is_refused_untouched(measured, share):
    kept = measured.path.read_bytes()[: int(start_of(max(scan(measured.path).used) + 1) * share)]
    measured.path.write_bytes(kept)
    for use in (measured.list, measured.status, lambda: measured.add([(0, 1)], "edge")):
        with pytest.raises(CatalogError, match=r"is damaged.*check"):
            use()
    assert bytes_of(measured.path) == [kept]
