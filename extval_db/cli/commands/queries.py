"""The commands that read the catalog: `status`, `list`, `show` and `sql`."""

import sys
from typing import Annotated

import typer

from extval_db.cli.options import Db, Format, Output, Where, open_catalog
from extval_db.cli.output import notice, print_rows
from extval_db.rows import Mark, Rows
from extval_db.support.progress import counted

_LISTED = ("name", "kind", "n", "m", "heterogeneity", "locality", "collection", "tags")


def status(where: Where = None, db: Db = None, format: Format = None, output: Output = None) -> None:
    """Count the networks, and each measure's finished and missing jobs.

    Example: extval status --where "kind = 'real'"
    """
    catalog = open_catalog(db)
    kinds, rows = catalog.summary(where), catalog.status(where)
    counts = [counted(row["networks"], f"{row['kind']} network") for row in kinds] or ["no networks"]
    notice(f"{catalog.path}: {', '.join(counts)}; {sum(kinds.column('in_study')):,} in the study set.")
    print_rows(rows, format, output)
    if missing := sum(rows.column("missing")):
        notice(f"{counted(missing, 'job')} missing; `extval run` computes them.")


def list_networks(
    where: Where = None,
    columns: Annotated[
        str | None, typer.Option("--columns", "-c", metavar="LIST", help="[default: a few in a table, else all]")
    ] = None,
    sort: Annotated[str | None, typer.Option(metavar="SQL", help="Order, such as 'locality DESC'.")] = None,
    limit: Annotated[int | None, typer.Option(metavar="N", min=0, help="Show the first N only.")] = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """List networks, with any of their properties and costs.

    `extval sql columns` explains the columns. A run that hit its limit is marked, and sorts as the worst.

    Example: extval list --where "locality > 0.7 AND heterogeneity < 0" --columns name,n,bibfs_exponent
    """
    from extval_db.catalog.questions.listing import named_in

    catalog, sorted_by = open_catalog(db), named_in(sort or "")
    if format in ("csv", "json") or (output is not None and output.suffix in (".csv", ".json", ".parquet")):
        rows = catalog.list(where, columns=columns, order_by=sort, limit=limit, statuses=bool(sort))
        unasked = [f"{name}_status" for name in _with_status(rows) if name.lower() not in sorted_by]
        print_rows(_without(rows, unasked), format, output)
        return
    if not columns:
        known = catalog.list(limit=0).columns if sort else ()
        columns = ", ".join(dict.fromkeys([*_LISTED, *(name for name in known if name.lower() in sorted_by)]))
    rows = catalog.list(where, columns=columns, order_by=sort, limit=limit, statuses=True)
    print_rows(_marked(rows), format, output)


def _with_status(rows: Rows) -> list[str]:
    return [name for name in rows.columns if f"{name}_status" in rows.columns]


def _without(rows: Rows, names: list[str]) -> Rows:
    kept = [at for at, name in enumerate(rows.columns) if name not in names]
    types = rows.types and tuple(rows.types[at] for at in kept)
    return Rows(tuple(rows.columns[at] for at in kept), [tuple(row[at] for at in kept) for row in rows.tuples], types)


def _marked(rows: Rows) -> Rows:
    """Put the status of each failed job into the cell that it left empty."""
    names, lines = _with_status(rows), [list(values) for values in rows.tuples]
    for name in names:
        at = rows.columns.index(name)
        for line, status in zip(lines, rows.column(f"{name}_status"), strict=True):
            if line[at] is None and status:
                line[at] = Mark(status)
    return _without(Rows(rows.columns, [*map(tuple, lines)]), [f"{name}_status" for name in names])


def show(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A network's name or alias.")],
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Show all that is known of one network, and why a value is missing.

    Example: extval show my-network
    """
    print_rows(open_catalog(db).show(name), format, output)


def sql(
    query: Annotated[
        str | None, typer.Argument(metavar="[QUERY]", help="SQL, the name of a query, or - for stdin.")
    ] = None,
    list_queries: Annotated[bool, typer.Option("--list", help="List the named queries.")] = False,
    write: Annotated[bool, typer.Option("--write", help="Allow changes to the catalog.")] = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Run SQL or a named query; the main views are networks and results.

    Example: extval sql "SELECT kind, avg(bibfs_exponent) FROM networks GROUP BY kind"
    """
    if query is None or list_queries:
        from extval_db.catalog.questions.queries import named_queries

        print_rows(Rows.from_dicts(["name", "description"], named_queries()), format, output)
    else:
        print_rows(open_catalog(db).sql(sys.stdin.read() if query == "-" else query, write=write), format, output)


COMMANDS = {"status": status, "list": list_networks, "show": show, "sql": sql}
