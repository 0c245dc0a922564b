"""Survey a file with damaged blocks, through copies that DuckDB will open, and in a process that may crash."""

import contextlib
import pickle
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from extval_db.catalog.damage.findings import Report
from extval_db.catalog.damage.readers import ForcedReader, Reader, Unreadable
from extval_db.catalog.storage.blocks import (
    HEADER_SIZE,
    Checkpoint,
    checksum,
    is_sound,
    read_at,
    scan,
    single_byte_repairs,
)
from extval_db.catalog.storage.connecting import create, log_of
from extval_db.catalog.storage.copies import copy_catalog, discard
from extval_db.catalog.storage.failures import in_plain_words
from extval_db.errors import CatalogError, ExtvalError
from extval_db.support.progress import Progress

_HEADER_IN_USE = 256  # bytes; the rest is zero
_CRASHES = 6


@dataclass(frozen=True)
class _Order:
    trusted: Path | None
    forced: Path | None
    metadata_forced: bool
    torn: bool
    draft: Path | None
    fatal: tuple[str, ...] = ()


def survey_copy(copy: Path, draft: Path | None, progress: Progress, *, torn: bool = False) -> Report:
    """Survey a private copy of a damaged file, which this changes. With a `draft`, write all that is whole to it.

    `torn` says that the slots in use of the damaged blocks are as they were, so they are read like any other.
    """
    report = Report()
    _repair_headers(copy, report)
    layout = scan(copy)
    forced = None
    if torn:
        forced = copy
    elif layout.bad:
        forced = copy.with_name(f"forced-{copy.name}")
        copy_catalog(copy, forced)
    if forced and layout.checkpoint:
        _force(forced, layout.checkpoint, layout.bad, layout.free_slots)
    only_metadata = set(layout.bad) <= layout.free_slots.keys()
    order = _Order(None if torn else copy, forced, only_metadata, torn, draft)
    found = _in_own_process(order, progress)
    if found is None and log_of(copy).exists():
        for path in filter(None, {copy, forced}):
            log_of(path).unlink()
        if found := _in_own_process(order, progress):
            report.add("lost", "file", "its log cannot be applied, so the last changes are lost")
    found_nothing = found is None or not found.graphs
    if forced and not torn and found_nothing and _step_back(forced):
        # Blocks that the earlier checkpoint used may hold something else by now, so DuckDB vouches for nothing.
        order = replace(order, trusted=None, metadata_forced=False)
        earlier = _in_own_process(replace(order, draft=None), progress)
        if earlier and earlier.graphs:
            found = _in_own_process(order, progress) if draft else earlier
            report.add("lost", "file", "only its state before the last write can be read, so that write is lost")
    if found is None:
        report.add("lost", "file", "the list of its tables is gone, so nothing in it can be found")
        return report
    return replace(found, findings=report.findings + found.findings)


def _repair_headers(path: Path, report: Report) -> None:
    with path.open("r+b") as file:
        headers = [read_at(file, number * HEADER_SIZE, HEADER_SIZE) for number in range(3)]
        cleared = [header[:_HEADER_IN_USE].ljust(len(header), b"\0") for header in headers]
        first, *others = [new if is_sound(new) else old for old, new in zip(headers, cleared, strict=True)]
        sound = [header for header in others if is_sound(header)]
        if not sound:
            return
        if len(sound) == 1:
            bad = others[1 - others.index(sound[0])].ljust(HEADER_SIZE, b"\0")
            if Checkpoint.of(bad).number != Checkpoint.of(sound[0]).number - 1:
                report.add("lost", "file", "the header that may be the newer is damaged, and with it the last change")
            others = sound * 2
        if not is_sound(first):
            blank = path.with_name("blank.duckdb")
            create(blank).close()
            first = blank.read_bytes()[:HEADER_SIZE]
        file.seek(0)
        file.write(b"".join([first, *others]))


def _step_back(path: Path) -> bool:
    """Make the earlier of the two checkpoints the current one. It has its own copy of the list of tables."""
    with path.open("r+b") as file:
        headers = {read_at(file, number * HEADER_SIZE, HEADER_SIZE) for number in (1, 2)}
        if len(headers) < 2 or not all(map(is_sound, headers)):
            return False
        file.seek(HEADER_SIZE)
        file.write(min(headers, key=Checkpoint.of) * 2)
    log_of(path).unlink(missing_ok=True)
    return True


def _force(path: Path, checkpoint: Checkpoint, blocks: list[int], free_slots: dict[int, int]) -> None:
    """Make DuckDB accept the blocks. All tables hang on the metadata, so there a likely repair is worth a try."""
    with path.open("r+b") as file:
        for block in blocks:
            content = bytearray(read_at(file, checkpoint.offset(block), checkpoint.block_size))
            content = content.ljust(checkpoint.block_size, b"\0")
            repairs = single_byte_repairs(bytes(content), checkpoint, free_slots[block]) if block in free_slots else {}
            if len(repairs) == 1:
                [(offset, byte)] = repairs.items()
                content[offset] = byte
            file.seek(checkpoint.offset(block))
            file.write(checksum(bytes(content)) + content[8:])


def _in_own_process(order: _Order, progress: Progress) -> Report | None:
    """Return None if the file cannot be opened. After a crash, try again without the step that caused it."""
    for crashes in range(_CRASHES + 1):
        if order.draft:
            discard(order.draft)
        step = "open"
        command = [sys.executable, "-P", "-c", f"import {__name__} as module; module.serve()"]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as child:
            assert child.stdin and child.stdout
            try:
                with child.stdin:
                    pickle.dump(order, child.stdin)
                while True:
                    kind, value = pickle.load(child.stdout)
                    if kind == "step":
                        step = value
                    elif kind == "progress":
                        progress(*value)
                    elif kind == "error":
                        raise value
                    else:
                        return value
            except (EOFError, pickle.UnpicklingError):
                gives_up = step in order.fatal or crashes == _CRASHES - 1
                order = replace(order, fatal=(*order.fatal, "open" if gives_up else step))
            finally:
                child.kill()
    raise CatalogError("DuckDB crashes whenever it reads this file.")


def serve() -> None:
    """Carry out the order on standard input."""
    order = pickle.load(sys.stdin.buffer)

    def send(kind: str, value: Any) -> None:
        pickle.dump((kind, value), sys.stdout.buffer)
        sys.stdout.buffer.flush()

    try:
        send("report", carry_out(order, lambda step: send("step", step), lambda *state: send("progress", state)))
    except (ExtvalError, OSError) as error:
        send("error", error)


def carry_out(order: _Order, announce: Callable[[str], None], progress: Progress) -> Report | None:
    from extval_db.catalog.damage.rescue import go_through

    with contextlib.ExitStack() as stack, in_plain_words(order.draft or order.trusted or Path()):

        def opened(reader: Reader) -> Reader | None:
            return stack.enter_context(contextlib.closing(reader)) if reader.opens() else None

        trusted = opened(Reader(order.trusted)) if order.trusted else None
        forced = opened(ForcedReader(order.forced, order.fatal, announce)) if order.forced else None
        if order.torn:
            trusted, forced = forced, None
        if not (trusted or forced):
            return None
        try:
            return go_through(trusted, forced, order.metadata_forced, order.draft, progress)
        except Unreadable:
            return None
