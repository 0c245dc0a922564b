"""`extval predict`."""

from typing import Annotated

import typer

from extval_db.cli.options import (
    Db,
    Format,
    Output,
    Where,
    comma_list,
    open_catalog,
)
from extval_db.cli.output import notice, print_rows
from extval_db.cli.read_flags import with_read_flags
from extval_db.cli.scoring import Metrics, Models, brief, for_reading, span
from extval_db.readers.options import ReadOptions
from extval_db.rows import Rows


@with_read_flags
def predict(
    options: ReadOptions,
    file: Annotated[str, typer.Argument(metavar="FILE", help="A graph file, or - for stdin.")],
    metrics: Metrics = None,
    where: Where = None,
    models: Models = None,
    level: Annotated[float, typer.Option(metavar="SHARE", help="How often an interval should hold.")] = 0.9,
    nearest: Annotated[int, typer.Option(metavar="N", min=0, help="How many real networks to name.")] = 5,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Place a graph on the map, and predict its costs without running the algorithms.

    The values come from the real networks nearby; grid is what the model graphs say. coverage is how often such an
    interval held for networks that it had not seen. Nothing is stored.

    Example: extval predict new-network.mtx
    """
    found = open_catalog(db).predict(
        file, comma_list(metrics), where=where, models=models, level=level, count=nearest, options=options
    )
    place = {"heterogeneity": found.heterogeneity, "locality": found.locality}
    shown = ", ".join(f"{name} {'undefined' if value is None else f'{value:.3f}'}" for name, value in place.items())
    notice(f"{found.name}: {found.n:,} vertices, {found.m:,} edges, {shown}.")
    if not for_reading(format, output):
        shared = place | {"nearest": found.nearest.column("name")}
        print_rows(
            Rows.from_dicts((*found.costs.columns, *shared), (row | shared for row in found.costs)), format, output
        )
        return
    interval = f"{100 * level:g}% interval"
    known = [row for row in found.costs if row["expected"] is not None]
    values = (
        row
        | {name: row[name] and float(f"{row[name]:.3g}") for name in ("expected", "grid")}
        | {interval: span(row["low"], row["high"], brief), "coverage": row["coverage"] and round(row["coverage"], 2)}
        for row in known
    )
    costs = [(row["column"], brief(row["cost"]), span(row["cost_low"], row["cost_high"], brief)) for row in known]
    print_rows(Rows.from_dicts(("metric", "expected", interval, "coverage", "grid"), values))
    for table in (
        Rows(("cost", "expected", interval), costs),
        Rows(("nearest", *found.nearest.columns[1:]), found.nearest.tuples),
    ):
        if table:
            print()
            print_rows(table)


COMMANDS = {"predict": predict}
