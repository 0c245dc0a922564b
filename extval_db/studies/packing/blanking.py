"""Overwrite what is private in a file, and in all that is compressed or archived inside it."""

import mmap
import os
import re
import shutil
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import IO

from extval_db.errors import InputError
from extval_db.readers.format import Content
from extval_db.readers.limits import Budget
from extval_db.readers.options import DEFAULT_OPTIONS
from extval_db.readers.recognition import binary_format
from extval_db.readers.text.archives import COMPRESSIONS, HEAD_BYTES, OPENERS, explained, packing

_MOST_LAYERS = 16
_NOBODY = ("", "root", "wheel")  # owners and groups that name no person


def holds(path: Path, pattern: re.Pattern[bytes]) -> bool:
    if not path.stat().st_size:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return pattern.search(content) is not None


def blanked(content: bytes, private: re.Pattern[bytes]) -> bytes:
    """Overwrite each match with as many bytes, so that a compiled program still runs.

    >>> blanked(b"at /home/ada/a.c", re.compile(b"/home/ada"))
    b'at /xxxx/xxx/a.c'
    """
    return private.sub(lambda found: re.sub(rb"[^/]", b"x", found[0]), content)


class Blanker:
    """Its copies lie in `scratch`."""

    def __init__(self, private: re.Pattern[bytes], scratch: Path) -> None:
        self._private, self._scratch = private, scratch

    def copy_of(self, path: Path, layers: int = 0) -> Path | None:
        """Return a copy of the same kind without what is private, or None if the file has none of that."""
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
        if (kind := packing(head)) is None:
            self._refuse_private_cells(path, head)
            return self._plain(path)
        if layers == _MOST_LAYERS:
            raise InputError(f"it is packed in more than {_MOST_LAYERS} layers")
        with explained(kind):
            if kind == "zip":
                return self._zip(path, layers)
            return self._tar(path, layers) if kind == "tar" else self._compressed(path, kind, layers)

    def _refuse_private_cells(self, path: Path, head: bytes) -> None:
        """Parquet compresses its columns, and only its footer can be overwritten in place."""
        if (format := binary_format(head)) and format.name == "parquet" and format.parts:
            tables = format.parts(Content(path, "", DEFAULT_OPTIONS, Budget(DEFAULT_OPTIONS.limits))) or {}
            if any(map(self._private.search, tables.values())):
                raise InputError("a cell of its Parquet table names one; drop that column, or save it as CSV")

    def _plain(self, path: Path) -> Path | None:
        if not holds(path, self._private):
            return None
        copy = self._new_file()
        copy.write_bytes(blanked(path.read_bytes(), self._private))
        return copy

    def _compressed(self, path: Path, kind: str, layers: int) -> Path | None:
        with COMPRESSIONS[kind](path) as stream:
            try:
                with explained(kind):
                    stream.peek(1)
            except InputError:  # binary data may begin like this by chance
                return self._plain(path)
            content, is_altered = self._extracted(stream, layers)
        copy = None
        if is_altered or holds(path, self._private):  # gzip's header has room for a name
            copy = self._new_file()
            with content.open("rb") as source, OPENERS[kind](copy, "wb") as target:
                shutil.copyfileobj(source, target)
        content.unlink()
        return copy

    def _zip(self, path: Path, layers: int) -> Path | None:
        with zipfile.ZipFile(path) as old:
            entries = old.infolist()
            is_named = any(self._name(entry.filename) != entry.filename for entry in entries)
            if not (is_named or holds(path, self._private) or any(self._has(old.open(one), layers) for one in entries)):
                return None
            copy = self._new_file()
            with zipfile.ZipFile(copy, "w") as new:
                for entry in entries:
                    renamed = zipfile.ZipInfo(self._name(entry.filename), entry.date_time)
                    renamed.external_attr, renamed.compress_type = entry.external_attr, entry.compress_type
                    content, _ = self._extracted(old.open(entry), layers)
                    new.writestr(renamed, content.read_bytes())
                    content.unlink()
        return copy

    def _tar(self, path: Path, layers: int) -> Path | None:
        with tarfile.open(path, "r:") as old:
            entries = old.getmembers()
            is_named = any(self._name(name) != name for entry in entries for name in (entry.name, entry.linkname))
            is_named |= any(owner not in _NOBODY for entry in entries for owner in (entry.uname, entry.gname))
            streams = (old.extractfile(entry) for entry in entries if entry.isfile())
            if not (is_named or holds(path, self._private) or any(self._has(one, layers) for one in streams if one)):
                return None
            copy = self._new_file()
            with tarfile.open(copy, "w") as new:
                for entry in entries:
                    renamed = tarfile.TarInfo(self._name(entry.name))
                    renamed.mode, renamed.mtime, renamed.linkname = entry.mode, entry.mtime, self._name(entry.linkname)
                    if entry.isfile() and (stream := old.extractfile(entry)):
                        content, _ = self._extracted(stream, layers)
                        renamed.size = content.stat().st_size
                        with content.open("rb") as source:
                            new.addfile(renamed, source)
                        content.unlink()
                    else:
                        renamed.type = entry.type
                        new.addfile(renamed)
        return copy

    def _name(self, name: str) -> str:
        """Archivers drop the first slash of an absolute path."""
        return os.fsdecode(blanked(os.fsencode(f"/{name}"), self._private))[1:]

    def _has(self, stream: IO[bytes], layers: int) -> bool:
        content, is_altered = self._extracted(stream, layers)
        content.unlink()
        return is_altered

    def _extracted(self, stream: IO[bytes], layers: int) -> tuple[Path, bool]:
        """Return a file with the stream's content made fit to be packed, and whether that has altered it."""
        content = self._new_file()
        with stream, content.open("wb") as target:
            shutil.copyfileobj(stream, target)
        if copy := self.copy_of(content, layers + 1):
            copy.replace(content)
        return content, copy is not None

    def _new_file(self) -> Path:
        with tempfile.NamedTemporaryFile(dir=self._scratch, delete=False) as file:
            return Path(file.name)
