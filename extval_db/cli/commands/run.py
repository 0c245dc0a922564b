"""`extval run`."""

from typing import Annotated

import typer

from extval_db.cli.options import (
    Db,
    DryRun,
    Format,
    Jobs,
    MeasureTimeout,
    Memory,
    Names,
    Output,
    Where,
    comma_list,
    open_catalog,
)
from extval_db.cli.output import conclude, notice, print_failures, print_rows, progress_display
from extval_db.rows import Rows
from extval_db.support.flag_values import parameters_and_sweep
from extval_db.support.progress import counted


def run(
    names: Names = None,
    where: Where = None,
    measures: Annotated[
        list[str] | None,
        typer.Option("--measure", "-m", metavar="LIST", help="Measures, groups or columns. [default: all]"),
    ] = None,
    jobs: Jobs = None,
    timeout: MeasureTimeout = None,
    memory: Memory = None,
    retry: Annotated[bool, typer.Option("--retry", help="Run stored time-outs and errors again.")] = False,
    again: Annotated[
        bool, typer.Option("--again", help="Repeat stored jobs, time them together, and say which values differ.")
    ] = False,
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "--param",
            metavar="MEASURE.KEY=VALUE",
            help="Set a parameter for this catalog, from now on. V1,V2 adds and runs an own measure for each value.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the jobs on the workers of this Dask scheduler.")
    ] = None,
    dry_run: DryRun = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Compute the properties and costs that are missing.

    Results are saved as they finish, so it is safe to stop a run and start it again. It prints the jobs that failed,
    or with --again, --format or -o every job.

    Example: extval run --measure search,cliques --where "n < 100000" --timeout 60
    """
    given = parameters_and_sweep(parameters, "MEASURE.KEY=VALUE, such as avg_distance.method=exact")
    catalog = open_catalog(db)
    try:
        with progress_display("Running") as progress:
            rows = catalog.run(
                comma_list(measures),
                where=where,
                names=names,
                jobs=jobs,
                timeout="auto" if timeout is None else timeout,
                memory=memory,
                retry=retry,
                again=again,
                **given,
                dry_run=dry_run,
                scheduler=scheduler,
                progress=progress,
            )
    except KeyboardInterrupt:
        notice("Stopped. Finished results are saved; the next run does the rest.")
        raise
    failed = Rows.from_dicts(rows.columns, (row for row in rows if row["status"] not in ("ok", "undefined")))
    if format or output or again:
        print_rows(rows, format, output)
    elif failed:
        (print_rows if dry_run else print_failures)(failed)
    if rows:
        conclude(rows, "job")
    else:
        notice("Nothing to compute.")
    if again and rows and not dry_run:
        _tell_what_differs(rows)
    if not dry_run and catalog.disputes(comma_list(measures), where=where, names=names):
        raise typer.Exit(1)  # the run has named them


def _tell_what_differs(rows: Rows) -> None:
    if differing := [row for row in rows if row["differs"]]:
        measures = ", ".join(dict.fromkeys(row["measure"] for row in differing))
        notice(f"{counted(len(differing), 'job')} of {measures} gave another result than the stored one.")
    else:
        notice("No value differs from the stored one, times and memory apart.")


COMMANDS = {"run": run}
