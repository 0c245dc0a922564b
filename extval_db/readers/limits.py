"""The checks behind `Limits`, and on the memory that reading needs."""

from extval_db.errors import InputError
from extval_db.readers.options import Limits
from extval_db.support.hints import option
from extval_db.support.memory import usable_memory
from extval_db.support.sizes import format_size

_ALWAYS_FITS = 2**26
# The peak of reading an edge list is its text and this much for each line.
_BYTES_PER_LINE = 36


class LimitError(InputError):
    """The input may be sound, but it is larger than allowed."""


def check_vertices(count: int, limits: Limits, line: int | None = None) -> None:
    if count > limits.vertices:
        cause = f"{count:,} vertices are more than the limit of {limits.vertices:,}"
        raise LimitError(f"{cause}; raise it with {option('Limits.vertices')}", line=line)


def require_memory(size: float) -> None:
    """Refuse what cannot fit, before the system kills the process over it."""
    if size > _ALWAYS_FITS and size > (room := usable_memory()):
        needed, usable = format_size(int(size)), format_size(room)
        raise LimitError(f"reading it needs {needed} of memory or more, and this process may use {usable}")


def memory_for_text(size: float, sample: bytes) -> float:
    """Estimate the least memory in which text of this size is read, from a piece of it."""
    if sample.lstrip()[:1] == b"<":  # XML has lines that are no edges
        return 2 * size
    rows = sum(1 for line in sample.splitlines() if line.strip())
    return size * (1 + max(_BYTES_PER_LINE * rows / max(len(sample), 1), 1))


def check_lines(data: bytes, limits: Limits) -> None:
    start = 0
    while len(data) - start > limits.line_length:
        end = data.rfind(b"\n", start, start + limits.line_length + 1)
        if end < 0:
            raise line_too_long(limits, data.count(b"\n", 0, start) + 1)
        start = end + 1


def line_too_long(limits: Limits, line: int | None = None) -> LimitError:
    cause = f"a line is longer than the limit of {format_size(limits.line_length)}"
    return LimitError(f"{cause}; raise it with {option('line_length')}", line=line)


class Budget:
    """The bytes that one file may still unpack to, shared by everything nested in it."""

    def __init__(self, limits: Limits) -> None:
        self.limit = self.left = limits.unpacked_bytes

    def require(self, size: float) -> None:
        if size > self.left:
            cause = f"it unpacks to more than the limit of {format_size(self.limit)}"
            raise LimitError(f"{cause}; raise it with {option('unpacked_bytes')}")

    def spend(self, size: int) -> None:
        self.left -= size
        self.require(0)
