"""`extval outliers`."""

from typing import Annotated

import typer

from extval_db.cli.options import (
    Db,
    Format,
    Output,
    Where,
    open_catalog,
)
from extval_db.cli.output import print_rows
from extval_db.cli.scoring import Models, for_reading
from extval_db.rows import Rows


def outliers(
    metric: Annotated[str, typer.Argument(metavar="METRIC", help="A metric, such as bibfs_exponent.")],
    where: Where = None,
    limit: Annotated[int, typer.Option(metavar="N", min=0, help="How many to show; 0 for all.")] = 20,
    models: Models = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Rank the real networks that the model grid predicts worst.

    score is the residual in robust standard deviations. reason names the properties in which a network differs most
    from its real neighbours on the map, with their median in brackets.

    Example: extval outliers bibfs_exponent --limit 10
    """
    rows = open_catalog(db).outliers(metric, where=where, limit=limit or None, models=models)
    if for_reading(format, output):
        short = (
            row
            | {"score": round(row["score"], 1), "reason": "beyond the grid; " * (not row["reached"]) + row["reason"]}
            for row in rows
        )
        rows = Rows.from_dicts(("name", "observed", "expected", "score", "reason"), short)
    print_rows(rows, format, output)


COMMANDS = {"outliers": outliers}
