"""Catalog files in the states that disks and kills leave them in."""

import contextlib
import gzip
import shutil
from pathlib import Path

import duckdb
import pytest

from extval_db.catalog.storage.blocks import FIRST_BLOCK, scan
from extval_db.catalog.storage.connecting import connect, log_of
from extval_db.catalog.storage.transactions import transaction
from tests.support import ROOT

BLOCK = 262_144
PAGE = 4096


def format_1_copy(path: Path) -> Path:
    path.write_bytes(gzip.decompress((ROOT / "tests/released/format-1.duckdb.gz").read_bytes()))
    return path


def bytes_of(path):
    """The content of a catalog's file and of its log."""
    return [part.read_bytes() for part in (path, log_of(path)) if part.exists()]


def overwrite(path, offset, content):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(content)


def flip(path, offset, mask=1):
    overwrite(path, offset, bytes([path.read_bytes()[offset] ^ mask]))


def start_of(block):
    return FIRST_BLOCK + block * BLOCK


def blocks_of(path, table):
    """The blocks that hold a part of the table's rows, each with the numbers of those rows."""
    query = f"""
        SELECT block_id, first + start, count FROM pragma_storage_info('{table}')
        JOIN (
            SELECT row_group_id, sum(sum(count)) OVER (ORDER BY row_group_id) - sum(count) AS first
            FROM pragma_storage_info('{table}') WHERE column_path = '[0]' GROUP BY row_group_id
        ) USING (row_group_id)
        WHERE block_id >= 0
    """
    rows = {}
    with duckdb.connect(path, read_only=True) as plain:
        for block, first, count in plain.execute(query).fetchall():
            rows.setdefault(block, []).append(range(first, first + count))
    return rows


def for_writing(path):
    return connect(path, read_only=False)


def killed_in_its_checkpoint(path, copy, statement, *, sealed=True, opened=for_writing):
    """Write to the catalog, and leave in `copy` what a kill would before the checkpoint's first write.

    Returns the file's bytes as they are once that checkpoint has written all but the header.
    """
    connection = opened(path)
    with transaction(connection) if sealed else contextlib.nullcontext():
        connection.execute(statement)
    shutil.copyfile(path, copy)
    connection.execute("SET debug_checkpoint_abort = 'after_free_list_write'")
    with pytest.raises(duckdb.Error, match="aborted after free list"):
        connection.execute("CHECKPOINT")
    connection.close()
    shutil.copyfile(log_of(path), log_of(copy))
    written = path.read_bytes()
    opened(path).close()
    return written


def torn_versions(killed, written, pages=1):
    """Yield the killed file as it is some pages into each write with which the checkpoint replaced a block in use."""
    before = killed.read_bytes()
    for block in scan(killed).used:
        tear, stop = start_of(block) + pages * PAGE, start_of(block + 1)
        if (
            written[start_of(block) : tear] != before[start_of(block) : tear]
            and written[tear:stop] != before[tear:stop]
        ):
            yield written[:tear] + before[tear:stop] + written[stop:]
