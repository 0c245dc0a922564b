"""`extval validity`."""

from pathlib import Path
from typing import Annotated

import typer

from extval_db.cli.options import Db, Format, Output, Where, comma_list, open_catalog
from extval_db.cli.output import notice, print_rows
from extval_db.cli.scoring import GroupBy, Metrics, Models, Variant, for_reading, is_latex, print_prose, wrapped
from extval_db.rows import Rows
from extval_db.support.progress import counted


def validity(
    names: Annotated[list[str] | None, typer.Argument(metavar="[METRIC]...", help="[default: all]")] = None,
    metrics: Metrics = None,
    where: Where = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Score each collection, tag or metadata value apart, or rank by model."),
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
    if all_columns or not (is_latex(format, output) or for_reading(format, output)):
        print_rows(rows, format, output)
    elif is_latex(format, output):
        _print_for_a_paper(rows, output)
    else:
        _print_blocks(rows)


def _print_for_a_paper(rows: Rows, output: Path | None) -> None:
    from extval_db.analysis.scoring.summary import latex_table
    from extval_db.output.safe_writing import write_whole

    if output is None or str(output) == "-":
        print(latex_table(rows), end="")
    else:
        write_whole(output, latex_table(rows))
        notice(f"Wrote {counted(len(rows), 'row')} to {output}.")


def _print_blocks(rows: Rows) -> None:
    from extval_db.analysis.scoring.summary import GLOSS, blocks_of, is_measured, short_row

    blocks, unmeasured, separator = blocks_of(rows), [], ""
    for part, block in blocks:
        first, lines = block[0], [short_row(row) for row in block]
        if len(blocks) > 1 and not is_measured(block):
            unmeasured.append(part + first["metric"])
            continue
        in_words = "" if first["title"] == first["metric"] else f", {first['title']}"
        print(separator, end="")
        separator = "\n"
        print_prose(f"{part}{first['metric']}{in_words}")
        for finding in filter(None, (row["finding"] for row in block)):
            print_prose(finding)
        print_rows(Rows.from_dicts(lines[0], lines))
    if unmeasured:
        notice("\n" + wrapped(f"No values yet: {', '.join(unmeasured)}."))
    if any(value is not None for value in rows.column("spearman")):
        bias = " bias is the median of expected less observed, or their ratio (×)." * ("bias" in lines[0])
        notice("\n" + wrapped(f"{GLOSS}{bias} --format csv has every column."))


COMMANDS = {"validity": validity}
