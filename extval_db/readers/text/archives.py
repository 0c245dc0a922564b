"""Compressed files and archives. Contents go to temporary files with names of our own, never a member's."""

import bz2
import contextlib
import functools
import gzip
import lzma
import re
import stat
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from extval_db.errors import InputError
from extval_db.readers.limits import Budget, line_too_long, memory_for_text, require_memory
from extval_db.readers.options import ReadOptions
from extval_db.readers.recognition import binary_format
from extval_db.readers.text.decoding import refuse_binary

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

HEAD_BYTES = 4096
_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\0|\x5d\0\0.\0",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb".{257}ustar[\0 ]|[^\0]{1,99}\0+[0-7 ]{6,7}[\0 ]{1,2}[0-7 \0]{48}[0-7\0]\0{100}",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
_CHUNK = 2**20
_ZSTD_WINDOW_BITS = 31  # the most that `zstd --long` writes
# From this size on, a file that has expanded this much is taken to go on as it began. Graphs shrink far less.
_FORECAST_FROM, _FORECAST_RATIO = 2**24, 100
# zipfile raises RuntimeError for a password, and NotImplementedError for an unknown method.
_DAMAGE = (
    OSError,
    zlib.error,
    lzma.LZMAError,
    zstd.ZstdError,
    zipfile.BadZipFile,
    tarfile.TarError,
    RuntimeError,
    ValueError,
    OverflowError,
)
OPENERS: dict[str, Callable[..., Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open, "zstd": zstd.open}
# For reading.
COMPRESSIONS: dict[str, Callable[[Any], Any]] = OPENERS | {
    "zstd": functools.partial(zstd.open, options={zstd.DecompressionParameter.window_log_max: _ZSTD_WINDOW_BITS}),
}
# Given the bytes that were unpacked so far, return how many there will be in all, at least.
Forecast = Callable[[int], float]


@dataclass(frozen=True)
class Member:
    path: str
    size: int
    open: Callable[[], Any] | None  # None for links and devices
    expands: bool  # False in a tar file, whose bytes are on the budget already


def packing(head: bytes) -> str | None:
    return next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, head, re.DOTALL)), None)


@contextlib.contextmanager
def explained(kind: str) -> Iterator[None]:
    """Turn what the standard library raises for bad data into an InputError."""
    try:
        yield
    except InputError:
        raise
    except EOFError:
        raise InputError(f"the {kind} data ends early; the download or copy is incomplete") from None
    except _DAMAGE as error:
        if "encrypted" in str(error):
            raise InputError("it needs a password; unpack it first") from None
        raise InputError(f"the {kind} data is damaged or ends early ({error})") from None


@contextlib.contextmanager
def decompressed(path: Path, kind: str, budget: Budget, options: ReadOptions) -> Iterator[Path]:
    with path.open("rb", buffering=0) as packed:
        packed_size = path.stat().st_size

        def forecast(size: int) -> float:
            ratio = size / max(packed.tell(), 1)
            return ratio * packed_size if size >= _FORECAST_FROM and ratio >= _FORECAST_RATIO else size

        with spooled(functools.partial(COMPRESSIONS[kind], packed), kind, budget, options, forecast) as content:
            yield content


@contextlib.contextmanager
def spooled(
    opener: Callable[[], Any], kind: str, budget: Budget | None, options: ReadOptions, forecast: Forecast = float
) -> Iterator[Path]:
    """Copy a stream to a temporary file, and stop as soon as it is plain that it will be refused."""
    with tempfile.TemporaryDirectory(prefix="extval-") as folder:
        path = Path(folder, "content")
        with path.open("wb") as target:
            for chunk in _chunks(opener, kind, options, forecast):
                target.write(chunk)
                if budget:
                    budget.spend(len(chunk))
                    budget.require(forecast(target.tell()) - target.tell())
        yield path


def _chunks(opener: Callable[[], Any], kind: str, options: ReadOptions, forecast: Forecast) -> Iterator[bytes]:
    with explained(kind), opener() as stream:
        chunk = stream.read(_CHUNK)
        head = chunk[:HEAD_BYTES]
        is_text = not packing(head) and not binary_format(head)
        if is_text:
            refuse_binary(head, options.encoding)
        has_lines = is_text and not re.search(rb"[\0<{\[]", head)  # UTF-16, XML and JSON may be one line
        line = size = 0
        next_check = _CHUNK
        while chunk:
            end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
            line = line + len(chunk) if end < 0 else len(chunk) - end - 1
            if has_lines and line > options.limits.line_length:
                raise line_too_long(options.limits)
            size += len(chunk)
            if is_text and size >= next_check:
                require_memory(memory_for_text(forecast(size), chunk[-HEAD_BYTES:]))
                next_check = size + _FORECAST_FROM
            yield chunk
            chunk = stream.read(_CHUNK)


@contextlib.contextmanager
def open_archive(path: Path, kind: str) -> Iterator[list[Member]]:
    """Give the members of a zip or tar file, sorted by path."""
    with contextlib.ExitStack() as stack:
        with explained(kind):
            if kind == "zip":
                members = _zip_members(stack.enter_context(zipfile.ZipFile(path)))
            else:
                members = _tar_members(stack.enter_context(tarfile.open(path, "r:")), path)
        yield sorted({member.path: member for member in members}.values(), key=lambda member: member.path)


def _clean(name: str) -> str:
    return "/".join(part for part in name.replace("\\", "/").split("/") if part not in ("", ".", ".."))


def _zip_members(archive: zipfile.ZipFile) -> list[Member]:
    return [
        Member(
            _clean(i.filename),
            i.file_size,
            None if stat.S_ISLNK(i.external_attr >> 16) else functools.partial(archive.open, i),
            True,
        )
        for i in archive.infolist()
        if not i.filename.endswith(("/", "\\"))
    ]


def _tar_members(archive: tarfile.TarFile, path: Path) -> list[Member]:
    entries = archive.getmembers()
    # tarfile takes a cut or damaged header for the end of the archive.
    with path.open("rb") as file:
        file.seek(archive.offset)
        if file.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise EOFError
    return [
        Member(
            _clean(entry.name),
            entry.size,
            functools.partial(archive.extractfile, entry) if entry.isfile() else None,
            entry.issparse(),
        )
        for entry in entries
        if not entry.isdir()
    ]
