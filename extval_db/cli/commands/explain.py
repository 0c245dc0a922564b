"""`extval explain`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from extval_db.cli.options import Db, Format, Jobs, Memory, Output, Where, open_catalog
from extval_db.cli.output import notice, print_rows, progress_display
from extval_db.cli.scoring import GroupBy, brief, for_reading, is_latex, print_prose, span
from extval_db.rows import Mark, Row, Rows


def explain(
    metric: Annotated[str, typer.Argument(metavar="METRIC", help="A metric, or its column.")],
    network: Annotated[str | None, typer.Argument(metavar="[NETWORK]", help="Explain this network alone.")] = None,
    where: Where = None,
    group_by: GroupBy = None,
    seeds: Annotated[
        int | None, typer.Option(metavar="N", help="Twins wanted on each rung. [default: 2, or 5 for one network]")
    ] = None,
    compute: Annotated[bool, typer.Option("--compute", help="Make and measure missing twins without asking.")] = False,
    jobs: Jobs = None,
    timeout: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Limit for measuring a twin. [default: the networks' own]")
    ] = None,
    memory: Memory = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Compute on this Dask cluster.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Also draw the ladder, as in `plot`.")] = None,
    db: Db = None,
    format: Format = None,
    output: Output = None,
) -> None:
    """Find out which structure decides a cost: size, degrees, locality or distances.

    It compares the real networks with twins that keep more and more of them, and shows where the real cost appears.
    If twins are missing, it says what they will cost, and on a terminal offers to make them.

    Example: extval explain cliques_relative --where "n < 5000" --compute
    """
    catalog = open_catalog(db)
    choice: dict[str, Any] = {"where": where, "group_by": group_by, "seeds": seeds}
    choice |= {"jobs": jobs, "timeout": timeout, "memory": memory, "scheduler": scheduler}
    asks = not compute and sys.stdin.isatty() and sys.stderr.isatty()
    if not compute:
        rows = catalog.explain(metric, network, plot=None if asks else plot, **choice)
        compute = asks and any(rows.column("missing")) and typer.confirm("Do that now?", err=True)
    if compute or (asks and plot):
        try:
            with progress_display("Explaining") as progress:
                rows = catalog.explain(metric, network, compute=compute, plot=plot, progress=progress, **choice)
        except KeyboardInterrupt:
            notice("Stopped. Finished twins and results are saved; the next call does the rest.")
            raise
    short = [_of_network(row) if network else _of_many(row) for row in rows]
    is_short = is_latex(format, output) or for_reading(format, output)
    print_rows(Rows.from_dicts(short[0], short) if is_short else rows, format, output)
    (print_prose if for_reading(format, output) else notice)(rows[-1]["finding"])
    if plot:
        notice(f"Wrote {plot}.")


def _two(value: float | None) -> str | None:
    return None if value is None else Mark(f"{value:z.2f}")


def _of_many(row: Row) -> Row:
    from extval_db.analysis.scoring.words import share_text

    scores = {"spearman": "spearman", "ceiling": "ceiling", "beyond size": "spearman_adjusted"}
    short = {name: row[name] for name in ("variant", "keeps", "networks")}
    short["within ×2"] = None if row["within_2x"] is None else Mark(share_text(row["within_2x"]))
    return short | {title: _two(row[name]) for title, name in scores.items()} | _suffices(row, row["spearman"])


def _of_network(row: Row) -> Row:
    stopped = row["censored_models"]
    no_median = "limit" if stopped else None
    spread = span(row["low"], row["high"], brief) if row["low"] != row["high"] else None
    return {
        **{name: row[name] for name in ("variant", "keeps", "twins")},
        "median": no_median if row["expected"] is None else brief(row["expected"]),
        "range": ", ".join(filter(None, [spread, stopped and f"{stopped} over the limit"])) or None,
        "real": row["status"] if row["observed"] is None else brief(row["observed"]),
        **_suffices(row, None if row["status"] == "missing" else row["twins"] or None),
    }


def _suffices(row: Row, evidence: float | None) -> Row:
    answer = "yes" if row["suffices"] else "no"
    return {"suffices": None if evidence is None else answer}


COMMANDS = {"explain": explain}
