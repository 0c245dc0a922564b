"""Every output file appears whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from extval_db.errors import ExtvalError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a draft that takes the place of `path` if the block succeeds. A pipe or a device is its own draft."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            yield target
            return
        final = target.resolve()
        draft = final.with_name(f".{secrets.token_hex(8)}.part")
        try:
            yield draft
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
