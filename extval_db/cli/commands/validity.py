"""`extval validity`."""

import itertools
from typing import Annotated

import typer

from extval_db.cli.options import Db, Format, Output, Where, comma_list, open_catalog
from extval_db.cli.output import notice, print_rows
from extval_db.cli.scoring import GroupBy, Metrics, Models, Variant, for_reading, is_latex, print_prose
from extval_db.rows import Row, Rows


def validity(
    names: Annotated[list[str] | None, typer.Argument(metavar="[METRIC]...", help="[default: all]")] = None,
    metrics: Metrics = None,
    where: Where = None,
    by: Annotated[
        str | None, typer.Option(metavar="collection|tag|model", help="Score each of these apart; models are ranked.")
    ] = None,
    models: Models = None,
    variant: Variant = None,
    axes: Annotated[
        str | None, typer.Option(metavar="X,Y|auto", help="The map's columns; auto finds the best pairs for a metric.")
    ] = None,
    group_by: GroupBy = None,
    predictors: Annotated[
        list[str] | None,
        typer.Option("--predictor", metavar="LIST", help="There is also learned. [default: grid,twin,real,size]"),
    ] = None,
    list_groups: Annotated[bool, typer.Option("--groups", help="List the groups of related networks instead.")] = False,
    all_columns: Annotated[bool, typer.Option("--all-columns", help="Every column, also in a table or LaTeX.")] = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Say how well random graphs predict each metric on real networks.

    The predictors are the model graphs nearby on the map (grid), a network's own twin, unrelated real networks nearby,
    and size alone. Each is judged by what it adds to size. --where chooses real networks, and leaves the grid whole.

    Example: extval validity bibfs_exponent --where "n > 1000" --by collection
    """
    catalog = open_catalog(db)
    if list_groups:
        print_rows(catalog.groups(where=where, group_by=group_by), format, output)
        return
    rows = catalog.validity(
        comma_list(names) + comma_list(metrics),
        where=where,
        by=by,
        models=models,
        variant=variant,
        axes=axes,
        group_by=group_by,
        predictors=comma_list(predictors),
    )
    for_a_paper = is_latex(format, output)
    if all_columns or not (for_a_paper or for_reading(format, output)):
        print_rows(rows, format, output)
    elif for_a_paper:
        print_rows(_for_a_paper(rows, by), format, output)
    else:
        _print_blocks(rows, by)


def _short(row: Row) -> Row:
    """Return the few columns that a reader needs."""
    from extval_db.analysis.scoring.findings import bias_text

    adds = (
        row["spearman_adjusted"] is not None
        and row["predictor"] != "size"
        and row["verdict"] != "size alone explains it"
    )
    who = next(name for name in ("model", "axes", "predictor") if name in row)
    short = {who: row[who], "networks": row["networks"], "spearman": _two(row["spearman"])}
    interval = f"({_two(row['spearman_adjusted_low'])}, {_two(row['spearman_adjusted_high'])})"
    short["beyond size (95%)"] = f"{row['spearman_adjusted']:z5.2f} {interval}" if adds else None
    if who == "model":
        short["reached"] = None if row["reached"] is None else f"{row['reached']:4.0%}"
    else:
        short["skill over size"] = _two(row["skill_over_size"]) if adds else None
    return short | {"bias": bias_text(row), "verdict": row["verdict"]}


def _two(value: float | None) -> str | None:
    return None if value is None else f"{value:z.2f}"


def _part(row: Row, by: str | None) -> str:
    if by is None or by == "model":
        return ""
    part = row[by] or f"no {by}"
    return f"{part}: "


def _for_a_paper(rows: Rows, by: str | None) -> Rows:
    lines = []
    for _, block in itertools.groupby(rows, lambda row: (_part(row, by), row["metric"])):
        for number, row in enumerate(block):
            title = _part(row, by) + row["title"].removeprefix("the ")
            lines.append({"metric": None if number else title} | _short(row))
    return Rows.from_dicts(lines[0] if lines else ["metric"], lines)


def _print_blocks(rows: Rows, by: str | None) -> None:
    blocks = [list(some) for _, some in itertools.groupby(rows, lambda row: (_part(row, by), row["metric"]))]
    unmeasured = [block for block in blocks if not any(row["networks"] or row["censored"] for row in block)]
    unmeasured = unmeasured if len(blocks) > 1 else []
    for number, block in enumerate(block for block in blocks if block not in unmeasured):
        first, lines = block[0], [_short(row) for row in block]
        in_words = "" if first["title"] == first["metric"] else f", {first['title']}"
        print("\n" * bool(number), end="")
        print_prose(f"{_part(first, by)}{first['metric']}{in_words}")
        print_rows(Rows.from_dicts(lines[0], lines))
        for row in block:
            if row["finding"]:
                print_prose(row["finding"])
    if unmeasured:
        notice(f"\nNo values yet: {', '.join(_part(block[0], by) + block[0]['metric'] for block in unmeasured)}.")
    if any(value is not None for value in rows.column("spearman")):
        notice("\nbias is the median of expected less observed, or their ratio (×). --format csv has every column.")


COMMANDS = {"validity": validity}
