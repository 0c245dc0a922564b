"""Finished results wait in files beside the catalog until it can be written.

They then outlive a killed run even while another program holds the catalog; the next run takes them in.
"""

import contextlib
import json
import threading
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from pathlib import Path

from extval_db.catalog.measures.results import save_results
from extval_db.catalog.storage.failures import DISK_FULL, CatalogLocked
from extval_db.catalog.store import Store
from extval_db.errors import CatalogError
from extval_db.runner.measuring.job import Result
from extval_db.support.progress import notices
from extval_db.support.temporary_files import owned_name, remove_abandoned

SPOOL_SECONDS = 0.25
_DRAIN_SECONDS, _LONGEST_DRAIN_SECONDS = 1.25, 15.0  # between two drains
_QUIET_SECONDS = 4.0  # without a new result. A long job must not keep those before it from being seen.
_DRAIN_SHARE = 0.03  # of a core, as a write costs about the same however few results it has
_LOCK_NOTICE_SECONDS = 4.0


def _prefix(store: Store) -> str:
    return f"{store.path.name}.pending-"


def pending_files(store: Store) -> list[Path]:
    return [path for path in store.path.parent.glob("*.json") if path.name.startswith(_prefix(store))]


def spool(store: Store, results: list[Result]) -> None:
    if not results:
        return
    draft = store.path.with_name(owned_name(_prefix(store), ".part"))
    try:
        draft.write_text(json.dumps(results), encoding="utf-8")
        draft.replace(draft.with_suffix(".json"))
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        cause = "the disk is full" if DISK_FULL.search(str(error)) else error.strerror
        raise CatalogError(
            f"Cannot save results beside {store.path}: {cause}. What was saved before is intact."
        ) from error


def remove_drafts(store: Store) -> None:
    """Remove the half-written files of killed runs."""
    remove_abandoned(store.path.parent, _prefix(store), ".part")


def drain(store: Store, wait: float | None = None) -> None:
    """Move all waiting results into the catalog."""
    if not store.exists() or not pending_files(store):
        return
    with store.writing(wait=wait) as connection:
        files = pending_files(store)
        results: list[Result] = []
        for path in files:
            # Another run may have just taken the file in; after a power cut it may be empty.
            with contextlib.suppress(FileNotFoundError, json.JSONDecodeError):
                results += json.loads(path.read_text(encoding="utf-8"))
        save_results(connection, results)
    for path in files:
        path.unlink(missing_ok=True)


@contextlib.contextmanager
def draining(store: Store) -> Iterator[Callable[[list[Result]], None]]:
    """Yield a function that spools results, and move them into the catalog now and then, and at the end."""
    stopping = threading.Event()
    last_result_at = time.monotonic()

    def is_quiet() -> bool:
        return time.monotonic() - last_result_at >= _QUIET_SECONDS

    with futures.ThreadPoolExecutor(1) as background:
        drainer = background.submit(_drain_until, store, stopping, is_quiet)

        def keep(results: list[Result]) -> None:
            nonlocal last_result_at
            spool(store, results)
            last_result_at = time.monotonic()
            if drainer.done():
                drainer.result()

        try:
            yield keep
        except BaseException:
            stopping.set()
            futures.wait([drainer])
            with contextlib.suppress(CatalogError):  # the results stay beside the catalog, and the first error stands
                drain(store, wait=1)
            raise
        finally:
            stopping.set()
    drain(store)


def _drain_until(store: Store, stopping: threading.Event, is_quiet: Callable[[], bool]) -> None:
    saved_at, announced = time.monotonic(), False
    pause = 0.0
    while not stopping.wait(_DRAIN_SECONDS):
        if time.monotonic() - saved_at < pause and not is_quiet():
            continue
        try:
            started = time.thread_time()
            drain(store, wait=0.5)
            affordable = (time.thread_time() - started) / _DRAIN_SHARE
            pause = min(affordable, _LONGEST_DRAIN_SECONDS)
            saved_at, announced = time.monotonic(), False
        except CatalogLocked as locked:
            if not announced and time.monotonic() - saved_at > pause + _LOCK_NOTICE_SECONDS:
                notices.warning("%s Finished results wait safely beside it until the file is closed.", locked)
                announced = True
