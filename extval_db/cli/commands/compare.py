"""`extval compare`."""

from typing import Annotated

import typer

from extval_db.cli.figure_options import Labels, Log, NoTitle, Panels, Plot, Width
from extval_db.cli.options import Db, Format, Output, Where, comma_list, open_catalog
from extval_db.cli.output import notice, print_rows
from extval_db.cli.scoring import GroupBy, Variant, brief, for_reading, is_latex, print_prose
from extval_db.errors import UsageError
from extval_db.rows import Mark, Row, Rows


def compare(
    measures: Annotated[
        list[str], typer.Argument(metavar="A B...", help="Measures or columns; * matches anything, A@1 is a version.")
    ],
    where: Where = None,
    models: Annotated[
        str | None, typer.Option(metavar="SQL", help="A condition that chooses the model graphs. [default: all]")
    ] = None,
    variant: Variant = None,
    group_by: GroupBy = None,
    higher_is_better: Annotated[
        bool | None,
        typer.Option(
            "--higher-is-better/--lower-is-better",
            help="[default: as the measures declare, else lower]",
            show_default=False,
        ),
    ] = None,
    tolerance: Annotated[
        float, typer.Option(metavar="SHARE", help="A value within this share of the best ties with it.")
    ] = 0,
    winners: Annotated[bool, typer.Option("--winners", help="List the winner on each graph instead.")] = False,
    plot: Plot = None,
    chart: Annotated[str | None, typer.Option(metavar="profile|cactus|scatter", help="[default: profile]")] = None,
    width: Width = None,
    panels: Panels = None,
    labels: Labels = None,
    log: Log = None,
    no_title: NoTitle = False,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Say which algorithm wins on real networks, and whether random graphs pick the same one.

    The verdict says which costs less on average, with a time-out or crash as a loss. ratio is the geometric mean of a
    cost over the first one's. --where chooses real networks, and with them their twins. Of two versions, it lists the
    graphs that got worse. It exits with 1 if answers disagree.

    Example: extval compare ifub_hd ifub_4sweep --plot profiles.pdf
    """
    catalog, names = open_catalog(db), comma_list(measures)
    if winners:
        if any([models, variant, group_by, plot, chart, width, panels, labels, log, no_title]):
            raise UsageError("--winners lists graphs of every kind, and draws nothing. Choose them with --where.")
        rows = catalog.winners(names, where=where, higher_is_better=higher_is_better, tolerance=tolerance)
        print_rows(rows, format, output)
        if any(failure.endswith(": disputed") for row in rows for failure in row["failed"]):
            raise typer.Exit(1)
        return
    rows = catalog.compare(
        names,
        where=where,
        models=models,
        variant=variant,
        group_by=group_by,
        higher_is_better=higher_is_better,
        tolerance=tolerance,
        plot=plot,
        chart=chart,
        width=width,
        panels=panels,
        labels=labels,
        log=log,
        titled=not no_title,
    )
    if for_reading(format, output) or is_latex(format, output):
        has_par2 = any(par2 is not None for par2 in rows.column("par2"))
        lines = [_short(row, rows[0]["measure"], has_par2) for row in rows]
        print_rows(Rows.from_dicts(lines[0], lines), format, output)
    else:
        print_rows(rows, format, output)
    if for_reading(format, output):
        for finding in filter(None, rows.column("finding")):
            print_prose(finding)
        columns = ", ".join(dict.fromkeys(rows.column("column")))
        notice(f"Compared {columns}; {rows[0]['better']} is better. --format csv has every column.")
    if plot:
        notice(f"Wrote {plot}.")
    if any(rows.column("disputed")):
        raise typer.Exit(1)  # the comparison has named them


def _short(row: Row, first: str, has_par2: bool) -> Row:
    ratio = None
    if row["ratio"] is not None:
        ratio = "1" if row["measure"] == first else _ratio(row["ratio"])
    if row["ratio_low"] is not None and row["measure"] != first:
        ratio = f"{ratio} ({_ratio(row['ratio_low'])}, {_ratio(row['ratio_high'])})"
    counts = {name: row[name] for name in ("kind", "measure", "networks", "solved", "wins", "ties")}
    par2 = {"par2": None if row["par2"] is None else Mark(brief(row["par2"]))} if has_par2 else {}
    return counts | {"ratio (95%)": ratio, **par2, "verdict": row["verdict"]}


def _ratio(value: float) -> str:
    return f"{value:.3f}" if 0.5 < value < 2 else brief(value)


COMMANDS = {"compare": compare}
