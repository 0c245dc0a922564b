"""What a user can say about input files where guessing is not enough."""

from dataclasses import dataclass, field
from typing import Literal

from extval_db.errors import UsageError
from extval_db.support.hints import option

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class Limits:
    """Past one of these, a file is refused.

    Args:
        unpacked_bytes: What one compressed file or archive unpacks to, with all that it holds.
        archive_depth: Layers of packing; .tar.gz is one.
        line_length: Bytes, in formats that are read line by line.
        vertices: Declared or found.

    >>> ReadOptions(limits=Limits(vertices=1000)).limits.vertices
    1000
    """

    unpacked_bytes: int = 8 * 2**30
    archive_depth: int = 4
    line_length: int = 64 * 2**20
    vertices: int = 500_000_000

    def __post_init__(self) -> None:
        for name, value, least in [
            ("unpacked_bytes", self.unpacked_bytes, 1),
            ("archive_depth", self.archive_depth, 0),
            ("line_length", self.line_length, 1),
            ("Limits.vertices", self.vertices, 1),
        ]:
            if not isinstance(value, int) or value < least:
                raise UsageError(f"{option(name)} must be a whole number of at least {least}, not {value!r}.")


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for reading. None leaves the choice to the reader.

    Args:
        format: The name of a format, to skip its recognition.
        columns: The two columns with the ends: header names, or positions counted from 1.
        header: Whether a table's first row is a header.
        encoding: Any Python codec.
        delimiter: One character. A space stands for any run of blanks.
        bipartite: The two ends of the edges have separate id spaces.
        member: A glob for archive members, or the name of a sheet, a MATLAB variable or a NumPy array.
        limits: The largest input that is read.
        missing: The text that marks a missing end in a table, such as "NA" or "". Such rows are no edges.
        weight: The column or attribute with the weights: its name, or its position counted from 1.
        directed: Each pair is an arc, although the format does not say so.
        repeated: How the weights of a repeated edge or arc combine: "min", "max" or "sum".
        one_mode: Row i and column i of a rectangular matrix are one vertex, as in the paper.

    >>> ReadOptions(format="csv", columns="from,to").columns
    ('from', 'to')
    """

    format: str | None = None
    columns: tuple[str, str] | None = None
    header: bool | None = None
    encoding: str | None = None
    delimiter: str | None = None
    bipartite: bool = False
    member: str | None = None
    limits: Limits = field(default_factory=Limits)
    missing: str | None = None
    weight: str | None = None
    directed: bool = False
    repeated: Literal["min", "max", "sum"] | None = None
    one_mode: bool = False

    def __post_init__(self) -> None:
        weight: object = self.weight
        if isinstance(weight, int) and not isinstance(weight, bool):
            object.__setattr__(self, "weight", str(weight))
        if self.weight == "":
            raise UsageError(f"{option('weight')} takes a name, or a position counted from 1.")
        if self.repeated not in (None, "min", "max", "sum"):
            raise UsageError(f"{option('repeated')} takes min, max or sum, not {self.repeated!r}.")
        if self.one_mode and self.bipartite:
            raise UsageError(f"{option('one_mode', True)} and {option('bipartite', True)} exclude each other.")
        for name in ("format", "encoding", "delimiter", "member", "missing", "weight"):
            if not isinstance(getattr(self, name), str | None):
                raise UsageError(f"{option(name)} takes text, not {getattr(self, name)!r}.")
        if not isinstance(self.limits, Limits):
            raise UsageError(f"{option('limits')} takes Limits, not {self.limits!r}.")
        if self.columns is not None:
            object.__setattr__(self, "columns", _two_columns(self.columns))
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise UsageError(f"The encoding {self.encoding!r} is unknown. Try utf-8, utf-16 or cp1252.") from None
        if self.delimiter is not None:
            delimiter = _DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)
            if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
                raise UsageError(
                    f"{option('delimiter')} takes one ASCII character, 'tab' or 'space', not {self.delimiter!r}."
                )
            object.__setattr__(self, "delimiter", delimiter)


def _two_columns(given: object) -> tuple[str, ...]:
    if isinstance(given, str):
        given = given.split(",")
    parts = given if isinstance(given, tuple | list) else ()
    columns = tuple(str(column).strip() for column in parts)
    if len(columns) != 2 or not all(columns) or columns[0] == columns[1]:
        raise UsageError(f"{option('columns')} takes two different header names or positions, such as from,to or 2,3.")
    return columns


DEFAULT_OPTIONS = ReadOptions()
