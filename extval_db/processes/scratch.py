"""The private folder of a worker."""

import contextlib
import os
import shutil
from pathlib import Path

SCRATCH_VARIABLE = "EXTVAL_WORKER_FOLDER"
SCRATCH_PREFIX = "extval-worker-"


def scratch_folder() -> Path:
    """Return this worker's folder, which is removed when it ends."""
    folder = Path(os.environ[SCRATCH_VARIABLE])
    if not folder.is_dir():  # a job may have removed it
        folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def short_cut(scratch: Path) -> Path:
    """Return where a worker may put a link into its folder, if the path of that is too long for a socket."""
    return Path("/tmp", f"{scratch.name}.t")


def remove_scratch(scratch: Path) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    with contextlib.suppress(OSError):
        short_cut(scratch).unlink()
