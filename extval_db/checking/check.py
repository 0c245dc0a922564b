"""Go through a catalog, and say in a line what came of it."""

from collections.abc import Callable
from pathlib import Path

from extval_db.catalog.damage.findings import Report
from extval_db.catalog.examining import examine, rescued, whole_part
from extval_db.catalog.measures.stored_values import Result, forget_results
from extval_db.catalog.migrations import FIRST_WITH_CHECKSUMS
from extval_db.catalog.store import Store
from extval_db.rows import Rows
from extval_db.support.hints import command
from extval_db.support.progress import Progress, counted, notices


def check(
    store: Store, *, deep: bool, rescue: Path | None, sample: int, seed: int, timeout: float, progress: Progress
) -> Rows:
    """Return a row for each finding, and sum them up in a notice."""

    def recomputed(whole: Store, report: Report) -> set[Result]:
        return _recompute(whole, report, sample, seed, timeout, progress)

    if rescue is not None:
        report = _rescue(store, rescue, recomputed if deep else None, progress)
    elif deep:
        with whole_part(store, progress) as (whole, report):
            if whole:
                recomputed(whole, report)
    else:
        report = examine(store, progress)
    _sum_up(store.path, report, rescue)
    return report.rows()


def _rescue(
    store: Store, new: Path, recomputed: Callable[[Store, Report], set[Result]] | None, progress: Progress
) -> Report:
    with rescued(store, new, progress) as (draft, report):
        if draft and recomputed and (doubted := recomputed(draft, report)):
            with draft.writing() as connection:
                forget_results(connection, doubted)
            report.results -= len(doubted)
    return report


def _recompute(store: Store, report: Report, sample: int, seed: int, timeout: float, progress: Progress) -> set[Result]:
    from extval_db.checking.recomputing import recompute

    found = recompute(store, sample, seed, timeout, progress)
    report.findings += found.findings
    notices.info(
        "Recomputed %s of %s, %s of them also with igraph.%s",
        counted(found.values, "value"),
        counted(found.graphs, "graph"),
        f"{found.by_igraph:,}",
        f" Left out {counted(found.unfinished, 'computation')} that failed or took over {timeout:g} s."
        if found.unfinished
        else "",
    )
    return found.doubted


def _sum_up(path: Path, report: Report, rescue: Path | None) -> None:
    whole = (
        f"{counted(report.graphs, 'graph')}, {counted(report.edges, 'edge')} and {counted(report.results, 'result')}"
    )
    if 0 < report.version < FIRST_WITH_CHECKSUMS:
        notices.info("It has format %d, in which only DuckDB's checksums vouch for the results.", report.version)
    if not report.findings:
        notices.info("%s is sound: %s.", path, whole)
    elif not report.version:
        notices.info("%s is damaged, and nothing in it can be rescued.", path)
    elif all(finding.status == "wrong" for finding in report.findings):
        notices.info("%s is whole, but holds values that differ from the recomputed ones.", path)
    else:
        notices.info("%s is damaged. Provably whole: %s.", path, whole)
    if report.version and rescue:
        notices.info("Wrote %s to %s. The old file is unchanged.", whole, rescue)
    elif report.version and report.findings:
        options = {"deep": True} if any(finding.status == "wrong" for finding in report.findings) else {}
        notices.info("%s copies all that is not lost or wrong.", command("check", **options, rescue="NEW.duckdb"))
