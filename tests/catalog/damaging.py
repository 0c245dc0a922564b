"""Catalog files in the states that disks and kills leave them in."""

import gzip
import shutil
from pathlib import Path

import duckdb

from extval_db.catalog.damage.blocks import FIRST_BLOCK, scan
from extval_db.catalog.storage.connecting import log_of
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


def killed_before_its_checkpoint(catalog, copy, statement):
    """Write to the catalog, and leave in `copy` what a kill between the commit and the checkpoint would."""
    with duckdb.connect(catalog.path, config={"storage_compatibility_version": "v1.2.0"}) as plain:
        from extval_db.catalog.storage.transactions import transaction

        with transaction(plain):
            plain.execute(statement)
        shutil.copyfile(log_of(catalog.path), log_of(copy))
        shutil.copyfile(catalog.path, copy)
    return copy


def torn_versions(killed, finished):
    """Yield the killed file as it is one page into each write with which the checkpoint replaced a block in use."""
    before, after = killed.read_bytes(), finished.read_bytes()
    for block in scan(killed).used:
        start, stop = start_of(block), start_of(block + 1)
        torn = after[start : start + PAGE] + before[start + PAGE : stop]
        if len(after) >= stop and torn not in (before[start:stop], after[start:stop]):
            yield block, before[:start] + torn + before[stop:]
