"""`extval predict`."""

from typing import TYPE_CHECKING, Annotated

import typer

from extval_db.cli.options import Db, Format, Output, Where, comma_list, open_catalog
from extval_db.cli.output import notice, print_rows, progress_display
from extval_db.cli.read_flags import with_read_flags
from extval_db.cli.scoring import Metrics, Models, brief, for_reading, print_prose, span
from extval_db.errors import InputError
from extval_db.readers.options import ReadOptions
from extval_db.rows import Row, Rows

if TYPE_CHECKING:
    from extval_db.analysis.prediction.predict import Prediction


@with_read_flags
def predict(
    options: ReadOptions,
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Graph files or folders, or - for stdin.")],
    metrics: Metrics = None,
    where: Where = None,
    models: Models = None,
    level: Annotated[float, typer.Option(metavar="SHARE", help="How often an interval should hold.")] = 0.9,
    nearest: Annotated[int, typer.Option(metavar="N", min=0, help="How many real networks to name.")] = 5,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Predict the costs of new graphs, without running the algorithms.

    The values are learned from the catalog's real networks. spearman says how well that worked on networks that were
    held out, and features names the properties that mattered. Nothing is stored.

    Example: extval predict new-network.mtx
    """
    refused: list[InputError] = []
    with progress_display("Measuring") as progress:
        found = open_catalog(db).predict_many(
            files,
            comma_list(metrics),
            where=where,
            models=models,
            level=level,
            count=nearest,
            options=options,
            refused=refused.append,
            progress=progress,
        )
    if found and not for_reading(format, output):
        rows = [row | _of_the_graph(one) for one in found for row in one.costs]
        print_rows(Rows.from_dicts(rows[0], rows), format, output)
    else:
        for number, one in enumerate(found):
            print("\n" * bool(number), end="")
            _print_prediction(one, f"{100 * level:g}% interval")
    for error in refused:
        notice(f"Error: {error}")
    if not found and not refused:
        notice("Error: there is no graph among these files.")
    if refused or not found:
        raise typer.Exit(1)


def _of_the_graph(one: "Prediction") -> Row:
    place = {"heterogeneity": one.heterogeneity, "locality": one.locality}
    return place | {"nearest": one.nearest.column("name"), "name": one.name, "n": one.n, "m": one.m}


def _print_prediction(one: "Prediction", interval: str) -> None:
    across = "undefined" if one.heterogeneity is None else f"{one.heterogeneity:.3f}"
    print_prose(f"{one.name}: {one.n:,} vertices, {one.m:,} edges, heterogeneity {across}, locality {one.locality:.3f}")
    lines = [
        {
            "cost": row["column"],
            "expected": ("likely over the limit: " if (row["timeout_risk"] or 0) > 0.5 else "") + write(row["cost"]),
            interval: "cannot be told" if row["unlike"] else span(row["cost_low"], row["cost_high"], write),
            "spearman": row["spearman"] and round(row["spearman"], 2),
            "features": row["features"] or "the grid",
        }
        for row in one.costs
        if row["cost"] is not None
        for write in ["{:,.0f}".format if row["is_count"] else brief]
    ]
    print_rows(Rows.from_dicts(("cost", "expected", interval, "spearman", "features"), lines))
    if one.nearest:
        print_prose(f"Nearest on the map: {', '.join(one.nearest.column('name'))}")


COMMANDS = {"predict": predict}
