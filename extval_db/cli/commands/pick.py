"""`extval pick`."""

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
from extval_db.cli.output import print_rows
from extval_db.cli.scoring import Axes, brief, for_reading, print_prose, span
from extval_db.errors import UsageError
from extval_db.rows import Rows


def pick(
    count: Annotated[int | None, typer.Argument(metavar="K", help="How many networks.", show_default=False)] = None,
    where: Where = None,
    typical: Annotated[bool, typer.Option("--typical", help="Pick a set whose mean stands for that of all.")] = False,
    measures: Annotated[
        list[str] | None,
        typer.Option("--measure", "-m", metavar="LIST", help="With --typical: those that matter most."),
    ] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="With --typical: what the measures may take, in place of K.")
    ] = None,
    gaps: Annotated[bool, typer.Option("--gaps", help="List only the regions that no real network covers.")] = False,
    instance_space: Annotated[
        bool, typer.Option("--instance-space", help="Give instances, source, feature_* and algo_*; without K, of all.")
    ] = False,
    axes: Axes = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Pick K real networks that spread over the map, or whose mean stands for all.

    Each row is the network farthest from those above it, so the first rows are a benchmark set too. Such a set is for
    coverage; for averages, use --typical.

    Example: extval pick 12 --where "m < 1000000"

    Example: extval pick 10 --typical --measure ifub_hd,ifub_4sweep
    """
    if gaps == (count is not None or instance_space or typical or budget is not None):
        raise UsageError("Give the number of networks, as in `extval pick 12`, or --gaps alone.")
    catalog = open_catalog(db)
    if gaps:
        print_rows(catalog.gaps(where=where, axes=axes), format, output)
        return
    rows = catalog.pick(
        count,
        where=where,
        instance_space=instance_space,
        axes=axes,
        typical=typical,
        measures=comma_list(measures),
        budget=budget,
    )
    if typical and rows and not instance_space and for_reading(format, output):
        print_rows(Rows.from_dicts([name for name in rows.columns if name not in ("error_ratio", "finding")], rows))
        print()
        print_prose(rows[0]["finding"])
        return
    print_rows(rows, format or ("csv" if instance_space and output is None else None), output)
    is_read = rows and not instance_space and for_reading(format, output)
    if is_read:
        print("\nThis set is for coverage, and not for averages. --typical picks one for those.")
    if is_read and (empty := catalog.gaps(where=where, axes=axes)):
        sides = catalog.map(axes).columns
        lines = [
            (
                *(span(row[f"{axis}_from"], row[f"{axis}_to"], brief) for axis in sides),
                row["models"],
            )
            for row in empty
        ]
        print(f"\nNo real network lies in {sum(empty.column('share')):.0%} of the map:")
        print_rows(Rows((*sides, "model graphs"), lines))


COMMANDS = {"pick": pick}
