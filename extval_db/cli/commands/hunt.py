"""`extval hunt`."""

from typing import Annotated, Any

import typer

from extval_db.cli.commands.generate import number_or_text
from extval_db.cli.figure_options import Labels, NoTitle, Plot, Width
from extval_db.cli.options import Db, Format, Jobs, Memory, Output, Tags, comma_list, open_catalog
from extval_db.cli.output import notice, print_rows, progress_display
from extval_db.cli.scoring import Axes, for_reading, print_prose
from extval_db.errors import UsageError
from extval_db.rows import Rows

_SHOWN_ROWS = 5


def hunt(
    column: Annotated[str, typer.Argument(metavar="COLUMN", help="A cost, or its measure or metric.")],
    model: Annotated[str, typer.Option(metavar="NAME", help="One of `extval model list`.")] = "girg",
    n: Annotated[int, typer.Option("--n", metavar="N", help="Vertices of every sample.")] = 1000,
    samples: Annotated[int, typer.Option(metavar="K", help="How many graphs to make in all.")] = 120,
    seed: Annotated[int, typer.Option(metavar="S", help="Another seed gives another hunt.")] = 1,
    versus: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Seek the greatest loss to this one, or answers that differ.")
    ] = None,
    between: Annotated[
        str | None, typer.Option(metavar="LOW..HIGH", help="Seek a varied set with values in this range.")
    ] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option("--param", metavar="KEY=LOW..HIGH", help="A range, a comma list of choices, or a fixed value."),
    ] = None,
    higher_is_better: Annotated[
        bool | None,
        typer.Option("--higher-is-better/--lower-is-better", help="[default: as the measure declares]"),
    ] = None,
    tags: Tags = None,
    jobs: Jobs = None,
    timeout: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="Time limit for each job. [default: 60, or twice the end of a range of seconds]"
        ),
    ] = None,
    memory: Memory = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
    ] = None,
    axes: Axes = None,
    plot: Plot = None,
    width: Width = None,
    labels: Labels = None,
    no_title: NoTitle = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Search a model's parameters for the graphs with the worst value.

    A time-out is the hardest outcome, and the best settings are tried again with new seeds. The samples are stored with
    the tag hunted, which keeps them out of every score. The same command resumes an interrupted hunt.

    Example: extval hunt ifub_hd_bfs --n 500 --param degree=5..30 --plot hunt.png
    """
    with progress_display("Hunting") as progress:
        rows = open_catalog(db).hunt(
            column,
            model=model,
            n=n,
            samples=samples,
            seed=seed,
            versus=versus,
            between=between,
            parameters=_parameters(model, parameters or []),
            higher_is_better=higher_is_better,
            tags=tags,
            jobs=jobs,
            timeout="auto" if timeout is None else timeout,
            memory=memory,
            scheduler=scheduler,
            axes=axes,
            plot=plot,
            width=width,
            labels=labels,
            titled=not no_title,
            progress=progress,
        )
    if for_reading(format, output):
        print_rows(Rows.from_dicts(("name", "value", "status", "hard", "n", "m"), rows[:_SHOWN_ROWS]))
        for paragraph in rows[0]["finding"].split("\n"):
            print()
            print_prose(paragraph)
    else:
        print_rows(rows, format, output)
    if plot:
        notice(f"Wrote {plot}.")


def _parameters(model: str, texts: list[str]) -> dict[str, Any]:
    """An own model gets its values as text, and reads them by the types of its defaults."""
    from extval_db.models.registry import builtin_model

    given: dict[str, Any] = {}
    for key, equals, text in (one.partition("=") for one in texts):
        values = [number_or_text(part) if builtin_model(model) else part for part in comma_list([text])]
        if not (key and equals and values):
            raise UsageError("--param takes KEY=LOW..HIGH, KEY=V1,V2 or KEY=VALUE, such as degree=5..50.")
        if (key := key.strip().replace("-", "_")) in given:
            raise UsageError(f"{key} is given twice.")
        given[key] = values if len(values) > 1 else values[0]
    return given


COMMANDS = {"hunt": hunt}
