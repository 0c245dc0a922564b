"""The commands that carry out a whole study."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from extval_db.cli.options import Db, Jobs, MeasureTimeout, Mirror, open_catalog
from extval_db.cli.output import notice, print_rows, progress_display

if TYPE_CHECKING:
    from extval_db.api import Catalog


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


COMMANDS = {"demo": demo, "reproduce": reproduce}
