"""Parquet: a table, read through DuckDB and then treated like CSV with a header."""

import shutil
import tempfile
from pathlib import Path

from extval_db.errors import InputError
from extval_db.readers.format import Content, Format
from extval_db.readers.limits import require_memory
from extval_db.readers.tables.table import read_cells

_BYTES_PER_CELL = 16


def _as_text(content: Content) -> dict[str, bytes]:
    import duckdb

    settings = {"autoinstall_known_extensions": False, "autoload_known_extensions": False, "threads": 1}
    with tempfile.TemporaryDirectory(prefix="extval-") as folder, duckdb.connect(config=dict(settings)) as connection:
        # DuckDB would take brackets and stars in the user's path for a pattern.
        copy, text = shutil.copyfile(content.path, Path(folder, "table.parquet")), Path(folder, "table.csv")
        try:
            table = connection.read_parquet(str(copy))
            content.budget.require(2 * _BYTES_PER_CELL * len(table))
            require_memory(_BYTES_PER_CELL * len(table) * len(table.columns))
            table.write_csv(str(text), header=True, quoting="force")
        except (duckdb.Error, UnicodeError) as error:
            cause = str(error).partition("\n")[0].replace(str(copy), content.path.name)
            raise InputError(f"the Parquet file is damaged or cut short ({cause})") from None
        require_memory(2 * text.stat().st_size)
        return {"table": text.read_bytes()}


FORMATS = [
    Format(
        "parquet",
        "a table, as for CSV",
        lambda content: read_cells("parquet", content.data, content.options, header=True),
        endings=(".parquet", ".pq"),
        magic=rb"PAR1",
        parts=_as_text,
    )
]
