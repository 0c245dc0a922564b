"""`ingest --watch`: ingest, twin and measure graphs as they arrive in a folder."""

import contextlib
import os
import threading
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import psutil

from extval_db import readers
from extval_db.catalog.selection import select
from extval_db.catalog.store import Store
from extval_db.catalog.studies import twins_done
from extval_db.errors import UsageError
from extval_db.intake.files import InputFile, ingest_files
from extval_db.intake.filing import Filing
from extval_db.intake.twins import fit_twins, real_networks, wanted_fits
from extval_db.models.twins.registry import CONTROL, DEFAULT, preferred
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
from extval_db.readers.registry import checked_options
from extval_db.rows import Rows
from extval_db.runner.run import run
from extval_db.runner.settings import Settings
from extval_db.support.progress import counted, notices

_UNFINISHED = (".part", ".partial", ".crdownload", ".download", ".filepart", ".tmp", "~")
_SHORTEST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.05, 1.0
Stamp = tuple[int, int]  # size, and time of the last change


def watch(
    store: Store,
    settings: Settings,
    folder: str | os.PathLike[str],
    *,
    collection: str | None = None,
    tags: str | Iterable[str] | None = None,
    model: str | None = None,
    options: ReadOptions = DEFAULT_OPTIONS,
    settle: float = 3.0,
    on_rows: Callable[[Rows], object] | None = None,
    stop: threading.Event | None = None,
) -> None:
    """Poll the folder until `stop` is set."""
    if not Path(folder).is_dir():
        raise UsageError(f"Only a folder can be watched, and {folder} is none.")
    filing, options = Filing.checked(None, collection, tags, model), checked_options(options)
    stop = stop or threading.Event()
    with store.writing():  # so that others can query the catalog before the first file comes
        notices.info("Watching %s. Ctrl-C stops.", folder)
    pause = min(max(settle / 3, _SHORTEST_PAUSE_SECONDS), _LONGEST_PAUSE_SECONDS)
    done: dict[Path, Stamp] = {}
    seen_at: dict[tuple[Path, Stamp], float] = {}
    while True:
        now = time.monotonic()
        changed = [(path, stamp) for path, stamp in _stamps(Path(folder), store).items() if done.get(path) != stamp]
        seen_at = {key: seen_at.get(key, now) for key in changed}
        quiet = {path: stamp for (path, stamp), since in seen_at.items() if now - since >= settle}
        busy = open_for_writing() if quiet else set()
        if ready := {path: stamp for path, stamp in quiet.items() if path.resolve() not in busy}:
            done |= ready
            files = [InputFile(path, True, filing=filing, options=options) for path in ready]
            rows = ingest_files(store, files)
            if on_rows:
                on_rows(rows)
            if names := list(filter(None, rows.column("name"))):
                _measure(store, settings, names)
        if stop.wait(pause):
            return


def _measure(store: Store, settings: Settings, names: list[str]) -> None:
    """Those that join the study set get twins, or else a verdict would cover ever fewer of its networks."""
    with store.reading() as connection:
        in_study = select(connection, "name", "in_study", names).column("name")
        earlier = {row["variant"]: len(row["networks"]) for row in twins_done(connection) if row["variant"] != CONTROL}
    networks = real_networks(store, in_study, None) if in_study else []
    scored = preferred(earlier) if earlier else None
    fitted = fit_twins(store, wanted_fits(networks, None if scored == DEFAULT else scored), settings)
    for row in fitted:
        if row["status"] in ("timeout", "memory", "error"):
            notices.warning("%s has no twin: %s", row["twin_of"], row["message"])
    if results := run(store, settings, names=[*names, *filter(None, fitted.column("name"))]):
        failed = sum(status not in ("ok", "undefined") for status in results.column("status"))
        notices.info("Computed %s%s.", counted(len(results), "job"), f"; {failed} failed" if failed else "")


def _stamps(folder: Path, store: Store) -> dict[Path, Stamp]:
    stamps = {}
    for path in readers.list_files(folder):
        if not path.name.endswith(_UNFINISHED) and not path.name.startswith((".", store.path.name)):
            with contextlib.suppress(OSError):
                status = path.stat()
                stamps[path] = status.st_size, status.st_mtime_ns
    return {path: stamp for path, stamp in stamps.items() if stamp[0]}


def open_for_writing() -> set[Path]:
    """Only Linux tells the mode of an open file. Elsewhere, any open file counts."""
    processes = psutil.process_iter(["open_files"])
    files = (file for process in processes for file in process.info["open_files"] or ())
    return {Path(file.path) for file in files if getattr(file, "mode", "w") != "r"}
