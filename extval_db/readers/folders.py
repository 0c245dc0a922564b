"""List the files below a folder."""

import os
from pathlib import Path


def list_files(folder: str | os.PathLike[str]) -> list[Path]:
    """Return the files below a folder, sorted. Hidden and unreadable folders are listed, but not entered."""
    files: list[Path] = []
    seen = set()
    pending = [Path(folder)]
    while pending:
        current = pending.pop()
        try:
            if (real := current.resolve()) in seen:
                continue
            seen.add(real)
            entries = sorted(current.iterdir(), reverse=True)
        except OSError:
            files.append(current)
            continue
        for entry in entries:
            if is_hidden(entry) or not os.path.isdir(entry):  # noqa: PTH112
                files.append(entry)
            elif not entry.is_symlink():
                pending.append(entry)
            elif not real.is_relative_to(entry.resolve()):
                pending.insert(0, entry)  # last, so that a folder is found under its own name first
    return sorted(files)


def is_hidden(path: Path) -> bool:
    return path.name.startswith(".") or path.name in ("__MACOSX", "__pycache__")
