"""`extval pick`."""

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
from extval_db.cli.scoring import Axes, brief, for_reading, span
from extval_db.errors import UsageError
from extval_db.rows import Rows


def pick(
    count: Annotated[int | None, typer.Argument(metavar="K", help="How many networks.", show_default=False)] = None,
    where: Where = None,
    gaps: Annotated[bool, typer.Option("--gaps", help="List only the regions that no real network covers.")] = False,
    instance_space: Annotated[
        bool, typer.Option("--instance-space", help="Give instances, source, feature_* and algo_*; without K, of all.")
    ] = False,
    axes: Axes = None,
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
        print_rows(catalog.gaps(where=where, axes=axes), format, output)
        return
    rows = catalog.pick(count, where=where, instance_space=instance_space, axes=axes)
    print_rows(rows, format or ("csv" if instance_space and output is None else None), output)
    shows_gaps = rows and not instance_space and for_reading(format, output)
    if shows_gaps and (empty := catalog.gaps(where=where, axes=axes)):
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
