"""Replace a mirror's links just before a job would write through them. The guard does so while Linux holds the job."""

import os
import shutil
from collections import deque
from pathlib import Path

from extval_db.processes.mirror import is_shared

_MOST_STEPS = 200  # links may form a circle


def make_private(root: Path, path: Path, flags: int) -> None:
    """Prepare for a call on `root/path` that has these flags of `open`. With O_NOFOLLOW, only its folder changes."""
    here, ahead = root, deque(path.parts)
    for _ in range(_MOST_STEPS):
        if not ahead or not here.is_relative_to(root):
            return
        name = ahead.popleft()
        here = here.parent if name == ".." else here / name
        if not here.is_symlink() or (not ahead and flags & os.O_NOFOLLOW):
            continue
        target = here.readlink()
        if target.is_relative_to(root):
            here = root
            ahead.extendleft(reversed(target.relative_to(root).parts))
        elif not target.is_absolute():
            here = here.parent
            ahead.extendleft(reversed(target.parts))
        elif target != "/" / here.relative_to(root) or is_shared(target):  # the first is a link of the job's own
            return
        elif target.is_dir():
            _unfold(here, target)
        elif target.is_file() and not ahead:
            _copy(here, target, is_emptied=bool(flags & os.O_TRUNC))


def _unfold(link: Path, folder: Path) -> None:
    link.unlink()  # first, so that the original is out of reach also if the rest fails
    link.mkdir()
    for entry in folder.iterdir():
        (link / entry.name).symlink_to(entry)


def _copy(link: Path, file: Path, is_emptied: bool) -> None:
    link.unlink()
    if is_emptied:
        link.touch(file.stat().st_mode)
        return
    try:
        shutil.copy2(file, link)
    except OSError:  # half a file would be worse than none
        link.unlink(missing_ok=True)
