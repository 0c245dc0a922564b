"""`extval ingest`."""

from typing import Annotated

import typer

from extval_db.cli.options import Collection, Db, DryRun, Format, Output, Tags, open_catalog
from extval_db.cli.output import conclude, print_rows, progress_display
from extval_db.cli.read_flags import with_read_flags
from extval_db.readers.options import ReadOptions


@with_read_flags
def ingest(
    options: ReadOptions,
    paths: Annotated[list[str], typer.Argument(metavar="PATH...", help="Files, folders, archives, or - for stdin.")],
    name: Annotated[str | None, typer.Option("--name", metavar="NAME", help="[default: the file's name]")] = None,
    collection: Collection = None,
    tags: Tags = None,
    dry_run: DryRun = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Add real networks from files, folders and archives.

    Formats are told by content. Each graph becomes the simple, undirected graph of its largest component.

    Example: extval ingest networks/ --collection social
    """
    with progress_display("Reading") as progress:
        rows = open_catalog(db).ingest(
            paths, name=name, collection=collection, tags=tags, options=options, dry_run=dry_run, progress=progress
        )
    print_rows(rows, format, output)
    conclude(rows, "file")


COMMANDS = {"ingest": ingest}
