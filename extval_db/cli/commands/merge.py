"""`extval merge`."""

from pathlib import Path
from typing import Annotated

import typer

from extval_db.cli.options import Db, Format, Output, open_catalog
from extval_db.cli.output import conclude, print_rows, progress_display


def merge(
    other: Annotated[Path, typer.Argument(metavar="OTHER.duckdb", help="The catalog to take in; it is only read.")],
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Take in the networks and results of another catalog.

    Where the two disagree, this catalog's value stays, the conflict is listed and the exit status is 1. Of a
    damaged catalog, all that is provably whole is taken.

    Example: extval merge from-the-cluster.duckdb
    """
    with progress_display("Merging") as progress:
        rows = open_catalog(db).merge(other, progress=progress)
    print_rows(rows, format, output)
    conclude(rows, "row")


COMMANDS = {"merge": merge}
