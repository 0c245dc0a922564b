"""Write rows as Parquet."""

import errno
import os
from pathlib import Path
from typing import Any

import duckdb

from extval_db.catalog.sqltext import literal, stage
from extval_db.rows import Rows


def write_parquet(rows: Rows, path: Path) -> None:
    types = rows.types or [_type_of(rows.column(name)) for name in rows.columns]
    with duckdb.connect() as connection:
        stage(connection, "written", dict(zip(rows.columns, types, strict=True)), rows)
        try:
            connection.execute(f"COPY temp.written TO {literal(str(path))} (FORMAT parquet, USE_TMP_FILE false)")
        except duckdb.IOException as error:
            causes = (cause for cause in map(os.strerror, errno.errorcode) if cause in str(error))
            raise OSError(next(causes, str(error))) from error


def _type_of(values: list[Any]) -> str:
    present = [value for value in values if value is not None]
    for kinds, name in ((bool, "BOOLEAN"), (int, "BIGINT"), ((int, float), "DOUBLE"), (list, "VARCHAR[]")):
        if present and all(isinstance(value, kinds) for value in present):
            return name
    return "VARCHAR"
