"""Keep the slots busy, and save what they finish."""

import queue
import threading
import time
from collections.abc import Callable

from extval_db.catalog.store import CatalogLocked, Store
from extval_db.runner.feed import Feed
from extval_db.runner.slot import Pool, Result, Slot
from extval_db.runner.spool import drain, spool
from extval_db.support.progress import notices

_SPOOL_SECONDS = 0.25
_SAVE_SECONDS = 1.25
_LOCK_NOTICE_SECONDS = 4.0


def execute(store: Store, feed: Feed, pool: Pool, report: Callable[[list[Result]], None]) -> None:
    """Run the feed's batches. `report` is called several times a second, with the results since the last call."""
    events: queue.SimpleQueue[Result | BaseException | None] = queue.SimpleQueue()
    stopping = threading.Event()

    def work(slot: Slot) -> None:
        try:
            while not stopping.is_set():
                batch = feed.take(ahead=len(threads) > 1)
                if batch is None:
                    break
                for result in slot.run(batch):
                    events.put(result)
        except BaseException as error:
            events.put(error)
        events.put(None)

    def save() -> None:
        try:
            _save_until(store, stopping)
        except BaseException as error:
            events.put(error)

    saver = threading.Thread(target=save, daemon=True)
    saver.start()
    unsaved: list[Result] = []
    threads: list[threading.Thread] = []
    ended, spooled_at = 0, time.monotonic()
    try:
        while not threads or ended < len(threads):
            for slot in pool.slots()[len(threads) :]:
                threads.append(threading.Thread(target=work, args=[slot], daemon=True))
                threads[-1].start()
            time.sleep(0.05)
            reported = len(unsaved)
            while not events.empty():
                event = events.get()
                if isinstance(event, BaseException):
                    raise event
                if event is None:
                    ended += 1
                else:
                    unsaved.append(event)
            report(unsaved[reported:])
            if time.monotonic() - spooled_at >= _SPOOL_SECONDS:
                spool(store, unsaved)
                unsaved, spooled_at = [], time.monotonic()
    finally:
        stopping.set()
        while not events.empty():
            unsaved += [event] if isinstance(event := events.get(), dict) else []
        try:
            spool(store, unsaved)
        finally:
            saver.join()
            # A thread that is still inside DuckDB when Python exits would abort the process.
            if feed.loading.acquire(timeout=2):
                feed.loading.release()
    drain(store)


def _save_until(store: Store, stopping: threading.Event) -> None:
    impatient = Store(store.path, wait=0.5)
    saved_at, announced = time.monotonic(), False
    while not stopping.wait(_SAVE_SECONDS):
        try:
            drain(impatient)
            saved_at, announced = time.monotonic(), False
        except CatalogLocked as locked:
            if not announced and time.monotonic() - saved_at > _LOCK_NOTICE_SECONDS:
                notices.warning("%s Finished results wait safely beside it until the file is closed.", locked)
                announced = True
