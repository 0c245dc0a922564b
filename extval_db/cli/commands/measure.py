"""`extval measure`: users' own algorithms."""

from typing import Annotated, Any

import typer

from extval_db.cli.commands.importing import import_results
from extval_db.cli.format_help import WRITTEN_FORMATS
from extval_db.cli.options import Db, Format, Output, comma_list, command_group, open_catalog
from extval_db.cli.output import ask, notice, print_rows
from extval_db.errors import UsageError
from extval_db.rows import Rows
from extval_db.support.flag_values import bounds_by_key, parameters_and_sweep, scales_by_key, titles_by_key
from extval_db.support.progress import counted

_SHOWN = ("name", "kind", "state", "columns", "parameters", "source")
_SCALES = "linear, log, relative_n, relative_m, exponent_n or exponent_m; KEY=SCALE for one value. [default: linear]"
Scale = Annotated[list[str] | None, typer.Option(metavar="SCALE", help=_SCALES)]
Measures = Annotated[list[str], typer.Argument(metavar="NAME...", help="Own measures, by name.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")]

group = command_group(help="Add your own algorithms: Python functions, programs, or results from elsewhere.")


@group.command("list")
def list_measures(db: Db = None, format: Format = None, output: Output = None) -> None:
    """List the measures, with their columns, and what each own one runs.

    Example: extval measure list
    """
    rows = open_catalog(db).list_measures()
    print_rows(rows if format or output else Rows.from_dicts(_SHOWN, rows), format, output)


@group.command()
def add(
    source: Annotated[
        str, typer.Argument(metavar="SOURCE", help="FILE.py, FILE.py:FUNCTION, an entry point, or a command's name.")
    ],
    command: Annotated[
        str | None, typer.Option(metavar="LINE", help="A program to run, such as 'solver {graph} --seed {seed}'.")
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="Another name for the function.")] = None,
    scale: Scale = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "--param",
            metavar="KEY=VALUE",
            help="A function's argument, or a {KEY}. KEY=V1,V2 adds a measure for each value.",
        ),
    ] = None,
    seeds: Annotated[int | None, typer.Option(metavar="N", min=1, help="Store the mean over N seeds.")] = None,
    timed: Annotated[bool, typer.Option("--timed", help="Add columns for CPU time and peak memory.")] = False,
    threads: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="The cores that each job takes. [default: 1]")
    ] = None,
    anytime: Annotated[
        bool, typer.Option("--anytime", help="At the time limit, send SIGTERM and store its best value.")
    ] = False,
    needs: Annotated[
        list[str] | None,
        typer.Option(metavar="LIST", help="What it gets beside the graph: weights, directions, sides."),
    ] = None,
    shuffle: Annotated[
        bool, typer.Option("--shuffle", help="Number the vertices at random, anew for each seed.")
    ] = False,
    graph_format: Annotated[
        str | None,
        typer.Option(metavar="FORMAT", help=f"{WRITTEN_FORMATS}; pace:ds has the header `p ds`. [default: edgelist]"),
    ] = None,
    pattern: Annotated[str | None, typer.Option(metavar="REGEX", help="Its groups are the command's values.")] = None,
    exit_codes: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="Those that mean success. [default: 0]")
    ] = None,
    watch: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A further file whose change makes results stale.")
    ] = None,
    meaning: Annotated[str | None, typer.Option(metavar="TEXT", help="What it measures, in one line.")] = None,
    title: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="What a sentence calls it; KEY=TEXT for one value.")
    ] = None,
    bounds: Annotated[
        list[str] | None, typer.Option(metavar="LOW,HIGH", help="The possible values; KEY=LOW,HIGH for one value.")
    ] = None,
    higher_is_better: Annotated[
        bool, typer.Option("--higher-is-better", help="Its values are a quality, not a cost.")
    ] = False,
    maximise: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="Higher is better for this one of its values.")
    ] = None,
    answer: Annotated[
        list[str] | None, typer.Option(metavar="KEY", help="A value on which all correct solvers agree. It is checked.")
    ] = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Add a Python function, the decorated ones of a file, or a program. `extval run` then computes them.

    Example: extval measure add solver --command './solver {graph}' --scale exponent_m
    """
    shared = parameters_and_sweep(parameters, "KEY=VALUE, such as depth=3")
    shared |= _given(scale=scales_by_key(scale), seeds=seeds, timed=timed or None, watch=watch, meaning=meaning)
    shared |= _given(threads=threads, anytime=anytime or None, needs=needs or None, shuffle=shuffle or None)
    shared |= _given(bounds=bounds_by_key(bounds), title=titles_by_key(title), answer=comma_list(answer) or None)
    shared |= _given(higher_is_better=comma_list(maximise) + [""] * higher_is_better or None)
    try:
        codes = [int(code) for code in comma_list(exit_codes)] or None
    except ValueError:
        raise UsageError("--exit-codes takes whole numbers, such as 10,20.") from None
    for_commands = _given(graph_format=graph_format, pattern=pattern, exit_codes=codes)
    if command is not None:
        rows = open_catalog(db).add_command(name or source, command, **shared, **for_commands)
    elif for_commands:
        raise UsageError(f"--{min(for_commands).replace('_', '-')} goes with --command.")
    else:
        rows = open_catalog(db).add_measure(source, name=name, **shared)
    print_rows(rows if format or output else Rows.from_dicts(_SHOWN, rows), format, output)
    notice("Next: extval run")


group.command("import")(import_results)


@group.command()
def history(
    name: Annotated[str, typer.Argument(metavar="NAME", help="An own measure.")],
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """List the versions of an own measure, with their dates, commits and results. `compare x@1 x@2` takes any of them.

    Example: extval measure history solver
    """
    print_rows(open_catalog(db).measure_history(name), format, output)


@group.command()
def remove(names: Measures, yes: Yes = False, db: Db = None) -> None:
    """Delete own measures, with all their results, or the results of a version NAME@N. On a terminal it asks first.

    Example: extval measure remove solver
    """
    catalog = open_catalog(db)
    catalog.list_measures([name.partition("@")[0] for name in names])
    ask(f"Delete {', '.join(names)} with all results?", yes)
    for row in catalog.remove_measure(names):
        notice(f"Removed {row['name']} and {counted(row['results'], 'result')}.")


@group.command()
def confirm(names: Measures, yes: Yes = False, db: Db = None) -> None:
    """Allow `run` to execute measures from someone else's catalog. It shows their code, and on a terminal asks first.

    Example: extval measure confirm solver
    """
    catalog = open_catalog(db)
    for row in catalog.list_measures(names):  # not as a table, which would cut a long command short
        if row["kind"] in ("function", "command"):
            parameters = f" with {row['parameters']}" if row["parameters"] else ""
            notice(f"{row['name']} runs {row['source']}{parameters}".replace("\n", "\\n"))
    ask("Allow this to run with your rights?", yes)
    for row in catalog.confirm_measure(names):
        notice(f"{row['name']}: {row['state']}.")


def _given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


COMMANDS = {"measure": group}
