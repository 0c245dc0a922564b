"""`tag`, `remove` and `export`."""

import shutil
import sys
import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer

from extval_db.cli.format_help import WRITTEN_FORMATS
from extval_db.cli.options import (
    Db,
    DryRun,
    Format,
    Names,
    Output,
    TableFormat,
    Where,
    comma_list,
    open_catalog,
)
from extval_db.cli.output import ask, notice, print_rows, progress_display
from extval_db.errors import UsageError
from extval_db.support.progress import counted


def tag(
    tags: Annotated[str, typer.Argument(metavar="TAG", help="A tag, or several with commas between them.")],
    names: Names = None,
    where: Where = None,
    remove: Annotated[bool, typer.Option("--remove", help="Take the tag off.")] = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Tag networks. The tag `synthetic` takes one out of the study set.

    Example: extval tag large --where "m > 100000"
    """
    print_rows(open_catalog(db).tag(comma_list([tags]) or [""], names, where=where, remove=remove), format, output)


def remove(
    names: Names = None,
    where: Where = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    dry_run: DryRun = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Delete networks, with their aliases, results and twins.

    On a terminal it asks before deleting more than one.

    Example: extval remove --where "kind = 'model' AND n < 1000" --dry-run
    """
    catalog = open_catalog(db)
    rows = catalog.remove(names, where=where, dry_run=True)
    if not dry_run:
        if len(rows) > 1:
            ask(f"Delete {counted(len(rows), 'network')} and their results?", yes)
        rows = catalog.remove(names, where=where)
    print_rows(rows, format, output)
    notice(f"{'Would remove' if dry_run else 'Removed'} {counted(len(rows), 'network')}.")


def export(
    names: Names = None,
    where: Where = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="PATH", help="A file, or a folder for several graphs.")
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            "--format",
            "-f",
            metavar="NAME",
            help=f"Graphs: {WRITTEN_FORMATS}. Values: csv, json, markdown, latex.",
        ),
    ] = None,
    labels: Annotated[bool, typer.Option(help="Write the original vertex labels, not numbers.")] = True,
    needs: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Of weights, directions and sides; or none. [default: all that fit]"),
    ] = None,
    db: Db = None,
) -> None:
    """Write graphs back to files, or their values as a table.

    The format follows the file's ending. With no NAME, .csv, .json and .parquet give the table of values.

    Example: extval export my-network -o my-network.graphml
    """
    from extval_db.output.tables import FORMAT_BY_ENDING

    catalog = open_catalog(db)
    target = None if output in (None, "-") else Path(str(output))
    ending = target.suffix.lower() if target else ""
    if target:
        catalog.refuse_as_output(target)
    options: dict[str, Any] = {"where": where, "format": format, "labels": labels}
    options["needs"] = [] if needs == "none" else needs
    is_table = ending in FORMAT_BY_ENDING and (not names or ending != ".csv")
    if format in set(TableFormat) or (format is None and is_table):
        print_rows(catalog.list(where, names=names), format, target)
    elif target:
        with progress_display("Writing") as progress:
            rows = catalog.export(str(output), names, **options, progress=progress)
        notice(f"Wrote {counted(len(rows), 'graph')} to {output}.")
    elif len(catalog.list(where, names=names, columns="name")) > 1:
        raise UsageError("Name one network, or give a folder with -o.")
    else:
        with tempfile.TemporaryDirectory() as folder:
            for row in catalog.export(folder, names, **options):
                with Path(row["file"]).open("rb") as file:
                    shutil.copyfileobj(file, sys.stdout.buffer)


COMMANDS = {"tag": tag, "remove": remove, "export": export}
