"""A kill can stop DuckDB in the middle of a block that it overwrites in place."""

import shutil

import duckdb
import pytest

import extval_db
from extval_db import CatalogError
from extval_db.catalog.storage.blocks import scan
from extval_db.catalog.storage.connecting import log_of
from tests.catalog.damaging import (
    bytes_of,
    flip,
    format_1_copy,
    killed_in_its_checkpoint,
    start_of,
    torn_versions,
)

TAGGING = "INSERT INTO tags VALUES (1, 'logged', 1)"


def opens(path):
    try:
        duckdb.connect(path, read_only=True).close()
    except duckdb.Error as error:
        assert "checksum" in str(error)
        return False
    return True


def tear(whole, path, statement=TAGGING, wanted=lambda path: True, **options):
    """Return a catalog at `path` with a torn write. Which blocks DuckDB overwrites varies from write to write."""
    for _ in range(6):
        written = killed_in_its_checkpoint(whole, path, statement, **options)
        for content in torn_versions(path, written):
            path.write_bytes(content)
            if wanted(path):
                assert len(scan(path).bad) == 1
                return extval_db.open(path)
    pytest.fail("This DuckDB overwrites no such block in place, so the mend may be needed no more.")


@pytest.fixture
def torn(filled, tmp_path):
    return tear(filled.path, tmp_path / "torn.duckdb", wanted=lambda path: not opens(path))


def test_readers_lose_nothing_and_a_writer_mends_it(filled, torn, caplog):
    before = bytes_of(torn.path)
    assert torn.list() == filled.list()
    assert "logged" in torn.list()[0]["tags"]
    assert len(torn.check()) == 0
    assert "cut short" in caplog.text
    assert bytes_of(torn.path) == before

    torn.add([(0, 1)], "later")
    assert opens(torn.path)
    assert [torn.graph(f"g{at}").hash for at in range(3)] == filled.list().column("hash")
    [kept] = torn.path.parent.glob("*.torn-*[0-9]")
    assert bytes_of(kept) == before


def with_small_row_groups(path):
    """A small table then has as much metadata as billions of edges."""
    connection = duckdb.connect()
    return connection.execute(f"ATTACH '{path}' AS small (ROW_GROUP_SIZE 2048); USE small")


def test_a_block_that_loads_late(filled, tmp_path):
    """Each row group has metadata of its own, which DuckDB reads only when a query reaches it."""
    columns = ", ".join(f"{at} AS c{at}" for at in range(60))
    with with_small_row_groups(filled.path) as plain:
        plain.execute(f"CREATE TABLE mine AS SELECT {columns} FROM range(150000)")
    update = "UPDATE mine SET c1 = c1 + 1 WHERE rowid % 4096 = 0"
    torn = tear(filled.path, tmp_path / "torn.duckdb", update, opens, sealed=False, opened=with_small_row_groups)
    total = "SELECT sum(hash(mine)) FROM mine"
    with duckdb.connect(torn.path, read_only=True) as plain, pytest.raises(duckdb.Error, match="checksum"):
        plain.execute(total)
    assert torn.sql(total) == filled.sql(total)
    torn.tag("later", "g0")
    assert scan(torn.path).is_whole
    assert torn.sql(total) == filled.sql(total)


def test_without_a_log_it_is_damage(torn):
    log_of(torn.path).unlink()
    before = bytes_of(torn.path)
    for use in (torn.list, lambda: torn.tag("x", "g0")):
        with pytest.raises(CatalogError, match=r"is damaged.*check"):
            use()
    assert bytes_of(torn.path) == before


def test_a_flipped_bit_beside_a_log_is_not_mended(filled, tmp_path):
    path = tmp_path / "flipped.duckdb"
    killed_in_its_checkpoint(filled.path, path, TAGGING)
    layout, content = scan(path), path.read_bytes()
    block, free = next((block, free) for block, free in layout.free_slots.items() if 0 < free < 2**64 - 1)
    slot = next(slot for slot in range(64) if not free >> slot & 1)
    flip(path, start_of(block) + 8 + slot * layout.checkpoint.slot_size + 100)
    before = bytes_of(path)
    with pytest.raises(CatalogError, match="is damaged"):
        extval_db.open(path).tag("x", "g0")
    assert content != before[0]
    assert bytes_of(path) == before


@pytest.mark.parametrize("checkpoint_began", [True, False])
def test_format_1_is_mended_only_if_its_log_shows_a_checkpoint(tmp_path, checkpoint_began):
    whole = format_1_copy(tmp_path / "whole.duckdb")
    torn = tear(whole, tmp_path / "torn.duckdb", "INSERT INTO tags VALUES (1, 'logged')", sealed=False)
    if checkpoint_began:
        assert torn.list() == extval_db.open(shutil.copy(whole, tmp_path / "copy.duckdb")).list()
    else:
        log = log_of(torn.path).read_bytes()
        log_of(torn.path).write_bytes(log[: log.rindex(b"\x64\x00\x63\x65\x00") - 16])
        with pytest.raises(CatalogError, match="is damaged"):
            torn.list()


def test_a_command_with_nothing_left_to_do_takes_in_the_log(filled, tmp_path):
    killed = extval_db.open(tmp_path / "killed.duckdb")
    killed_in_its_checkpoint(filled.path, killed.path, "INSERT INTO tags VALUES (1, 'late', 1)")
    assert log_of(killed.path).exists()
    killed.twin(where="false")
    assert not log_of(killed.path).exists()
    assert killed.sql("SELECT tag FROM tags").tuples == [("late",)]
