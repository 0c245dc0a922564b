"""Parquet: a table of edges, read through DuckDB and then treated like CSV with a header."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from extval_db.errors import InputError
from extval_db.readers.limits import Budget
from extval_db.readers.network import Edges
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables import columns
from extval_db.readers.tables.table import read_table

_BYTES_PER_ROW = 16  # two labels in memory


def read_parquet(path: Path, options: ReadOptions) -> Edges:
    import duckdb

    settings = {"autoinstall_known_extensions": False, "autoload_known_extensions": False, "threads": 1}
    with tempfile.TemporaryDirectory(prefix="extval-") as folder, duckdb.connect(config=dict(settings)) as connection:
        # DuckDB would take brackets and stars in the user's path for a pattern.
        copy, text = shutil.copyfile(path, Path(folder, "table.parquet")), Path(folder, "table.csv")
        try:
            table = connection.read_parquet(str(copy))
            Budget(options.limits).require(_BYTES_PER_ROW * len(table))
            names = table.columns
            ends = columns.chosen_ends(options.columns, names) if options.columns else columns.named_ends(names)
            if ends and max(ends) < len(names):
                table = table.project(f"#{ends[0] + 1} AS source, #{ends[1] + 1} AS target")
                options = replace(options, columns=("source", "target"))
            table.write_csv(str(text), header=True, quoting="force")
        except (duckdb.Error, UnicodeError) as error:
            cause = str(error).partition("\n")[0].replace(str(copy), path.name)
            raise InputError(f"the Parquet file is damaged or cut short ({cause})") from None
        edges = read_table(text.read_bytes(), replace(options, format=None, delimiter=",", header=True))
    edges.format = "parquet"
    edges.notes = [note for note in edges.notes if not note.endswith("as a header")]
    if ends and len(names) > 2:
        edges.notes.append(f"edges from the columns {names[ends[0]]} and {names[ends[1]]}")
    return edges
