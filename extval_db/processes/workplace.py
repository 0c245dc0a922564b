"""Where a user's code runs in a worker: in a mirror of its folder, with temporary files of its own."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from extval_db.processes.mirror import Mirror, remove
from extval_db.processes.scratch import SCRATCH_VARIABLE, scratch_folder, short_cut

MIRRORS = "mirrors"
_LONGEST_TEMPORARY_PATH = 70  # multiprocessing adds 32 characters for a socket, whose path may have 103
_OF_POOLS = ("pymp-", "joblib_")  # a pool that outlives a call still needs these

_mirrors: dict[str, Mirror] = {}
_kept_temporary_files: set[Path] = set()


@contextlib.contextmanager
def settling_in(folder: str, code: bytes) -> Iterator[Path]:
    """Make the mirror ready for this code, and yield its root. What the block writes is there for all later jobs."""
    if folder not in _mirrors:
        root = scratch_folder().resolve() / MIRRORS / str(len(_mirrors))
        _mirrors[folder] = Mirror(Path(folder).resolve(), root)
    mirror = _mirrors[folder]
    with contextlib.chdir(fresh_workplace(folder)):
        mirror.take_in(code)
        yield mirror.root
    mirror.keep_new()
    _kept_temporary_files.update(_temporary_folder().iterdir())


def fresh_workplace(folder: str) -> Path:
    """Return the mirror of the folder, with nothing left of what earlier jobs wrote there or to temporary files."""
    for path in list(_temporary_folder().iterdir()):
        if path not in _kept_temporary_files and not path.name.startswith(_OF_POOLS):
            remove(path)
    _mirrors[folder].restore()
    return _mirrors[folder].folder


def _temporary_folder() -> Path:
    """Return the folder that this process and its programs use for temporary files from now on."""
    folder = known_as = Path(os.environ[SCRATCH_VARIABLE], "t")
    if not folder.is_dir():
        folder.mkdir(mode=0o700, parents=True)
        if len(os.fsencode(folder)) > _LONGEST_TEMPORARY_PATH:
            with contextlib.suppress(OSError):
                short_cut(folder.parent).symlink_to(folder)
                known_as = short_cut(folder.parent)
        tempfile.tempdir = str(known_as)
        os.environ.update(dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(known_as)))
    return folder
