"""The flags that override how files are read."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from extval_db.cli.format_help import READ_FORMATS
from extval_db.errors import UsageError
from extval_db.readers.options import Limits, ReadOptions
from extval_db.support.sizes import format_size, parse_size

_LIMITS = Limits()


def _read_options(
    input_format: Annotated[str | None, typer.Option(metavar="NAME", help=f"{READ_FORMATS}.")] = None,
    columns: Annotated[str | None, typer.Option(metavar="A,B", help="Endpoint columns: names, or from 1.")] = None,
    header: Annotated[bool | None, typer.Option("--header/--no-header", help="Whether the table has one.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="Text encoding, such as cp1252.")] = None,
    delimiter: Annotated[str | None, typer.Option(metavar="CHAR", help="A character, tab or space.")] = None,
    bipartite: Annotated[bool, typer.Option("--bipartite", help="The two columns have separate ids.")] = False,
    one_mode: Annotated[bool, typer.Option("--one-mode", help="Row i and column i are one vertex.")] = False,
    weight: Annotated[str | None, typer.Option(metavar="COLUMN", help="The weights: a name, or from 1.")] = None,
    directed: Annotated[bool, typer.Option("--directed", help="Each pair is an arc.")] = False,
    repeated: Annotated[str | None, typer.Option(metavar="min|max|sum", help="Weight of a repeated edge.")] = None,
    member: Annotated[str | None, typer.Option(metavar="GLOB", help="Archive members, sheet or array.")] = None,
    missing: Annotated[str | None, typer.Option(metavar="TEXT", help="Skip rows with this as an end.")] = None,
    max_unpacked: Annotated[str, typer.Option(metavar="SIZE", help="Limit on unpacked size.")] = format_size(
        _LIMITS.unpacked_bytes
    ),
    max_nesting: Annotated[int, typer.Option(metavar="N", help="Limit on nested archives.")] = _LIMITS.archive_depth,
    max_line: Annotated[str, typer.Option(metavar="SIZE", help="Limit on line length.")] = format_size(
        _LIMITS.line_length
    ),
    max_vertices: Annotated[int, typer.Option(metavar="N", help="Limit on declared vertices.")] = _LIMITS.vertices,
) -> ReadOptions:
    first, comma, second = (columns or "").partition(",")
    if columns is not None and (not comma or "," in second):
        raise UsageError("--columns takes two header names or positions, such as from,to or 2,3.")
    return ReadOptions(
        format=input_format,
        columns=(first, second) if columns else None,
        header=header,
        encoding=encoding,
        delimiter=delimiter,
        bipartite=bipartite,
        member=member,
        limits=Limits(parse_size(max_unpacked), max_nesting, parse_size(max_line), max_vertices),
        missing=missing,
        weight=weight,
        directed=directed,
        repeated=repeated,  # type: ignore[arg-type]
        one_mode=one_mode,
    )


def with_read_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Offer these flags in place of the command's parameter `options`."""
    flags = inspect.signature(_read_options).parameters
    own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "options"]

    @functools.wraps(command)
    def with_flags(**values: Any) -> None:
        options = _read_options(**{name: values.pop(name) for name in flags})
        command(options=options, **values)

    with_flags.__signature__ = inspect.Signature([*own, *flags.values()])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in [*own, *flags.values()]}
    return with_flags
