"""The checks behind `Limits`."""

from extval_db.errors import InputError
from extval_db.readers.options import Limits

_MEMORY_PER_BYTE = 4


class LimitError(InputError):
    """The input may be sound, but it is larger than allowed."""


def size_text(size: float) -> str:
    for unit in ("bytes", "KiB", "MiB"):
        if size < 1024:
            return f"{size:.4g} {unit}"
        size /= 1024
    return f"{size:.4g} GiB"


def check_vertices(count: int, limits: Limits, line: int | None = None) -> None:
    if count > limits.vertices:
        cause = f"{count:,} vertices are more than the limit of {limits.vertices:,}; raise it with --max-vertices"
        raise LimitError(cause, line=line)


def check_memory(size: int) -> None:
    """Refuse text that cannot fit, before the system kills the process over it."""
    if size > 2**28:
        import psutil

        if _MEMORY_PER_BYTE * size > (memory := psutil.virtual_memory().total):
            raise LimitError(f"{size_text(size)} of text or more cannot be read with {size_text(memory)} of memory")


def check_lines(data: bytes, limits: Limits) -> None:
    start = 0
    while len(data) - start > limits.line_length:
        end = data.rfind(b"\n", start, start + limits.line_length + 1)
        if end < 0:
            raise line_too_long(limits, data.count(b"\n", 0, start) + 1)
        start = end + 1


def line_too_long(limits: Limits, line: int | None = None) -> LimitError:
    cause = f"a line is longer than the limit of {size_text(limits.line_length)}; raise it with --max-line"
    return LimitError(cause, line=line)


class Budget:
    """The bytes that one file may still unpack to, shared by everything nested in it."""

    def __init__(self, limits: Limits) -> None:
        self.limit = self.left = limits.unpacked_bytes

    def require(self, size: int) -> None:
        if size > self.left:
            raise LimitError(
                f"it unpacks to more than the limit of {size_text(self.limit)}; raise it with --max-unpacked"
            )

    def spend(self, size: int) -> None:
        self.left -= size
        self.require(0)
