"""Recover from a kill that cut one of DuckDB's writes short.

DuckDB keeps its metadata in blocks of many slots. At a checkpoint it fills free slots and writes the whole block over
the old one, checksum first. If that write stops midway, the slots in use are as they were, but the checksum is wrong.
The catalog is then written anew from a copy, and taken only if every row and every edge proves whole.
"""

import os
import shutil
from collections.abc import Callable
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

import duckdb

from extval_db.catalog.migrations import FIRST_WITH_CHECKSUMS
from extval_db.catalog.storage.blocks import Layout, read_at, require_whole, scan, single_byte_repairs
from extval_db.catalog.storage.connecting import connect, is_locked, locked, log_of, revision
from extval_db.catalog.storage.copies import (
    copy_catalog,
    draft_of,
    private_folder,
    scratch_folder,
    stand_in,
    use_stand_in,
)
from extval_db.catalog.storage.failures import failure
from extval_db.support.progress import notices, silent

T = TypeVar("T")
# For each file, the revision that was last scanned and what the scan found.
_scanned: dict[Path, tuple[tuple[int, ...], Layout]] = {}
_beyond_mending: set[tuple[Path, tuple[int, ...]]] = set()
_CHECKPOINT_ENTRY = b"\x64\x00\x63\x65\x00"  # how the entry begins that DuckDB logs before a checkpoint
_LAST_ENTRY_BYTES = 64


def while_held(path: Path, function: Callable[[Path], T]) -> T:
    """Call a function that reads the file's bytes, while no other program writes them."""
    with ExitStack() as held:
        try:
            held.enter_context(connect(path, read_only=True))
        except duckdb.Error as error:  # if it is damage, then no writer gets in either
            if is_locked(error) or isinstance(error, duckdb.ConnectionException):
                raise
        return function(path)


def recover_from_kill(path: Path, *, for_writing: bool) -> None:
    """Look over a file whose log was left behind. A torn block may be one that DuckDB loads late, so all are read.

    Readers get a mended copy as a stand-in. A writer puts that in the file's place, and keeps the file beside it.
    """
    if path not in _scanned or _scanned[path][0] != revision(path):
        _scanned[path] = while_held(path, lambda path: (revision(path), scan(path)))
    state, layout = _scanned[path]
    if layout.is_whole:
        return
    try:
        mended = mended_copy(path, layout)
        if mended and for_writing:
            _replace(path, state, mended)
    except OSError as error:
        if is_locked(error):
            raise
        raise failure(error, path) from error
    if not mended and layout.checkpoint:
        require_whole(layout, path)


def mended_copy(path: Path, layout: Layout) -> Path | None:
    """Return a verified private copy if a torn write is the file's only damage."""
    from extval_db.catalog.damage.forcing import survey_copy

    state = revision(path)
    if not _may_be_torn(path, layout) or (path, state) in _beyond_mending:
        return None
    if known := stand_in(path):
        return known
    mended = private_folder() / path.name
    with scratch_folder() as folder:
        copy = folder / path.name
        while_held(path, lambda path: copy_catalog(path, copy))
        if revision(path) != state or scan(copy).bad != layout.bad:
            raise BlockingIOError  # another program has mended it meanwhile
        began = _checkpoint_began(copy)
        report = None if _looks_flipped(copy, layout) else survey_copy(copy, mended, silent, torn=True)
    # Format 1 has no checksums of ours for its results, so there the log must show that a checkpoint was under way.
    if report is None or report.findings or not (began or report.version >= FIRST_WITH_CHECKSUMS):
        shutil.rmtree(mended.parent)
        _beyond_mending.add((path, state))
        return None
    notices.warning("The last write to %s was cut short. Nothing is lost; the next write mends the file.", path)
    use_stand_in(path, state, mended)
    return mended


def _may_be_torn(path: Path, layout: Layout) -> bool:
    """A checkpoint removes the log last, and rewrites only metadata blocks with free slots. A kill cuts one write."""
    if layout.bad_headers or layout.missing or len(layout.bad) != 1:
        return False
    return log_of(path).exists() and bool(layout.free_slots.get(layout.bad[0]))


def _checkpoint_began(copy: Path) -> bool:
    with log_of(copy).open("rb") as log:
        size = log.seek(0, os.SEEK_END)
        return _CHECKPOINT_ENTRY in read_at(log, max(size - _LAST_ENTRY_BYTES, 0), _LAST_ENTRY_BYTES)


def _looks_flipped(copy: Path, layout: Layout) -> bool:
    assert layout.checkpoint
    [block] = layout.bad
    with copy.open("rb") as file:
        content = read_at(file, layout.checkpoint.offset(block), layout.checkpoint.block_size)
    return bool(single_byte_repairs(content, layout.checkpoint, layout.free_slots[block]))


def _replace(path: Path, state: tuple[int, ...], mended: Path) -> None:
    kept = path.with_name(f"{path.name}.torn-{datetime.now(UTC):%Y%m%d-%H%M%S}")
    with draft_of(path) as draft, draft_of(path) as old:
        shutil.copyfile(mended, draft)
        shutil.copymode(path, draft)
        copy_catalog(path, old)
        for written in (draft, old, log_of(old)):
            with written.open("r+b") as file:
                os.fsync(file.fileno())
        with locked(path):
            if revision(path) != state:
                raise BlockingIOError
            log_of(old).replace(log_of(kept))
            old.replace(kept)
            log_of(path).unlink()  # first, since the new file has the log's changes already
            draft.replace(path)
    notices.warning("Mended %s. The file as the kill left it is %s, which you may delete.", path, kept.name)
