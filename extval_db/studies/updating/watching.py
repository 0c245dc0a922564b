"""`update` again and again, whenever the study file, its networks or its code have changed and come to rest."""

import re
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from extval_db.errors import ExtvalError
from extval_db.intake.watch import open_for_writing
from extval_db.studies.describing.study_file import StudyFile
from extval_db.studies.describing.tables import CODE
from extval_db.studies.updating.freshness import Code, code_now, code_parts, file_state, input_paths
from extval_db.studies.updating.own_code import stored_code
from extval_db.support.progress import notices

_PAUSE_SECONDS = 0.5
_SETTLE_SECONDS = 2.0
States = dict[Path, Any]


def watch(catalog: Any, path: Path, update: Callable[[], object], stop: threading.Event) -> None:
    """A mistake in the file or the code is told, and waits for its correction."""
    notices.info("Watching %s. Ctrl-C stops.", path.name)
    done: States | None = None
    code: Code = []
    seen, seen_at = _states(catalog, path), time.monotonic() - _SETTLE_SECONDS
    while True:
        if (now := _states(catalog, path)) != seen:
            seen, seen_at = now, time.monotonic()
        is_due = now != done or code_now(code) != code
        if is_due and time.monotonic() - seen_at >= _SETTLE_SECONDS and _are_closed(now, done or {}):
            done, before = now, code_now(code)
            try:
                before = code_parts(stored_code(catalog))
                update()
                # What was edited meanwhile keeps its earlier state, and so brings about the next update.
                earlier = {(part, folder): state for part, folder, state in before}
                parts = code_parts(stored_code(catalog))
                code = [[part, folder, earlier.get((part, folder), state)] for part, folder, state in parts]
            except (ExtvalError, OSError) as error:
                code = before
                notices.warning("%s", error)
        if stop.wait(_PAUSE_SECONDS):
            return


def _states(catalog: Any, path: Path) -> States:
    try:
        study = StudyFile.read(catalog, path)
    except (ExtvalError, OSError):
        return {path: file_state(path)}
    named = []  # it may be code that could not be added yet
    for step in study.of(*CODE):
        text = str(step.given.get("command", step.given.get("source", f"{step.name}.py")))
        folder = step.arguments.get("folder", study.folder)
        named += [folder / word for word in re.findall(r"[\w.+/-]+", text) if (folder / word[:255]).is_file()]
    return {file: file_state(file) for file in (path, *input_paths(study), *named)}


def _are_closed(now: States, done: States) -> bool:
    changed = {file.resolve() for file, state in now.items() if done.get(file) != state}
    return changed.isdisjoint(open_for_writing())
