"""The commands that draw: `plot` and `report`."""

from pathlib import Path
from typing import Annotated

import typer

from extval_db.cli.options import Db, Where, open_catalog, output_option
from extval_db.cli.output import notice


def plot(
    what: Annotated[str, typer.Argument(metavar="WHAT", help="A metric or a numeric column.")],
    output: Annotated[Path | None, output_option("A .html, .svg, .png, .pdf or .json file.")] = None,
    where: Where = None,
    extreme: Annotated[bool, typer.Option("--extreme", help="Also show heterogeneity outside [-1, 1.5].")] = False,
    db: Db = None,
) -> None:
    """Draw a metric on the map.

    Example: extval plot bibfs_exponent -o search.pdf
    """
    output = output or Path(f"{what}.html")
    open_catalog(db).plot(what, output, where=where, extreme=extreme)
    notice(f"Wrote {output}.")


def report(
    output: Annotated[Path, output_option("The page to write.")] = Path("extval-report.html"),
    where: Where = None,
    db: Db = None,
) -> None:
    """Write one page with the scores, the outliers and every figure. It works offline.

    Example: extval report -o report.html
    """
    notice(f"Wrote {open_catalog(db).report(output, where=where)}.")


COMMANDS = {"plot": plot, "report": report}
