"""`extval outliers`."""

from typing import Annotated

import typer

from extval_db.cli.options import Db, Format, Output, Where, open_catalog
from extval_db.cli.output import notice, print_rows
from extval_db.cli.scoring import Axes, GroupBy, Models, Variant, for_reading
from extval_db.rows import Row, Rows

_SOURCES = {"grid": "the five nearest dots of the grid", "twin": "the network's twin", "real": "its real neighbours"}


def outliers(
    metric: Annotated[str, typer.Argument(metavar="METRIC", help="A metric, such as bibfs_exponent.")],
    where: Where = None,
    limit: Annotated[int, typer.Option(metavar="N", min=0, help="How many to show; 0 for all.")] = 20,
    against: Annotated[
        str | None, typer.Option(metavar="grid|twin|real", help="[default: twin if most have one, else grid]")
    ] = None,
    models: Models = None,
    variant: Variant = None,
    axes: Axes = None,
    group_by: GroupBy = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Rank the real networks that a predictor misses most.

    reason names the properties in which a network differs from the graphs that made the prediction, with their median
    in brackets. A time-out is listed where an easy run was expected.

    Example: extval outliers bibfs_exponent --against grid --limit 10
    """
    rows = open_catalog(db).outliers(
        metric,
        where=where,
        limit=limit or None,
        models=models,
        against=against,
        axes=axes,
        variant=variant,
        group_by=group_by,
    )
    if not for_reading(format, output):
        print_rows(rows, format, output)
        return
    print_rows(Rows.from_dicts(("name", "observed", "expected", "residual", "reason"), map(_short, rows)))
    if rows and (sources := _SOURCES.get(rows[0]["predictor"])):
        notice(f"Expected values, and those in brackets, come from {sources}.")


def _short(row: Row) -> Row:
    short = dict(row)
    if row["residual"] is not None:
        short["residual"] = float(f"{row['residual']:.2g}")
    if row["status"] != "ok" or row["expects_timeout"]:
        least = short["residual"] or 0
        sign = "≥" if least > 0 else "≤"
        short["residual"] = f"{sign} {least:g}" if least else ""
        short |= {"observed": row["status"]} if row["status"] != "ok" else {"expected": "over the limit"}
    unreached = "its twin fits poorly; " if row["predictor"] == "twin" else "out of reach; "
    return short | {"reason": unreached * (not row["reached"]) + row["reason"]}


COMMANDS = {"outliers": outliers}
