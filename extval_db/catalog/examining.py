"""Check a catalog file in any state, and copy what is whole. The file itself is never written."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from extval_db.catalog.damage.findings import Finding, Report
from extval_db.catalog.damage.forcing import survey_copy
from extval_db.catalog.damage.mending import mended_copy, while_held
from extval_db.catalog.damage.readers import Reader, Unreadable
from extval_db.catalog.damage.rescue import go_through
from extval_db.catalog.migrations import latest_format, stored_format
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.storage.blocks import Layout, scan
from extval_db.catalog.storage.connecting import patiently
from extval_db.catalog.storage.copies import copy_catalog, draft_of, publish, scratch_folder
from extval_db.catalog.storage.failures import failure, in_plain_words
from extval_db.catalog.storage.schema import Part, Schema, described
from extval_db.catalog.storage.transactions import view_faults
from extval_db.catalog.store import Store, Untouched, require_catalog
from extval_db.errors import CatalogError, UsageError
from extval_db.support.progress import Progress, counted


def examine(store: Store, progress: Progress, draft: Path | None = None) -> Report:
    """Survey the catalog. With a `draft`, write all that is whole to it, unless the file cannot be opened at all."""
    require_catalog(store)
    try:
        with (
            in_plain_words(store.path),
            patiently(store.path, store.wait, lambda: _examine(store.path, draft, progress)) as report,
        ):
            return report
    except OSError as error:
        raise failure(error, store.path) from error


@contextmanager
def rescued(store: Store, new: Path, progress: Progress) -> Iterator[tuple[Store | None, Report]]:
    """Yield a draft that holds all that is whole, if anything is. After the block, it becomes the catalog `new`."""
    store.refuse_as_output(new)
    taken = UsageError(f"{new} exists already. A rescue needs a new file.")
    if new.exists() or Path(f"{new}.wal").exists():
        raise taken
    if not new.parent.is_dir():
        raise UsageError(f"Cannot write {new}: there is no folder {new.parent}.")
    with draft_of(new) as draft:
        report = examine(store, progress, draft)
        yield Store(draft) if report.version else None, report
        if report.version and not publish(draft, new):
            raise taken


@contextmanager
def whole_part(store: Store, progress: Progress) -> Iterator[tuple[Store | None, Report]]:
    """Yield a catalog that holds all that is whole in this one, if anything is, and the report on the rest."""
    report = examine(store, progress)
    if not report.findings:
        yield Untouched(store.path, wait=store.wait), report
    elif not report.version:
        yield None, report
    else:
        with scratch_folder() as folder:
            report = examine(store, progress, folder / store.path.name)
            yield Store(folder / store.path.name), report


def _examine(path: Path, draft: Path | None, progress: Progress) -> Report:
    layout = while_held(path, scan)
    if layout.checkpoint is None and 0 in layout.bad_headers:
        raise CatalogError(f"{path} is not a catalog, or nothing is left of it that a check could rescue.")
    whole = path if layout.is_whole else mended_copy(path, layout)
    if whole:
        with closing(Reader(whole)) as reader:
            if reader.opens():
                faults = _definition_faults(reader)
                report = go_through(reader, None, False, draft, progress)
                report.findings += faults
                return report
    with scratch_folder() as folder:
        copy = folder / path.name
        while_held(path, lambda path: copy_catalog(path, copy))
        report = survey_copy(copy, draft, progress)
    report.findings[:0] = [Finding("damaged", "file", message) for message in _describe(layout)]
    return report


def _definition_faults(reader: Reader) -> list[Finding]:
    """The views of another release cannot be compared with ours, but are rebuilt before any use."""

    def faults(connection: Connection) -> list[Part]:
        is_latest = stored_format(connection, reader.path) == latest_format()
        return (view_faults(connection) or []) if is_latest else Schema.read(connection).shadows

    try:
        found = reader.read("definitions", faults)
    except Unreadable:  # the survey says why
        return []
    message = "{} is not what extval wrote, so it could change answers; the next command undoes that"
    return [Finding("damaged", "views", message.format(described(part))) for part in found]


def _describe(layout: Layout) -> Iterator[str]:
    if layout.missing:
        yield f"it is cut short: {len(layout.missing):,} of {counted(len(layout.used), 'block')} missing"
    if layout.bad_headers:
        yield f"wrong checksum in {counted(len(layout.bad_headers), 'header')}"
    if layout.bad and layout.checkpoint:
        first = layout.checkpoint.offset(layout.bad[0])
        yield f"wrong checksum in {len(layout.bad):,} of {counted(len(layout.used), 'block')}, from byte {first:,}"
    if layout.is_whole:
        yield "DuckDB cannot open it"
