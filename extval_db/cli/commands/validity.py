"""`extval validity`."""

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
from extval_db.cli.scoring import Metrics, Models, for_reading
from extval_db.rows import Row, Rows
from extval_db.support.progress import counted


def _score(row: Row, name: str) -> str | None:
    if row[name] is None:
        return None
    reach = max(row[f"{name}_high"] - row[name], row[name] - row[f"{name}_low"])
    return f"{row[name]:5.2f}±{reach:.2f}"


def _print_scores(rows: Rows, by: str | None) -> None:
    """Print a block per metric, since its name would take a quarter of each line."""
    columns = ("metric/predictor", "networks", "spearman", "mae", "skill", "reached", "verdict")
    lines: list[Row] = []
    remarks = []
    for row in rows:
        title = f"{row[by] or f'no {by}'}: {row['metric']}" if by else row["metric"]
        if row["predictor"] == "grid":
            lines.append({columns[0]: title})
            remarks += [(row["diagnosis"], title)] if row["diagnosis"] else []
        stopped = [(row["censored"] * (row["predictor"] == "grid"), "real network")]
        stopped.append((row["censored_models"], "twin" if row["predictor"] == "twin" else "model graph"))
        remarks += [("over a limit, so not scored", f"{title} on {counted(*pair)}") for pair in stopped if pair[0]]
        lines.append(
            row
            | {columns[0]: f"  {row['predictor']}", "spearman": _score(row, "spearman"), "skill": _score(row, "skill")}
            | {"mae": row["mae"] and float(f"{row['mae']:.2g}"), "reached": row["reached"] and round(row["reached"], 2)}
        )
    print_rows(Rows.from_dicts(columns, lines))
    for remark in dict.fromkeys(remark for remark, _ in remarks):
        notice(f"{remark.capitalize()}: {', '.join(title for said, title in remarks if said == remark)}.")
    if any(value is not None for value in rows.column("mae")):
        notice("± spans the 95% bootstrap interval; --format csv has every column.")


def validity(
    names: Annotated[list[str] | None, typer.Argument(metavar="[METRIC]...", help="[default: all]")] = None,
    metrics: Metrics = None,
    where: Where = None,
    by: Annotated[str | None, typer.Option(metavar="collection|tag", help="Score each of these apart.")] = None,
    models: Models = None,
    variant: Annotated[str | None, typer.Option(metavar="NAME", help="Which twins to score.")] = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Score how well the models predict each metric on real networks.

    The predictors are the model graphs nearby on the map (grid), a network's own twin, and the other real networks
    nearby. spearman scores the trend, mae the value; skill is 1 for no error and 0 for that of guessing the median.
    --where chooses real networks, and leaves the grid whole.

    Example: extval validity bibfs_exponent --where "n > 1000" --by collection
    """
    wanted = comma_list(names) + comma_list(metrics)
    rows = open_catalog(db).validity(wanted, where=where, by=by, models=models, variant=variant)
    if for_reading(format, output):
        _print_scores(rows, by)
    else:
        print_rows(rows, format, output)


COMMANDS = {"validity": validity}
