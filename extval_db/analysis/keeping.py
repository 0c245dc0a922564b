"""Keep slow results between commands, as plain arrays in the user's own cache.

A result is filed under a hash of its arguments and of the code that made it. So none can be stale, and a catalog has
no say in what is read.
"""

import contextlib
import functools
import hashlib
import importlib.metadata
import inspect
import io
import os
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from extval_db.graph import Array
from extval_db.support.folders import cache_folder

Arrays = tuple[Array, ...]
_LIBRARIES = ("numpy", "scipy", "scikit-learn")
_MOST_BYTES = 2**29
_UNREADABLE = (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile)


def kept(function: Callable[..., Arrays], *arguments: Array | int) -> Arrays:
    """Return `function(*arguments)`, which must depend on nothing but these, its own file and the libraries."""
    digest = hashlib.sha256(_code_behind(function))
    for argument in map(np.asarray, arguments):
        digest.update(f"{argument.dtype}{argument.shape}".encode() + argument.tobytes())
    path = cache_folder() / "fits" / f"{digest.hexdigest()[:32]}.npz"
    with contextlib.suppress(*_UNREADABLE), np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as stored:
        return tuple(stored.values())
    arrays = function(*arguments)
    with contextlib.suppress(OSError):
        _save(path, arrays)
    return arrays


@functools.cache
def _code_behind(function: Callable[..., Arrays]) -> bytes:
    return f"{function.__qualname__} {_versions()}".encode() + Path(inspect.getfile(function)).read_bytes()


@functools.cache
def _versions() -> list[str]:
    return [importlib.metadata.version(name) for name in _LIBRARIES]


def _save(path: Path, arrays: Arrays) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        np.savez(draft, *arrays)
    Path(draft.name).replace(path)
    _drop_oldest(path.parent)


def _drop_oldest(folder: Path) -> None:
    with os.scandir(folder) as entries:
        files = [(entry.stat().st_mtime_ns, entry.stat().st_size, entry.path) for entry in entries]
    room = _MOST_BYTES
    for _, size, path in sorted(files, reverse=True):
        room -= size
        if room < 0:
            Path(path).unlink()
