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
    comma_list,
    open_catalog,
)
from extval_db.cli.output import conclude, notice, print_rows, progress_display
from extval_db.errors import UsageError
from extval_db.rows import Row, Rows
from extval_db.support.progress import counted


def twin(
    names: Names = None,
    where: Where = None,
    variant: Annotated[
        str | None,
        typer.Option(
            metavar="size|rewired|degrees|distances|power-law",
            help="What the twin keeps: n and m; every degree; also locality; also distances; or the place on the map, "
            "with power-law degrees. [default: distances, and size as a control]",
        ),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives another twin.")] = 1,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Twins per network; their mean predicts a little better.")
    ] = 1,
    scale: Annotated[
        list[str] | None,
        typer.Option(metavar="K,...", help="Make twins of K times the size, such as 0.25,4. They are not scored."),
    ] = None,
    jobs: Jobs = None,
    timeout: Timeout = 1800,
    memory: Memory = None,
    retry: Annotated[bool, typer.Option("--retry", help="Fit again where a fit has failed.")] = False,
    dry_run: DryRun = False,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Fit on this Dask cluster.")] = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Fit a random graph to each real network: same degrees, locality and average distance.

    Twins are saved as they finish. It prints the new ones that fell short, or with --format or -o every network.

    Example: extval twin --where in_study && extval run && extval validity
    """
    settings: dict[str, Any] = {
        "variant": variant,
        "seed": seed,
        "seeds": seeds,
        "jobs": jobs,
        "timeout": timeout,
        "memory": memory,
        "retry": retry,
        "scale": [_factor(text) for text in comma_list(scale)] if scale else 1,
        "scheduler": scheduler,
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
        _print_shortfalls(rows, new)
    if reached := [value for value in rows.column("reached") if value is not None]:
        notice(f"Within the variant's tolerances: {sum(reached):,} of {counted(len(reached), 'twin')}.")
    if new:
        notice("`extval run` measures the new twins.")
    conclude(rows, "twin" if scale or seeds > 1 else "network")


def _factor(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise UsageError(f"--scale takes positive numbers, such as 0.25,4, not {text!r}.") from None


def _print_shortfalls(rows: Rows, new: list[Row]) -> None:
    which = ["twin_of", *(name for name in ("scale", "seed") if set(rows.column(name)) - {1})]
    if missed := [row for row in new if not row["reached"]]:
        notice("The model does not reach these:")
        print_rows(Rows.from_dicts([*which, "heterogeneity_error", "locality_error", "distance_error"], missed))
    if failed := [row for row in rows if row["status"] in ("timeout", "memory", "error")]:
        print_rows(Rows.from_dicts([*which, "status", "message"], failed))


COMMANDS = {"twin": twin}
