"""Finished results wait in files beside the catalog until it can be written.

They then outlive a killed run even while another program holds the catalog; the next run takes them in.
"""

import contextlib
import json
from pathlib import Path

from extval_db.catalog.results import save_results
from extval_db.catalog.store import DISK_FULL, Store
from extval_db.errors import CatalogError
from extval_db.runner.slot import Result
from extval_db.support.temporary_files import owned_name, remove_abandoned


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


def drain(store: Store) -> None:
    """Move all waiting results into the catalog."""
    if not store.exists() or not pending_files(store):
        return
    with store.writing() as connection:
        files = pending_files(store)
        results: list[Result] = []
        for path in files:
            # Another run may have just taken the file in; after a power cut it may be empty.
            with contextlib.suppress(FileNotFoundError, json.JSONDecodeError):
                results += json.loads(path.read_text(encoding="utf-8"))
        save_results(connection, results)
    for path in files:
        path.unlink(missing_ok=True)
