"""Excel workbooks: each sheet is a table, treated like CSV."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from extval_db.errors import InputError
from extval_db.readers.limits import Budget
from extval_db.readers.network import Edges
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables.table import read_table


def sheets(path: Path, budget: Budget) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the CSV text of each sheet that has any content."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as package:
            budget.spend(sum(member.file_size for member in package.infolist()))
        with path.open("rb") as file:  # given a path, openpyxl would go by its ending
            with warnings.catch_warnings(action="ignore"):
                workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()  # some writers declare them wrongly
                text = io.StringIO()
                with warnings.catch_warnings(action="ignore"):
                    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(sheet.iter_rows(values_only=True))
                if text.getvalue().strip('",\r\n'):
                    yield sheet.title, text.getvalue().encode()
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers run into
        raise InputError(f"the workbook is damaged ({error})") from None


def read_sheet(text: bytes, options: ReadOptions) -> Edges:
    format = None if options.format == "xlsx" else options.format
    edges = read_table(text, replace(options, format=format, delimiter=","))
    edges.format = "xlsx"
    return edges
