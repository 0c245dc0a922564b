"""The commands that carry out a whole study."""

import functools
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from extval_db.cli.options import Db, DryRun, Format, Jobs, MeasureTimeout, Mirror, Output, open_catalog
from extval_db.cli.output import agrees, notice, print_rows, progress_display
from extval_db.rows import Row, Rows
from extval_db.support.progress import Progress

if TYPE_CHECKING:
    from extval_db.api import Catalog

_FAILED = ("refused", "conflict", "timeout", "memory", "error", "unconfirmed")
_MOST_FAILURES = 20


def update(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A study file, or a pack to open. [default: extval.toml]")
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", "-y", help="Allow the file's code to run, or write a missing file.")
    ] = False,
    dry_run: DryRun = False,
    watch: Annotated[bool, typer.Option("--watch", help="Keep going as networks, code and the file change.")] = False,
    jobs: Jobs = None,
    db: Annotated[Path | None, typer.Option(metavar="PATH", help="The catalog. [default: beside the file]")] = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Do what the study file describes and is still missing: ingest, generate, twin, run, report.

    It says what arrived, and which verdicts and outliers changed. Without a file, it offers to write one from the
    catalog. --format or -o gives a row for each step.

    Example: extval update --dry-run
    """
    from extval_db.studies.describing.study_file import NAME

    path = file or Path(NAME)
    if path.suffix.lower() == ".zip":
        from extval_db.studies.packing.unpack import unpack

        path = unpack(path, dry_run=dry_run)
    path = path / NAME if path.is_dir() else path

    def show(rows: Rows) -> None:
        if format or output:
            print_rows(rows, format, output)
        elif dry_run:
            _print_plan(rows)
        else:
            _print_news(rows)
        if not rows:
            notice("Nothing to do.")

    catalog = open_catalog(db or _catalog_of(path))
    choices: dict[str, Any] = {"yes": yes, "dry_run": dry_run, "watch": watch}
    try:
        with _progress_when_due("Updating") as progress:
            on_rows = show if watch else None
            rows = catalog.update(path, jobs=jobs, ask=agrees, on_rows=on_rows, progress=progress, **choices)
    except KeyboardInterrupt:
        notice("Stopped. What was finished is saved; the next update does the rest.")
        raise
    show(rows)
    if not dry_run and any(status in _FAILED for status in rows.column("status")):
        raise typer.Exit(1)


def _catalog_of(study: Path) -> Path:
    from extval_db.studies.describing.study_file import named_catalog

    named = named_catalog(study) if study.exists() else None
    return named or Path(os.environ.get("EXTVAL_DB") or study.with_name("extval.duckdb"))


@contextmanager
def _progress_when_due(title: str) -> Iterator[Progress]:
    """Show the bar from the first progress on, so that it hides no question that comes before."""
    with ExitStack() as stack:
        display = functools.cache(lambda: stack.enter_context(progress_display(title)))
        yield lambda share, text: display()(share, text)


def _print_plan(rows: Rows) -> None:
    counts = Counter((row["step"], row["measure"], row["status"]) for row in rows)
    lines: dict[tuple[str, ...], Row] = {}
    for row in rows:
        key = (row["step"], row["measure"], row["status"])
        if row["step"] in ("generate", "twin", "run") or (row["step"] == "ingest" and counts[key] > _MOST_FAILURES):
            lines[key] = row | {"name": row["measure"], "count": counts[key], "message": None}
        else:
            lines[*key, row["name"]] = row | {"name": _short(row["name"]), "count": 1}
    if lines:
        print_rows(Rows.from_dicts(("step", "name", "count", "status", "message"), lines.values()))
        notice("This was a dry run: nothing was changed.")


def _print_news(rows: Rows) -> None:
    failed = [row for row in rows if row["status"] in (*_FAILED, "skipped")]
    if failed:
        shown = (row | {"name": _short(row["name"] or "")} for row in failed[:_MOST_FAILURES])
        print_rows(Rows.from_dicts(("step", "name", "measure", "status", "message"), shown))
    if len(failed) > _MOST_FAILURES:
        notice(f"And {len(failed) - _MOST_FAILURES:,} more, which --format csv lists.")
    if findings := [
        row for row in rows if row["step"] in ("verdict", "outliers") and row["message"] and row not in failed
    ]:
        lines = [(row["name"], f"{row['status']} {row['step']}", row["message"]) for row in findings]
        print_rows(Rows(("metric", "news", "finding"), lines))
    if written := [_short(row["name"]) for row in rows if row["status"] == "written"]:
        notice(f"Wrote {', '.join(written)}.")


def _short(name: str) -> str:
    return name.removeprefix(f"{Path.cwd()}{os.sep}")


def pack(
    archive: Annotated[Path, typer.Argument(metavar="FILE.zip", help="The archive to write.")],
    file: Annotated[Path | None, typer.Option(metavar="PATH", help="The study file. [default: extval.toml]")] = None,
    db: Annotated[Path | None, typer.Option(metavar="PATH", help="The catalog. [default: beside the file]")] = None,
) -> None:
    """Write the study to one archive, for a referee: its file, graphs, your code, results and credits.

    Paths become relative, and tokens, your home folder and the names of hosts are taken out. Elsewhere,
    `extval update` opens it with every value, and `extval run --again` measures anew.

    Example: extval pack study.zip
    """
    from extval_db.studies.describing.study_file import NAME

    catalog = open_catalog(db or _catalog_of(file or Path(NAME)))
    with progress_display("Packing") as progress:
        written = catalog.pack(archive, file=file, progress=progress)
    notice(f"Wrote {archive}, of {written.stat().st_size / 1e6:,.1f} MB.")


def demo(jobs: Jobs = None, db: Db = None) -> None:
    """Run a small study on the starter networks, and write a report.

    The first run takes about a minute longer, to compile the kernels.

    Example: extval demo
    """
    catalog = open_catalog(db)
    with progress_display("Demo") as progress:
        report = catalog.demo(jobs=jobs, progress=progress)
    _conclude(catalog, report)


def reproduce(
    fetch: Annotated[bool, typer.Option("--fetch", help="Download the paper's real networks first.")] = False,
    mirror: Mirror = None,
    n: Annotated[
        int | None, typer.Option("--n", metavar="N", help="Vertices per model graph. [default: 50000]")
    ] = None,
    seeds: Annotated[int | None, typer.Option(metavar="K", help="Seeds per configuration. [default: 5 or 30]")] = None,
    jobs: Jobs = None,
    timeout: MeasureTimeout = None,
    db: Db = None,
) -> None:
    """Redo the paper's study at full size, and write a report.

    It builds and measures the three paper presets, and compares them with the catalog's real networks. If it is
    stopped, the same command goes on from there. `extval sql --list` has queries for the paper's claims.

    Example: extval reproduce --fetch
    """
    catalog = open_catalog(db)
    with progress_display("Reproducing") as progress:
        report = catalog.reproduce(
            n=n,
            seeds=seeds,
            fetch_networks=fetch,
            mirror=mirror,
            jobs=jobs,
            timeout="auto" if timeout is None else timeout,
            progress=progress,
        )
    _conclude(catalog, report)


def _conclude(catalog: "Catalog", report: Path) -> None:
    print_rows(catalog.sql("corners"))
    notice(f"\nCatalog: {catalog.path}\nReport:  {report}\nNext: open the report, or try `extval browse`.")
    if catalog.sql("failures"):
        notice("Some jobs failed; `extval sql failures` lists them.")
        raise typer.Exit(1)


COMMANDS = {"demo": demo, "update": update, "pack": pack, "reproduce": reproduce}
