"""The private folder of a worker."""

import os
from pathlib import Path

SCRATCH_VARIABLE = "EXTVAL_WORKER_FOLDER"


def scratch_folder() -> Path:
    """Return this worker's folder, which is removed when it ends."""
    folder = Path(os.environ[SCRATCH_VARIABLE])
    folder.mkdir(mode=0o700, exist_ok=True)  # a job may have removed it
    return folder
