"""Options that many commands share. Nothing here may import a heavy library: `--help` loads it."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from extval_db.errors import UsageError
from extval_db.support.flag_values import comma_list as comma_list

if TYPE_CHECKING:
    from extval_db.api import Catalog


class TableFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    markdown = "markdown"
    latex = "latex"


def _not_a_catalog(path: Path | None) -> Path | None:
    if path is not None and path.is_file():
        with path.open("rb") as file:
            if file.read(12)[8:] == b"DUCK":
                raise UsageError(f"{path} is a catalog. Write to another file.")
    return path


def output_option(help: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", callback=_not_a_catalog, help=help)


Db = Annotated[Path | None, typer.Option(metavar="PATH", help="The catalog. [default: $EXTVAL_DB or ./extval.duckdb]")]
Where = Annotated[str | None, typer.Option(metavar="SQL", help="A condition on the networks view.")]
Format = Annotated[TableFormat | None, typer.Option("--format", "-f", help="How to print the rows.")]
Output = Annotated[Path | None, output_option("Write the rows to a .csv, .json, .md, .tex or .parquet file.")]
Names = Annotated[list[str] | None, typer.Argument(metavar="[NAME]...", help="Networks, by name.", show_default=False)]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Say what would happen, and change nothing.")]
Collection = Annotated[str | None, typer.Option(metavar="NAME", help="The collection that the networks belong to.")]
Tags = Annotated[list[str] | None, typer.Option("--tag", metavar="TAG", help="A tag to give them; can be repeated.")]
Jobs = Annotated[int | None, typer.Option("--jobs", "-j", metavar="N", help="Worker processes. [default: all cores]")]
Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="Time limit for each job; inf for none.")]
MeasureTimeout = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS",
        help="Time limit for each job; inf for none. [default: 1800, less for built-in measures on small graphs]",
    ),
]
Memory = Annotated[str | None, typer.Option(metavar="SIZE", help="Memory limit for each job, such as 4G.")]
Mirror = Annotated[str | None, typer.Option(metavar="URL", help="A base URL to download from instead.")]


def command_group(**settings: Any) -> typer.Typer:
    # Plain help: drawing it with rich takes longer than the rest of the start-up.
    context = {"help_option_names": ["-h", "--help"], "max_content_width": 120}
    return typer.Typer(no_args_is_help=True, rich_markup_mode=None, context_settings=context, **settings)


def open_catalog(db: Path | None) -> "Catalog":
    from extval_db.api import Catalog

    return Catalog(db)
