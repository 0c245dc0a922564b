"""`extval scaling`."""

from typing import Annotated

import typer

from extval_db.cli.figure_options import Labels, NoTitle, Plot, Width
from extval_db.cli.options import Db, Format, Output, Where, comma_list, open_catalog
from extval_db.cli.output import notice, print_rows
from extval_db.cli.scoring import GroupBy, for_reading, is_latex, print_prose
from extval_db.rows import Row, Rows


def scaling(
    column: Annotated[str, typer.Argument(metavar="COLUMN", help="A cost, or its measure or metric.")],
    where: Where = None,
    by: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="Fit each value of these columns, or each tag, apart.")
    ] = None,
    against: Annotated[str, typer.Option(metavar="m|n", help="The size.")] = "m",
    group_by: GroupBy = None,
    plot: Plot = None,
    width: Width = None,
    labels: Labels = None,
    no_title: NoTitle = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Fit how a cost grows with the size of the graph, and test whether that is a power law.

    The test fits the smaller graphs alone; holdout is how many times as much the larger ones cost as that fit
    predicts. A time-out counts as a lower bound, and a start-up cost is fitted too. --where chooses graphs of any kind.

    Example: extval scaling bibfs_cost --where "model = 'er'" --plot growth.pdf
    """
    rows = open_catalog(db).scaling(
        column,
        where=where,
        by=comma_list(by),
        against=against,
        group_by=group_by,
        plot=plot,
        width=width,
        labels=labels,
        titled=not no_title,
    )
    keys = rows.columns[: rows.columns.index("column")]
    if for_reading(format, output) or is_latex(format, output):
        lines = [{key: row[key] for key in keys} | _short(row) for row in rows]
        print_rows(Rows.from_dicts(lines[0], lines), format, output)
    else:
        print_rows(rows, format, output)
    for row in rows if for_reading(format, output) else ():
        if row["note"]:
            series = ", ".join(str(row[key]) for key in keys if row[key] is not None)
            print_prose(f"{series}: {row['note']}" if series else row["note"])
    if plot:
        notice(f"Wrote {plot}.")


def _short(row: Row) -> Row:
    exponent = None if row["exponent"] is None else f"{row['exponent']:z.2f}"
    if row["exponent_low"] is not None:
        high = "no bound" if row["exponent_high"] is None else f"{row['exponent_high']:z.2f}"
        exponent = f"{exponent} ({row['exponent_low']:z.2f}, {high})"
    return {
        "networks": row["networks"],
        "time-outs": row["censored"],
        row["against"]: f"{row['smallest']:,} to {row['largest']:,}",
        "exponent (95%)": exponent,
        "holdout": None if row["holdout_ratio"] is None else f"×{row['holdout_ratio']:.3g}",
        "verdict": row["verdict"],
    }


COMMANDS = {"scaling": scaling}
