"""Drafts of new catalogs, and private copies that readers use in place of a file that they must not change."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from extval_db.catalog.storage.connecting import log_of, revision
from extval_db.support.temporary_files import owned_name, remove_abandoned

_PREFIX = "extval-copy-"
_stand_ins: dict[Path, tuple[tuple[int, ...], Path]] = {}


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Yield a name beside `path`. Whatever still has that name at the end is removed."""
    remove_drafts(path)
    draft = path.with_name(owned_name(f"{path.name}.", ".new"))
    try:
        yield draft
    finally:
        discard(draft)


def remove_drafts(path: Path) -> None:
    remove_abandoned(path.parent, f"{path.name}.", ".new")


def publish(draft: Path, path: Path) -> bool:
    """Give a finished draft its name, unless another process's catalog has taken it."""
    try:
        os.link(draft, path)  # unlike a rename, this never replaces a file
    except OSError:
        if path.is_file() and path.stat().st_size > 0:
            return False
        draft.replace(path)
    return True


def discard(path: Path) -> None:
    for part in (path, log_of(path)):
        if os.path.lexists(part):
            part.unlink()


def copy_catalog(path: Path, copy: Path) -> None:
    """Copy the file with its log. The log goes first, since closing the file drops this process's lock on it."""
    if log_of(path).exists():
        shutil.copyfile(log_of(path), log_of(copy))
    shutil.copyfile(path, copy)


def private_folder() -> Path:
    """Return a new temporary folder, which lasts as long as this process at most."""
    parent = Path(tempfile.gettempdir())
    remove_abandoned(parent, _PREFIX)
    folder = parent / owned_name(_PREFIX)
    folder.mkdir(mode=0o700)
    atexit.register(_remove_if_owner, folder, os.getpid())
    return folder


def _remove_if_owner(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # and not a fork of it
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    folder = private_folder()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def use_stand_in(path: Path, state: tuple[int, ...], copy: Path) -> None:
    """Let readers use `copy`, which lies in a private folder, for as long as the file has this revision."""
    _stand_ins[path] = (state, copy)


def stand_in(path: Path) -> Path | None:
    if (found := _stand_ins.get(path)) is None:
        return None
    state, copy = found
    if state == revision(path) and copy.exists():
        return copy
    del _stand_ins[path]
    shutil.rmtree(copy.parent, ignore_errors=True)
    return None
