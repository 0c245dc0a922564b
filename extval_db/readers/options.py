"""What a user can say about input files where guessing is not enough."""

from dataclasses import dataclass, field

from extval_db.errors import UsageError, unknown_name

INPUT_FORMATS = (
    "edgelist", "csv", "konect", "adjlist", "matrix", "mtx", "metis", "dimacs", "pace", "pajek", "gml", "graphml",
    "gexf", "json", "graph6", "sparse6", "harwell-boeing", "mat", "parquet", "xlsx",
)  # fmt: skip

_FORMAT_ALIASES = {
    "edges": "edgelist", "edge-list": "edgelist", "tsv": "csv", "matrix-market": "mtx", "net": "pajek",
    "g6": "graph6", "s6": "sparse6", "hb": "harwell-boeing", "rb": "harwell-boeing",
    "rutherford-boeing": "harwell-boeing",
}  # fmt: skip
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class Limits:
    """Past one of these, a file is refused."""

    unpacked_bytes: int = 8 * 2**30  # of one compressed file or archive, with all that it holds
    archive_depth: int = 4  # layers of packing; .tar.gz is one
    line_length: int = 64 * 2**20  # bytes, in formats that are read line by line
    vertices: int = 500_000_000

    def __post_init__(self) -> None:
        for flag, value, least in [
            ("--max-unpacked", self.unpacked_bytes, 1),
            ("--max-nesting", self.archive_depth, 0),
            ("--max-line", self.line_length, 1),
            ("--max-vertices", self.vertices, 1),
        ]:
            if not isinstance(value, int) or value < least:
                raise UsageError(f"{flag} must be a whole number of at least {least}, not {value!r}.")


@dataclass(frozen=True)
class ReadOptions:
    """Overrides for reading. None leaves the choice to the reader."""

    format: str | None = None  # one of INPUT_FORMATS
    columns: tuple[str, str] | None = None  # header names, or positions counted from 1
    header: bool | None = None
    encoding: str | None = None
    delimiter: str | None = None  # a space stands for any run of blanks
    bipartite: bool = False  # the two ends of the edges have separate id spaces
    member: str | None = None  # a glob for archive members, or the name of a sheet or a MATLAB variable
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        if self.format is not None:
            name = _FORMAT_ALIASES.get(self.format.lower(), self.format.lower())
            if name not in INPUT_FORMATS:
                raise unknown_name("input format", self.format, INPUT_FORMATS)
            object.__setattr__(self, "format", name)
        if self.columns is not None:
            given = self.columns.split(",") if isinstance(self.columns, str) else self.columns
            columns = tuple(str(column).strip() for column in given)
            if len(columns) != 2 or not all(columns) or columns[0] == columns[1]:
                raise UsageError("--columns takes two different header names or positions, such as from,to or 2,3.")
            object.__setattr__(self, "columns", columns)
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise UsageError(f"--encoding {self.encoding!r} is unknown. Try utf-8, utf-16 or cp1252.") from None
        if self.delimiter is not None:
            delimiter = _DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)
            if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
                raise UsageError(f"--delimiter takes one ASCII character, 'tab' or 'space', not {self.delimiter!r}.")
            object.__setattr__(self, "delimiter", delimiter)


DEFAULT_OPTIONS = ReadOptions()
