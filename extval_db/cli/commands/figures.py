"""`extval plot` and `extval report`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from extval_db.cli.figure_options import Labels, Log, NoTitle, Panels, Width
from extval_db.cli.options import Db, Where, comma_list, open_catalog, output_option
from extval_db.cli.output import notice, print_rows
from extval_db.cli.scoring import Axes, GroupBy, Metrics, Models, Variant
from extval_db.rows import Rows


def plot(
    what: Annotated[
        str | None, typer.Argument(metavar="[WHAT]", help="A metric, a numeric column, or a figure from --list.")
    ] = None,
    output: Annotated[
        Path | None, output_option("A .html, .svg, .png, .pdf or .json (Vega-Lite) file. [default: WHAT.html]")
    ] = None,
    where: Where = None,
    extreme: Annotated[bool, typer.Option("--extreme", help="Also show heterogeneity outside [-1, 1.5].")] = False,
    versus: Annotated[str | None, typer.Option(metavar="OTHER", help="Show the ratio to a second cost.")] = None,
    residual: Annotated[bool, typer.Option("--residual", help="Show how far each is from the expected.")] = False,
    x: Annotated[str | None, typer.Option("--x", metavar="COLUMN", help="Across, in a scatter plot.")] = None,
    y: Annotated[str | None, typer.Option("--y", metavar="COLUMN", help="Up, in a scatter plot.")] = None,
    color: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The colour of a scatter plot, or the value in a model figure.")
    ] = None,
    network: Annotated[str | None, typer.Option(metavar="NAME", help="Draw this network.")] = None,
    axes: Axes = None,
    models: Models = None,
    metric: Annotated[
        str | None, typer.Option("--metric", "-m", metavar="NAME", help="The metric of observed-expected or footprint.")
    ] = None,
    against: Annotated[
        list[str] | None, typer.Option(metavar="LIST", help="Show what grid, twin, real, size or learned expects.")
    ] = None,
    variant: Variant = None,
    width: Width = None,
    panels: Panels = None,
    labels: Labels = None,
    log: Log = None,
    no_title: NoTitle = False,
    list_figures: Annotated[bool, typer.Option("--list", help="List the metrics and figures.")] = False,
    db: Db = None,
) -> None:
    """Draw a metric on the map (generated, real, real aggregated), or another figure.

    Example: extval plot bibfs_exponent --panels generated,real --width column -o search.pdf
    """
    if list_figures:
        print_rows(_figures(db))
        return
    parts = [what, metric, versus and f"versus-{versus}", "residual" if residual else None, y, x, network]
    parts += ["against", *against] if against else []
    output = output or Path(re.sub(r"[^\w-]+", "_", "-".join(filter(None, parts)))[:120] + ".html")
    open_catalog(db).plot(
        what,
        output,
        where=where,
        extreme=extreme,
        versus=versus,
        residual=residual,
        x=x,
        y=y,
        color=color,
        network=network,
        titled=not no_title,
        axes=axes,
        models=models,
        metric=metric,
        against=against,
        variant=variant,
        width=width,
        panels=panels,
        labels=labels,
        log=log,
    )
    notice(f"Wrote {output}.")


def _figures(db: Path | None) -> Rows:
    from extval_db.measures.registry import builtin_measures
    from extval_db.plots.registry import figures

    catalog = open_catalog(db)
    measures = catalog.measures() if catalog.exists() else builtin_measures()
    metrics = [(metric.name, metric.meaning) for measure in measures.values() for metric in measure.metrics]
    return Rows(("name", "shows"), [*metrics, *((name, figure.meaning) for name, figure in figures().items())])


def report(
    output: Annotated[Path, output_option("The page to write.")] = Path("extval-report.html"),
    metrics: Metrics = None,
    where: Where = None,
    axes: Axes = None,
    models: Models = None,
    variant: Variant = None,
    group_by: GroupBy = None,
    db: Db = None,
) -> None:
    """Write one page with the findings, the scores, the outliers and every figure. It works offline.

    It opens with your own metrics, or with the first that --metric names.

    Example: extval report -o report.html
    """
    choices = {"where": where, "models": models, "variant": variant, "group_by": group_by}
    notice(f"Wrote {open_catalog(db).report(output, comma_list(metrics), axes=axes, **choices)}.")


COMMANDS = {"plot": plot, "report": report}
