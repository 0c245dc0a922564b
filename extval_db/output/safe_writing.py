"""Every output file appears whole or not at all."""

import errno
import functools
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from extval_db.errors import ExtvalError
from extval_db.support.temporary_files import owned_name, remove_abandoned

_PREFIX, _SUFFIX = ".extval-", ".part"
_OPEN_STREAM = re.compile(r"/dev/(std(out|err)|fd/\d+)|/proc/\w+/fd/\d+")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft that takes the place of `path` if the block succeeds. A pipe or a device is its own draft."""
    target = Path(path)
    try:
        if target.exists() and (not target.is_file() or _OPEN_STREAM.fullmatch(str(target))):
            yield target
            return
        final = target.resolve()
        if final.exists() and not os.access(final, os.W_OK):  # a rename would not ask
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        _remove_old_drafts(final.parent)
        draft = final.with_name(owned_name(_PREFIX, _SUFFIX))
        try:
            yield draft
            with draft.open("r+b") as written:  # a network share may report a full disk only now
                os.fsync(written.fileno())
            if final.exists():
                shutil.copymode(final, draft)
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ExtvalError(f"Cannot write {target}: {error.strerror or error}.") from None


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content.encode(errors="backslashreplace") if isinstance(content, str) else content)


@functools.cache  # an export writes thousands of files into one folder
def _remove_old_drafts(folder: Path) -> None:
    remove_abandoned(folder, _PREFIX, _SUFFIX)
