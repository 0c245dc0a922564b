"""The file from which a program reads its graph. It is written once for all seeds, repeats and programs."""

import os
import shutil
from pathlib import Path
from weakref import WeakKeyDictionary

from extval_db.handover import HandOver
from extval_db.processes.scratch import scratch_folder
from extval_db.readers.registry import formats, written_endings

_HOUR_NANOSECONDS = 3600 * 10**9
_written: WeakKeyDictionary[HandOver, dict[Path, tuple[int, ...] | None]] = WeakKeyDictionary()


def graph_file(given: HandOver, graph_format: str) -> Path:
    """Return a file that is alone in its folder, and that no earlier program has changed.

    The format `pace:ds` is PACE's, with the header `p ds`.
    """
    graph_format, _, problem = graph_format.partition(":")
    folder = scratch_folder() / f"input-{graph_format}{problem}"
    file = folder / f"graph{written_endings()[graph_format]}"
    states = _written.setdefault(given, {})
    if file in states and states[file] == _state(file):
        _empty(folder, but=file)
        return file
    _empty(folder)
    _write(given, file, graph_format, problem)
    # Dated back, so that even an edit within the same tick of the clock shows.
    earlier = file.stat().st_mtime_ns - _HOUR_NANOSECONDS
    os.utime(file, ns=(earlier, earlier))
    states[file] = _state(file)
    return file


def _state(file: Path) -> tuple[int, ...] | None:
    try:
        info = file.lstat()
    except OSError:
        return None
    return info.st_ino, info.st_mode, info.st_size, info.st_mtime_ns, info.st_ctime_ns


def _empty(folder: Path, but: Path | None = None) -> None:
    folder.mkdir(exist_ok=True)
    for path in folder.iterdir():
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        elif path != but:
            path.unlink(missing_ok=True)


def _write(given: HandOver, file: Path, graph_format: str, problem: str) -> None:
    """The file is the worker's own, so it needs none of the costly care of `write_graph`."""
    write = formats()[graph_format].write
    assert write is not None
    with file.open("w", encoding="utf-8", newline="") as stream:
        for text in write(given, None):
            if graph_format == "edgelist" and text.startswith("#"):
                continue
            stream.write(text.replace("p tw ", f"p {problem} ", 1) if problem else text)
