"""`extval measure import`: results that were computed elsewhere."""

from pathlib import Path
from typing import Annotated

import typer

from extval_db.cli.options import Db, Format, Output, comma_list, open_catalog
from extval_db.cli.output import conclude, print_rows
from extval_db.rows import Rows
from extval_db.support.flag_values import bounds_by_key, scales_by_key, titles_by_key

_SCALES = "linear, log, relative_n, relative_m, exponent_n or exponent_m; KEY=SCALE for one value."
_SCALES += " [default: log for times, else linear]"


def import_results(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with networks and columns of numbers.")],
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The measure's name. [default: the heading]")] = None,
    scale: Annotated[list[str] | None, typer.Option(metavar="SCALE", help=_SCALES)] = None,
    network: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Where the networks are named. [default: by its contents]")
    ] = None,
    by: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Make a measure for each value, as for an algorithm.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="CHAR", help="The decimal mark, if it is in doubt.")] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The runs' limit; a time that reaches it is a time-out.")
    ] = None,
    title: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="What a sentence calls it; KEY=TEXT for one value.")
    ] = None,
    bounds: Annotated[
        list[str] | None, typer.Option(metavar="LOW,HIGH", help="The possible values; KEY=LOW,HIGH for one value.")
    ] = None,
    higher_is_better: Annotated[
        bool, typer.Option("--higher-is-better", help="Its values are a quality, not a cost.")
    ] = False,
    maximise: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="Higher is better for this one of its values.")
    ] = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Store results that were computed elsewhere. It prints the rows that were not taken.

    Each column of numbers becomes a measure, or one for each algorithm. Rows with a seed are averaged.

    Example: extval measure import timings.csv
    """
    rows = open_catalog(db).import_measure(
        file,
        name=name,
        scale=scales_by_key(scale),
        network=network,
        by=comma_list(by),
        sheet=sheet,
        decimal=decimal,
        time_limit=time_limit,
        bounds=bounds_by_key(bounds),
        higher_is_better=comma_list(maximise) + [""] * higher_is_better or None,
        title=titles_by_key(title),
    )
    left = Rows.from_dicts(rows.columns, (row for row in rows if row["status"] != "imported"))
    if format or output or left:
        print_rows(rows if format or output else left, format, output)
    conclude(rows, "row")
    if left:
        raise typer.Exit(1)
