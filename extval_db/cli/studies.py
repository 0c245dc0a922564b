"""The commands that carry out a whole study."""

import typer

from extval_db.cli.options import Db, Jobs, open_catalog
from extval_db.cli.output import notice, print_rows, progress_display


def demo(jobs: Jobs = None, db: Db = None) -> None:
    """Run a small study on the starter networks, and write a report.

    The first run takes about a minute longer, to compile the kernels.

    Example: extval demo
    """
    catalog = open_catalog(db)
    with progress_display("Demo") as progress:
        report = catalog.demo(jobs=jobs, progress=progress)
    print_rows(catalog.sql("corners"))
    notice(f"\nCatalog: {catalog.path}\nReport:  {report}\nNext: open the report, or try `extval browse`.")
    if catalog.sql("failures"):
        notice("Some jobs failed; `extval sql failures` lists them.")
        raise typer.Exit(1)


COMMANDS = {"demo": demo}
