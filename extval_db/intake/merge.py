"""`merge`: take in a catalog that was computed apart."""

import os
from dataclasses import replace

from extval_db.catalog.examining import whole_part
from extval_db.catalog.graphs.edges import in_steps
from extval_db.catalog.graphs.ingested import last_place
from extval_db.catalog.graphs.merging import Part, all_graphs, merge_measures, read_part, take_in
from extval_db.catalog.graphs.own_models import merge_models, own_models
from extval_db.catalog.measures.definitions import stored_measures
from extval_db.catalog.measures.followed import model_owner
from extval_db.catalog.measures.merging_versions import History, Translation, merge_history
from extval_db.catalog.storage.failures import CatalogDamaged
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.intake.duplicates import DuplicateFinder
from extval_db.rows import Row, Rows
from extval_db.support.hints import command
from extval_db.support.progress import Progress, notices, silent

_COLUMNS = ("name", "status", "results", "message")


def merge(store: Store, other: str | os.PathLike[str], *, progress: Progress = silent) -> Rows:
    """Take all that is provably whole in the other catalog, and then look for isomorphic copies."""
    source = Store(other, wait=store.wait)
    if source.path == store.path:
        raise UsageError(f"{other} is this catalog itself.")
    with whole_part(source, progress) as (whole, report):
        if whole is None:
            raise CatalogDamaged(report.findings[-1].message, source.path)
        rows = _take_all(store, whole, progress)
    with DuplicateFinder(store, progress=progress) as finder:
        finder.link()
    if report.findings:
        hint = command("check", path=str(other))
        notices.warning("%s is damaged, so only what is provably whole was merged. %s tells more.", source.path, hint)
    rows += [{**vars(finding), "message": f"{finding.part}: {finding.message}"} for finding in report.findings]
    return Rows.from_dicts(_COLUMNS, rows)


def _take_all(store: Store, source: Store, progress: Progress) -> list[Row]:
    with source.reading() as connection:
        measures, models, graphs = stored_measures(connection), own_models(connection), all_graphs(connection)
        history = History.read(connection)
    with store.writing() as connection:
        first_place = last_place(connection)
        translation = merge_history(connection, history, measures)
        measures = {name: translation.measure(measure) for name, measure in measures.items()}
        models = {
            name: replace(one, origin=translation.origin(model_owner(name), one.origin)) for name, one in models.items()
        }
        rows = merge_measures(connection, measures) + merge_models(connection, models.values())
    done = 0
    for step in in_steps(graphs):
        progress(done / len(graphs), f"{done:,}/{len(graphs):,} graphs")
        done += len(step)
        with source.reading() as connection:
            part = read_part(connection, step)
        with store.writing() as connection:
            rows += take_in(connection, _translated(part, translation, first_place))
    return rows


def _translated(part: Part, translation: Translation, first_place: int) -> Part:
    """Give its results and model graphs the keys that their code has here, and its names places after ours."""
    jobs = [job | {"signature": translation.key(job["measure"], job["signature"])} for job in part.rows["jobs"]]
    entries = []
    for entry in part.entries:
        fingerprint = translation.key(model_owner(entry.details["model"]), entry.details["model_fingerprint"])
        place = first_place + (entry.details["place"] or entry.details["id"])
        entries.append(replace(entry, details={**entry.details, "model_fingerprint": fingerprint, "place": place}))
    return replace(part, entries=entries, rows=part.rows | {"jobs": jobs})
