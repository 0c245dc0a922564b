"""The commands that compare real networks with models: `validity`, `outliers`, `twin`, `predict` and `pick`."""

from collections.abc import Callable
from pathlib import Path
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
from extval_db.cli.read_flags import with_read_flags
from extval_db.errors import UsageError
from extval_db.progress import counted
from extval_db.readers.options import ReadOptions
from extval_db.rows import Row, Rows

Models = Annotated[str | None, typer.Option(metavar="SQL", help="A condition that chooses the grid's model graphs.")]
Metrics = Annotated[
    list[str] | None, typer.Option("--metric", "-m", metavar="LIST", help="Metrics, by name. [default: all]")
]


def _for_reading(format: str | None, output: Path | None) -> bool:
    """Whether to print a short table. Files and the other formats get every column, unrounded."""
    return format in (None, "table") and (output is None or str(output) == "-")


def _span(low: float | None, high: float | None, write: Callable[[float], str]) -> str | None:
    return None if low is None or high is None else f"{write(low)} to {write(high)}"


def _brief(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"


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
    if _for_reading(format, output):
        _print_scores(rows, by)
    else:
        print_rows(rows, format, output)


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
    if _for_reading(format, output):
        short = (
            row
            | {"score": round(row["score"], 1), "reason": "beyond the grid; " * (not row["reached"]) + row["reason"]}
            for row in rows
        )
        rows = Rows.from_dicts(("name", "observed", "expected", "score", "reason"), short)
    print_rows(rows, format, output)


def twin(
    names: Names = None,
    where: Where = None,
    variant: Annotated[
        str | None, typer.Option(metavar="degrees|power-law", help="Where the weights come from. [default: degrees]")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives another twin.")] = 1,
    jobs: Jobs = None,
    timeout: Timeout = 1800,
    memory: Memory = None,
    retry: Annotated[bool, typer.Option("--retry", help="Fit again where a fit has failed.")] = False,
    dry_run: DryRun = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Fit a model graph to each real network: same size, degree, heterogeneity and locality.

    Twins are saved as they finish. It prints the new ones that fell short, or with --format or -o every network.

    Example: extval twin --where in_study && extval run && extval validity
    """
    settings: dict[str, Any] = {
        "variant": variant,
        "seed": seed,
        "jobs": jobs,
        "timeout": timeout,
        "memory": memory,
        "retry": retry,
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
        if missed := [row for row in new if not row["reached"]]:
            notice("The model does not reach these:")
            print_rows(Rows.from_dicts(("twin_of", "heterogeneity_error", "locality_error"), missed))
        if failed := [row for row in rows if row["status"] in ("timeout", "memory", "error")]:
            print_rows(Rows.from_dicts(("twin_of", "status", "message"), failed))
    if reached := [value for value in rows.column("reached") if value is not None]:
        notice(
            f"Within 0.05 in locality and 0.1 in heterogeneity: {sum(reached):,} of {counted(len(reached), 'twin')}."
        )
    if new:
        notice("`extval run` measures the new twins.")
    conclude(rows, "network")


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
    if not _for_reading(format, output):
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
        | {interval: _span(row["low"], row["high"], _brief), "coverage": row["coverage"] and round(row["coverage"], 2)}
        for row in known
    )
    costs = [(row["column"], _brief(row["cost"]), _span(row["cost_low"], row["cost_high"], _brief)) for row in known]
    print_rows(Rows.from_dicts(("metric", "expected", interval, "coverage", "grid"), values))
    for table in (
        Rows(("cost", "expected", interval), costs),
        Rows(("nearest", *found.nearest.columns[1:]), found.nearest.tuples),
    ):
        if table:
            print()
            print_rows(table)


def pick(
    count: Annotated[int | None, typer.Argument(metavar="K", help="How many networks.", show_default=False)] = None,
    where: Where = None,
    gaps: Annotated[bool, typer.Option("--gaps", help="List only the regions that no real network covers.")] = False,
    instance_space: Annotated[
        bool, typer.Option("--instance-space", help="Give instances, source, feature_* and algo_*; without K, of all.")
    ] = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Pick K real networks that spread over the map, and show where the map is empty.

    Each row is the network farthest from those above it, so the first rows are a benchmark set too.

    Example: extval pick 12 --where "m < 1000000"
    """
    if gaps == (count is not None or instance_space):
        raise UsageError("Give the number of networks, as in `extval pick 12`, or --gaps alone.")
    catalog = open_catalog(db)
    if gaps:
        print_rows(catalog.gaps(where=where), format, output)
        return
    rows = catalog.pick(count, where=where, instance_space=instance_space)
    print_rows(rows, format or ("csv" if instance_space and output is None else None), output)
    if rows and not instance_space and _for_reading(format, output) and (empty := catalog.gaps(where=where)):
        lines = [
            (
                *(_span(row[f"{axis}_from"], row[f"{axis}_to"], _brief) for axis in ("heterogeneity", "locality")),
                row["models"],
            )
            for row in empty
        ]
        print(f"\nNo real network lies in {sum(empty.column('share')):.0%} of the map:")
        print_rows(Rows(("heterogeneity", "locality", "model graphs"), lines))


COMMANDS = {"validity": validity, "outliers": outliers, "twin": twin, "predict": predict, "pick": pick}
