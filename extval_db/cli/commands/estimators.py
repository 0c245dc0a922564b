"""`extval estimators`."""

from typing import Annotated

import typer

from extval_db.cli.options import Db, Format, Jobs, Memory, Names, Output, Timeout, Where, comma_list, open_catalog
from extval_db.cli.output import print_rows, progress_display
from extval_db.errors import UsageError


def estimators(
    names: Names = None,
    where: Where = None,
    repeats: Annotated[int, typer.Option(metavar="N", help="Runs for each method and sample size.")] = 50,
    samples: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="Sample sizes. [default: 50 to 800; uniform to 6400]")
    ] = None,
    jobs: Jobs = None,
    timeout: Timeout = 1800,
    memory: Memory = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the jobs on the workers of this Dask scheduler.")
    ] = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Compare weighted, uncorrected and uniform sampling of the average distance with the exact value.

    By default it takes two real networks from each corner of the map. The runs are stored in the view
    estimator_errors, so a second call does only what is missing. `extval plot estimator-error` draws them.

    Example: extval estimators my-network --samples 100,400 --repeats 20
    """
    try:
        sizes = [int(size) for size in comma_list(samples)] if samples else None
    except ValueError:
        raise UsageError("--samples takes whole numbers, such as 100,400.") from None
    with progress_display("Sampling") as progress:
        rows = open_catalog(db).estimators(
            names,
            where=where,
            repeats=repeats,
            samples=sizes,
            jobs=jobs,
            timeout=timeout,
            memory=memory,
            scheduler=scheduler,
            progress=progress,
        )
    print_rows(rows, format, output)


COMMANDS = {"estimators": estimators}
