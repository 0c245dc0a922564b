"""`extval measure import`: results that were computed elsewhere."""

from pathlib import Path
from typing import Annotated

import typer

from extval_db.cli.options import Db, Format, Output, comma_list, open_catalog
from extval_db.cli.output import conclude, print_rows
from extval_db.rows import Rows

_SCALES = "linear, log, relative_n, relative_m, exponent_n or exponent_m; KEY=SCALE for one value. [default: linear]"


def import_results(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with networks and columns of numbers.")],
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The measure's name. [default: the heading]")] = None,
    scale: Annotated[list[str] | None, typer.Option(metavar="SCALE", help=_SCALES)] = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Store results that were computed elsewhere. It prints the rows that were not taken.

    Example: extval measure import timings.csv --scale log
    """
    scales = dict(text.rpartition("=")[::2] for text in comma_list(scale))
    rows = open_catalog(db).import_measure(file, name=name, scale=scales or "linear")
    left = Rows.from_dicts(rows.columns, (row for row in rows if row["status"] != "imported"))
    if format or output or left:
        print_rows(rows if format or output else left, format, output)
    conclude(rows, "row")
    if left:
        raise typer.Exit(1)
