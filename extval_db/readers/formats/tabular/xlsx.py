"""Excel workbooks: each sheet is a table, treated like CSV."""

import warnings
import zipfile

from extval_db.errors import InputError
from extval_db.readers.format import Content, Format
from extval_db.readers.limits import require_memory
from extval_db.readers.network import NoGraphError
from extval_db.readers.tables.table import as_csv, read_cells


def _sheets(content: Content) -> dict[str, bytes]:
    """Return the CSV text of each sheet that has any content."""
    import openpyxl

    sheets = {}
    try:
        with zipfile.ZipFile(content.path) as package:
            size = sum(member.file_size for member in package.infolist())
        content.budget.spend(size)
        require_memory(size)
        # Given a path, openpyxl would go by its ending.
        with content.path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some writers declare them wrongly
                if (text := as_csv(sheet.iter_rows(values_only=True))).strip(b'",\r\n'):
                    sheets[sheet.title] = text
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers run into
        raise InputError(f"the workbook is damaged ({error})") from None
    if not sheets:
        raise NoGraphError("the workbook is empty")
    return sheets


FORMATS = [
    Format(
        "xlsx",
        "Excel: each sheet is a table of its own, as for CSV",
        lambda content: read_cells("xlsx", content.data, content.options),
        endings=(".xlsx", ".xlsm"),
        in_zip=lambda paths: "xl/workbook.xml" in paths,
        parts=_sheets,
    )
]
