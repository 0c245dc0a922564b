"""The files of a pack."""

import os
import shutil
import zipfile
from pathlib import Path

from extval_db.catalog.measures.parts import file_digest
from extval_db.errors import ExtvalError, InputError
from extval_db.studies.packing.blanking import Blanker

_FILE_MODE = 0o100644


class Contents:
    """Files by their paths in the archive. What is private is blanked out of them."""

    def __init__(self, blanker: Blanker) -> None:
        self._blanker = blanker
        self.altered: dict[str, Path] = {}  # the originals
        self.executables: list[str] = []
        self._files: dict[str, Path | bytes] = {}
        self._folders: set[str] = set()

    def add_file(self, name: str, path: Path) -> str | None:
        """Return the digest that it has in the archive."""
        name = os.path.normpath(name)
        if name not in self._files:
            self._files[name] = path
            if copy := self._blanked(path):
                shutil.copymode(path, copy)
                self._files[name], self.altered[name] = copy, path
            if os.access(path, os.X_OK):
                self.executables.append(name)
        return file_digest(str(self._files[name]))

    def _blanked(self, path: Path) -> Path | None:
        try:
            return self._blanker.copy_of(path)
        except InputError as error:
            raise ExtvalError(f"{path} cannot be rid of your home folder, host and tokens: {error}.") from None

    def add_made(self, name: str, content: str | Path) -> None:
        """Add a file that is already fit to be packed."""
        self._files[name] = content.encode() if isinstance(content, str) else content

    def add_folder(self, name: str) -> None:
        self._folders.add(os.path.normpath(name))

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def write(self, target: Path) -> None:
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for folder in sorted(self._folders - {"."}):
                archive.mkdir(folder, 0o755)
            for name, content in sorted(self._files.items()):
                if isinstance(content, Path):
                    archive.write(content, name)
                else:
                    entry = zipfile.ZipInfo(name)
                    entry.external_attr = _FILE_MODE << 16
                    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
