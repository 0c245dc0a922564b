"""`extval check`."""

from pathlib import Path
from typing import Annotated

import typer

from extval_db.cli.options import Db, Format, Output, open_catalog
from extval_db.cli.output import print_rows, progress_display
from extval_db.errors import UsageError


def check(
    deep: Annotated[bool, typer.Option("--deep", help="Also recompute a sample of values, with igraph too.")] = False,
    rescue: Annotated[
        Path | None, typer.Option(metavar="NEW.duckdb", help="Copy all that is provably whole to a new catalog.")
    ] = None,
    sample: Annotated[int, typer.Option(metavar="N", min=1, help="How many graphs --deep recomputes.")] = 30,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Seed of that sample.")] = 0,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="Time limit for each recomputation.")] = 10,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Verify the whole catalog, and rescue a damaged one.

    It lists what is damaged, lost or wrong, and never changes the file. The exit status is 0 only if it is sound.

    Example: extval check --rescue rescued.duckdb
    """
    catalog = open_catalog(db)
    if output:
        catalog.refuse_as_output(output)
        if rescue and rescue.resolve() == output.resolve():
            raise UsageError("--rescue and -o need two different files.")
    with progress_display("Checking") as progress:
        rows = catalog.check(deep=deep, rescue=rescue, sample=sample, seed=seed, timeout=timeout, progress=progress)
    if rows or output or format not in (None, "table"):
        print_rows(rows, format, output)
    raise typer.Exit(1 if rows else 0)


COMMANDS = {"check": check}
