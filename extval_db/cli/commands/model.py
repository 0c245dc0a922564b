"""`extval model`: users' own generators."""

from typing import Annotated

import typer

from extval_db.cli.options import Db, Format, Names, Output, Where, command_group, open_catalog
from extval_db.cli.output import ask, conclude, notice, print_rows
from extval_db.errors import UsageError
from extval_db.rows import Rows
from extval_db.support.flag_values import ranges_by_key
from extval_db.support.progress import counted

_SHOWN = ("name", "kind", "state", "graphs", "stale", "failed", "parameters", "source")
Models = Annotated[list[str], typer.Argument(metavar="NAME...", help="Own models, by name.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")]

group = command_group(help="List the graph generators, or add your own: a Python function or a program.")


@group.command("list")
def list_models(db: Db = None, format: Format = None, output: Output = None) -> None:
    """List the models, with their parameters and their numbers of graphs.

    Example: extval model list
    """
    rows = open_catalog(db).list_models()
    print_rows(rows if format or output else Rows.from_dicts(_SHOWN, rows), format, output)


@group.command()
def add(
    source: Annotated[
        str, typer.Argument(metavar="SOURCE", help="FILE.py:FUNCTION, an entry point, or a name for the command.")
    ],
    command: Annotated[
        str | None,
        typer.Option(
            metavar="LINE", help="A program that prints a graph or writes it to {output}, such as 'gen {n} {p} {seed}'."
        ),
    ] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="Another name than the function's.")] = None,
    parameters: Annotated[
        list[str] | None, typer.Option("--param", metavar="KEY=VALUE", help="The default of a parameter.")
    ] = None,
    ranges: Annotated[
        list[str] | None, typer.Option("--range", metavar="KEY=LOW..HIGH", help="The values that `extval hunt` tries.")
    ] = None,
    graph_format: Annotated[
        str | None, typer.Option(metavar="FORMAT", help="Of the program's graph. [default: told by its content]")
    ] = None,
    watch: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A further file whose change makes the graphs stale.")
    ] = None,
    meaning: Annotated[str | None, typer.Option(metavar="TEXT", help="What the model is, in one line.")] = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Add a generator. `extval generate` then makes its graphs.

    A function takes n, seed and its own parameters, and returns an igraph or networkx graph, or pairs of vertices.

    Example: extval model add examples/lfr.py:lfr
    """
    pairs = [text.partition("=") for text in parameters or ()]
    if not all(key and equals for key, equals, _ in pairs):
        raise UsageError("--param takes KEY=VALUE, such as mu=0.3.")
    rows = open_catalog(db).add_model(
        source,
        command=command,
        name=name,
        parameters={key: value for key, _, value in pairs},
        ranges=ranges_by_key(ranges),
        graph_format=graph_format,
        watch=watch,
        meaning=meaning,
    )
    print_rows(
        rows if format or output else Rows.from_dicts(("name", "kind", "state", "parameters"), rows), format, output
    )
    name, known = rows[0]["name"], rows[0]["parameters"]
    varied = (
        f"--n 2000 --param {known.split()[0].partition('=')[0]}=V1,V2,…" if known else "--n 500,1000,2000,4000,8000"
    )
    notice(f"Next: `extval generate {name} {varied}`, `extval run` and `extval validity --by model`.")


@group.command()
def remove(names: Models, yes: Yes = False, db: Db = None) -> None:
    """Delete own models, with the graphs that they generated. On a terminal it asks first.

    Example: extval model remove lfr
    """
    catalog = open_catalog(db)
    graphs = sum(catalog.remove_model(names, dry_run=True).column("graphs"))
    ask(f"Delete {', '.join(names)}, with {counted(graphs, 'graph')} and their results?", yes)
    for row in catalog.remove_model(names):
        notice(f"Removed {row['name']} and {counted(row['graphs'], 'graph')}.")


@group.command()
def confirm(names: Models, yes: Yes = False, db: Db = None) -> None:
    """Allow `generate` to run models from someone else's catalog. It shows their code, and on a terminal asks first.

    Example: extval model confirm lfr
    """
    catalog = open_catalog(db)
    for row in catalog.list_models(names):  # not as a table, which would cut a long command short
        if row["source"]:
            parameters = f" with {row['parameters']}" if row["parameters"] else ""
            notice(f"{row['name']} runs {row['source']}{parameters}".replace("\n", "\\n"))
    ask("Allow this to run with your rights?", yes)
    for row in catalog.confirm_model(names):
        notice(f"{row['name']}: {row['state']}.")


@group.command()
def reclassify(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="The model that made them, by any name; or real.")],
    names: Names = None,
    where: Where = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Make networks that were ingested as real the graphs of a model, or real again. Their results stay.

    Example: extval model reclassify lfr --where "name LIKE 'lfr%'"
    """
    rows = open_catalog(db).reclassify(model, names, where=where)
    print_rows(rows, format, output)
    conclude(rows, "network")


COMMANDS = {"model": group}
