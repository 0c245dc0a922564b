import re
import shutil
from pathlib import Path

import duckdb
import pytest

import extval_db
from extval_db import CatalogError

HEADERS, BLOCK = 3 * 4096, 262_144


@pytest.fixture
def torn(filled, tmp_path):
    """The file as a kill leaves it one page into a checkpoint's write to a block that is read at opening."""
    path = tmp_path / "torn.duckdb"
    for attempt in range(5):
        with duckdb.connect(filled.path) as connection:
            connection.execute(f"DELETE FROM tags; INSERT INTO tags VALUES (1, 'logged'), (2, 'try {attempt}')")
            before = filled.path.read_bytes()
            shutil.copy(f"{filled.path}.wal", f"{path}.wal")
        after = filled.path.read_bytes()
        for start in range(HEADERS, len(before), BLOCK):
            path.write_bytes(before[:start] + after[start : start + 4096] + before[start + 4096 :])
            try:
                duckdb.connect(path, read_only=True).close()
            except duckdb.Error as error:
                assert re.search("checksum", str(error))
                return extval_db.open(path)
    pytest.skip("this DuckDB overwrites no block that is in use")


def test_a_write_that_was_cut_short_loses_nothing(filled, torn, caplog):
    assert torn.list(columns="*").tuples == filled.list(columns="*").tuples
    assert "cut short" in caplog.text
    torn.add([(0, 1)], "later")
    assert [torn.graph(f"g{i}").hash for i in range(3)] == filled.list().column("hash")


def test_damage_without_an_unfinished_write_is_refused_untouched(torn):
    Path(f"{torn.path}.wal").unlink()
    before = torn.path.read_bytes()
    with pytest.raises(CatalogError, match="checksum"):
        torn.list()
    assert torn.path.read_bytes() == before
