"""What a format is, and what its functions are given."""

import functools
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from extval_db.extras import Extras, Need
from extval_db.handover import HandOver
from extval_db.readers.limits import Budget
from extval_db.readers.network import Edges
from extval_db.readers.options import ReadOptions

LEADING_COMMENTS = re.compile(rb"(?:[ \t\r]*+(?:(?:[#%]|//).*+)?\n)*+")
_HEAD_BYTES = 2**14


@dataclass(frozen=True)
class Content:
    """An unpacked file."""

    path: Path
    ending: str  # of the name that the user knows it by, in lower case
    options: ReadOptions
    budget: Budget
    data: bytes = field(default=b"", repr=False)  # for a text format: UTF-8, with lines that end in LF or CRLF

    @functools.cached_property
    def body_start(self) -> int:
        """Where the first line begins that is neither blank nor a comment."""
        return LEADING_COMMENTS.match(self.data).end()  # type: ignore[union-attr]

    @functools.cached_property
    def head(self) -> bytes:
        """The first few thousand bytes below the leading comments."""
        return self.data[self.body_start : self.body_start + _HEAD_BYTES].lstrip()


@dataclass(frozen=True)
class Format:
    """How to recognise, read and perhaps write one kind of file.

    A binary format is recognised by `magic` or `in_zip`, and reads `Content.path`. A text format reads `Content.data`.
    It has a `signature` if its files say what they are. If they do not, it can make an `attempt`, which returns the
    edges if the format explains the whole file, None if the file is something else, and raises InputError if the file
    is a broken one of this format.
    """

    name: str
    summary: str
    read: Callable[[Content], Edges]
    endings: tuple[str, ...] = ()  # they break ties, and are dropped from names; the first is used for writing
    aliases: tuple[str, ...] = ()
    signature: Callable[[Content], object] | None = None
    attempt: Callable[[Content], Edges | None] | None = None
    magic: bytes | None = None  # a pattern for the first bytes
    in_zip: Callable[[Collection[str]], bool] | None = None  # given the paths in a zip file
    parts: Callable[[Content], dict[str, bytes] | None] | None = None  # by title, if each is a graph of its own
    write: Callable[[HandOver, list[str] | None], Iterator[str]] | None = None  # given the labels, if any
    holds: tuple[Need, ...] = ()  # the extras that `write` can be given
    objection: Callable[[Extras], str | None] = lambda extras: None  # why it cannot write just these, after all
    has_lines: bool = True  # False if whole files are often written on one line

    @property
    def is_binary(self) -> bool:
        return self.magic is not None or self.in_zip is not None


def begins_with(pattern: bytes) -> Callable[[Content], object]:
    """Return a signature that matches below any leading comments."""
    return lambda content: re.match(pattern, content.head)
