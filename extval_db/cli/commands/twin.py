"""`extval twin`."""

from typing import Annotated, Any

import typer

from extval_db.cli.options import (
    Db,
    DryRun,
    Format,
    Jobs,
    Memory,
    Names,
    Output,
    Timeout,
    Where,
    open_catalog,
)
from extval_db.cli.output import conclude, notice, print_rows, progress_display
from extval_db.rows import Rows
from extval_db.support.progress import counted


def twin(
    names: Names = None,
    where: Where = None,
    variant: Annotated[
        str | None, typer.Option(metavar="degrees|power-law", help="Where the weights come from. [default: degrees]")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives another twin.")] = 1,
    jobs: Jobs = None,
    timeout: Timeout = 1800,
    memory: Memory = None,
    retry: Annotated[bool, typer.Option("--retry", help="Fit again where a fit has failed.")] = False,
    dry_run: DryRun = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Fit a model graph to each real network: same size, degree, heterogeneity and locality.

    Twins are saved as they finish. It prints the new ones that fell short, or with --format or -o every network.

    Example: extval twin --where in_study && extval run && extval validity
    """
    settings: dict[str, Any] = {
        "variant": variant,
        "seed": seed,
        "jobs": jobs,
        "timeout": timeout,
        "memory": memory,
        "retry": retry,
    }
    try:
        with progress_display("Fitting") as progress:
            rows = open_catalog(db).twin(names, where=where, dry_run=dry_run, progress=progress, **settings)
    except KeyboardInterrupt:
        notice("Stopped. Finished twins are saved; the next call fits the rest.")
        raise
    new = [row for row in rows if row["status"] in ("added", "alias")]
    if format or output:
        print_rows(rows, format, output)
    else:
        if missed := [row for row in new if not row["reached"]]:
            notice("The model does not reach these:")
            print_rows(Rows.from_dicts(("twin_of", "heterogeneity_error", "locality_error"), missed))
        if failed := [row for row in rows if row["status"] in ("timeout", "memory", "error")]:
            print_rows(Rows.from_dicts(("twin_of", "status", "message"), failed))
    if reached := [value for value in rows.column("reached") if value is not None]:
        notice(
            f"Within 0.05 in locality and 0.1 in heterogeneity: {sum(reached):,} of {counted(len(reached), 'twin')}."
        )
    if new:
        notice("`extval run` measures the new twins.")
    conclude(rows, "network")


COMMANDS = {"twin": twin}
