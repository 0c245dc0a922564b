"""The commands that bring in real networks: `ingest` and `fetch`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from extval_db.cli.options import (
    Collection,
    Db,
    DryRun,
    Format,
    Jobs,
    MeasureTimeout,
    Mirror,
    Output,
    Tags,
    open_catalog,
)
from extval_db.cli.output import conclude, print_rows, progress_display
from extval_db.cli.read_flags import with_read_flags
from extval_db.errors import UsageError
from extval_db.readers.options import ReadOptions
from extval_db.rows import Rows

_WIDEST_TABLE = 160
Name = Annotated[str | None, typer.Option("--name", metavar="NAME", help="[default: the file's name]")]


@with_read_flags
def ingest(
    options: ReadOptions,
    paths: Annotated[
        list[str] | None, typer.Argument(metavar="PATH...", help="Files, folders, archives, or - for stdin.")
    ] = None,
    name: Name = None,
    collection: Collection = None,
    tags: Tags = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="They are graphs of this generator, not real networks.")
    ] = None,
    metadata: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="A row for each network, with columns such as domain and licence."),
    ] = None,
    dry_run: DryRun = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Keep ingesting and measuring what arrives in a folder.")
    ] = False,
    settle: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="With --watch: how long a file must stay unchanged.")
    ] = 3,
    jobs: Jobs = None,
    timeout: MeasureTimeout = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Add networks from files, folders and archives.

    Formats are told by content. Each graph becomes the simple, undirected graph of its largest component.
    --dry-run shows how each file is understood. --jobs and --timeout apply to --watch.

    Example: extval ingest networks/ --collection social
    """
    paths = paths or []
    if not paths and not metadata:
        raise UsageError("Name a file, a folder or an archive.")
    if watch:
        if len(paths) != 1 or metadata or name or dry_run or output:
            raise UsageError("--watch takes one folder, and neither --name, --metadata, --dry-run nor -o.")
        open_catalog(db).watch(
            paths[0],
            collection=collection,
            tags=tags,
            model=model,
            options=options,
            settle=settle,
            jobs=jobs,
            timeout="auto" if timeout is None else timeout,
            on_rows=lambda rows: _print_files(rows, format),
        )
        return
    with progress_display("Reading") as progress:
        rows = open_catalog(db).ingest(
            paths,
            name=name,
            collection=collection,
            tags=tags,
            model=model,
            options=options,
            metadata=metadata,
            dry_run=dry_run,
            progress=progress,
        )
    if paths:
        _print_files(rows, format, output)
        conclude(rows, "file")


@with_read_flags
def fetch(
    options: ReadOptions,
    sources: Annotated[list[str], typer.Argument(metavar="SOURCE:NAME...", help="Networks in collections, or URLs.")],
    name: Name = None,
    collection: Collection = None,
    tags: Tags = None,
    mirror: Mirror = None,
    cache: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Where downloads are kept.")] = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Download again what is cached.")] = False,
    retries: Annotated[int, typer.Option(metavar="N", min=0, help="How often to try again after a failure.")] = 5,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Download networks from public collections, and ingest them.

    \b
    networkrepository:NAME    suitesparse:GROUP/NAME    snap:NAME    konect:NAME
    netzschleuder:ENTRY/NET   zenodo:paper              https://...

    Example: extval fetch snap:ca-GrQc suitesparse:HB/1138_bus
    """
    with progress_display("Fetching") as progress:
        rows = open_catalog(db).fetch(
            sources,
            name=name,
            collection=collection,
            tags=tags,
            options=options,
            mirror=mirror,
            cache=cache,
            refresh=refresh,
            retries=retries,
            progress=progress,
        )
    _print_files(rows, format, output)
    conclude(rows, "file")


def _print_files(rows: Rows, format: str | None, output: Path | None = None) -> None:
    """A table is for people, so it has short paths and wraps long messages."""
    if format not in (None, "table") or output:
        print_rows(rows, format, output)
        return
    here = f"{Path.cwd()}{os.sep}"
    short = (row | {"source": row["source"].removeprefix(here)} for row in rows)
    print_rows(Rows.from_dicts(rows.columns, short), width=_WIDEST_TABLE)


COMMANDS = {"ingest": ingest, "fetch": fetch}
