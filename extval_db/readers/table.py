"""Tables of any kind: edge lists, CSV, KONECT, adjacency matrices and adjacency lists."""

import re
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.readers import columns, edge_rows
from extval_db.readers.adjacency import read_lists, read_matrix
from extval_db.readers.dialects import COMMENTS, LEADING_COMMENTS, clean_rows, guess_dialect, sample_end, usual_width
from extval_db.readers.fields import BLANKS, Dialect, Fields, split
from extval_db.readers.layout import Head, Layout, find_layout, is_number
from extval_db.readers.matrix_layout import find_matrix
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions

# Comments with which the writer turns all guessing off.
AS_WRITTEN = "# one edge a line"
TEXT_LABELS = "# one edge a line, with text labels"
WRITTEN = re.compile(rb"(% bip unweighted\r?\n)?# one edge a line(, with text labels)?\r?\n")
KONECT = re.compile(rb"\s*%[ \t]*(sym|asym|bip)\b(?![ \t]*[,;])")
_SEPARATOR_LINE = re.compile(rb'"?sep=([^"\r\n])"?[,;\t]*\r?\n', re.IGNORECASE)
_BRACKETED = re.compile(rb"(?:\s*+[(\[][^\n,]+,[^\n]+[)\]],?[ \t\r]*+(?:\n|\Z))++\s*")


def read_table(data: bytes, options: ReadOptions) -> Edges:
    if written := WRITTEN.match(data):
        return _read_as_written(data, bipartite=bool(written[1]), as_text=bool(written[2]))
    delimiter = options.delimiter
    if separator := _SEPARATOR_LINE.match(data):
        delimiter = delimiter or separator[1].decode()
        data = data[separator.end() - 1 :]
    sample = data[: sample_end(data, 0)]
    if _BRACKETED.fullmatch(sample):  # printed tuples
        data, sample = data.translate(None, b"()[]"), sample.translate(None, b"()[]")
    dialect = guess_dialect(sample, delimiter)
    if dialect.delimiter == BLANKS and not delimiter and _is_aligned(sample):
        return read_table(re.sub(rb"(?<=\S)  +", b"\t", data), replace(options, delimiter="\t"))
    dialect = _settle_comments(data, sample, dialect)
    edges = _read(data, sample, dialect, options)
    if edges.format == "edgelist" and dialect.delimiter in ",;|":
        edges.format = "csv"
    if konect := KONECT.match(data):
        edges.format, edges.bipartite, edges.guessed = "konect", konect[1] == b"bip", False
    return edges


def _read_as_written(data: bytes, bipartite: bool, as_text: bool) -> Edges:
    fields = split(data, Dialect(comments=COMMENTS, quote='"'), (0, 1))
    if fields.stray_quote:
        raise InputError("a quote is never closed", line=fields.stray_quote)
    fields.require_width(2)
    return Edges("edgelist", fields.codes.reshape(-1, 2), fields.texts, bipartite=bipartite, as_text=as_text)


def _is_aligned(sample: bytes) -> bool:
    """Whether wide gaps separate labels that have single blanks in them."""
    rows = [re.split(rb"  +", line.strip()) for line in sample.splitlines() if line.strip()[:1] not in b"#%"]
    spaced = any(re.search(rb"[A-Za-z] \w", cell) for row in rows[1:] for cell in row[:2])
    return spaced and b'"' not in sample and b"{" not in sample and len({len(row) for row in rows}) == 1 < len(rows[0])


def _settle_comments(data: bytes, sample: bytes, dialect: Dialect) -> Dialect:
    """Let labels such as hashtags begin with a comment character, if some label that is not first in its row does."""
    rows = clean_rows(split(sample, dialect))
    if all(is_number(row[0]) for row in rows[len(rows) // 2 :]) and rows:
        return dialect
    below = LEADING_COMMENTS.match(data).end() if rows else 0  # type: ignore[union-attr]
    gap = re.escape(dialect.delimiter.encode()) if dialect.delimiter != BLANKS else rb"[ \t]"
    for mark in "#%":
        if mark.encode() in data and re.compile(
            rb"(?m)^[ \t]*+(?![#%] )\S[^\n]*?" + gap + rb'[ "]*' + mark.encode() + rb"\w"
        ).search(data, below):
            seconds = columns.column(clean_rows(split(data, replace(dialect, comments=""))), 1)
            if any(label.startswith(mark) and len(label) > 1 for label in seconds):
                dialect = replace(
                    dialect, comments=dialect.comments.replace(mark, ""), spaced_comments=dialect.spaced_comments + mark
                )
    return dialect


def _offset(data: bytes, line: int) -> int:
    offset = 0
    for _ in range(line - 1):
        offset = data.index(b"\n", offset) + 1
    return offset


def _head(data: bytes, sample: bytes, dialect: Dialect) -> Head:
    fields = split(sample, dialect)
    if not len(fields.widths):
        raise NoGraphError("there is no edge: the file has only comments and blank lines")
    comments = sample[: _offset(sample, int(fields.lines[0]))].strip().splitlines() or [b""]
    names = clean_rows(split(comments[-1].strip().lstrip(COMMENTS.encode()), replace(dialect, comments="")))
    return Head(data, dialect.delimiter, clean_rows(fields), fields.lines.tolist(), names[0] if names else [])


def _read(data: bytes, sample: bytes, dialect: Dialect, options: ReadOptions) -> Edges:
    head = _head(data, sample, dialect)
    if options.format == "adjlist":
        return read_lists(split(data, dialect, start=_offset(data, head.lines[0] + 1) if options.header else 0))
    may_guess = options.format in (None, "csv") and not options.columns and not KONECT.match(data)
    if options.format == "matrix" or (may_guess and max(map(len, head.rows)) > 2):
        row_count = (
            len(head.rows)
            if len(sample) == len(data) or len(head.rows) > max(map(len, head.rows)) + 22
            else len(split(data, dialect, (0,)).widths)
        )
        if matrix := find_matrix(head, row_count, options):
            first_row, labels, has_row_labels = matrix
            edges = read_matrix(
                split(data, dialect, start=_offset(data, head.lines[first_row])), labels, has_row_labels
            )
            edges.guessed = labels is None
            edges.notes.append("read as an adjacency matrix")
            return edges
    if usual_width(head.rows) == 1:
        raise NoGraphError(
            "each line has one field where two are needed; if they are separated, pass --delimiter", line=head.lines[0]
        )
    if may_guess and _is_prose(head):
        raise NoGraphError("it is running text, not a list of edges; if it is one, pass --delimiter or --columns A,B")

    counts = []
    while len(counts) < 2 and len(head.rows[0]) == 1 and head.rows[0][0].isdecimal() and len(head.rows[0][0]) < 19:
        counts.append((int(head.rows.pop(0)[0]), head.lines.pop(0)))
    layout = find_layout(head, options)
    body = head.rows[layout.first_row :]
    start = _offset(data, head.lines[layout.first_row])
    fields = split(data, dialect, layout.ends, start=start)
    if fields.stray_quote and not dialect.backslash and b'\\"' in data:
        fields = split(data, replace(dialect, backslash=True), layout.ends, start=start)
    if fields.stray_quote:
        if dialect.delimiter != "\t" and not options.delimiter and _has_open_label(fields):
            raise InputError(
                "a quote is never closed; if quotes are plain characters here, pass --delimiter",
                line=fields.stray_quote,
            )
        layout.notes.append(f"the quote in line {fields.stray_quote} is read as a plain character")
    fields = edge_rows.without_footer(fields, layout)
    if may_guess and not layout.names and _is_adjacency_list(fields, body, dialect):
        edges = read_lists(split(data, dialect))
        edges.notes.append("read as an adjacency list")
        return edges
    if not options.columns:
        _check_extra_fields(fields, layout)
    edges = edge_rows.checked_edges(fields, layout, dialect.delimiter, options)
    if may_guess and not layout.names and not layout.named:
        edge_rows.check_first_columns(body, edges.pairs)
    if not layout.names and options.header is None and not KONECT.match(data):
        if edge_rows.has_size_line(body, edges, head.lines[layout.first_row]):
            edges.pairs = edges.pairs[1:]
            edges.notes.append(f"line {head.lines[layout.first_row]} read as the numbers of vertices and edges")
    for count, line in counts:
        if count != len(edges.pairs) and count < len(np.unique(edges.pairs)):
            raise InputError("it has one field where two are needed", line=line)
        edges.notes.append(f"line {line} read as a count")
    return edges


def _has_open_label(fields: Fields) -> bool:
    return any(text.startswith('"') and text.count('"') % 2 for text in fields.texts)


def _is_prose(head: Head) -> bool:
    rows = head.rows[:100]
    words = [[word for cell in row for word in cell.split()] for row in rows]
    lettered = sum(word.strip(".,:;()").isalpha() for row in words for word in row)
    total = sum(map(len, words))
    uneven = sum(len(row) == usual_width(rows) for row in rows) < 0.6 * len(rows) or len(rows) < 3
    sentences = any(row[-1].endswith((".", ":", "!")) for row in rows)
    return uneven and sentences and lettered > 0.6 * total and total > 4 * len(rows)


def _is_adjacency_list(fields: Fields, body: list[list[str]], dialect: Dialect) -> bool:
    """Judge rows of unequal length. Raise if they are neither clearly edges with attributes nor clearly lists."""
    widths = fields.widths
    if body[0][0].endswith(":") and all(row[0].endswith(":") for row in body):
        return True
    if widths.min() == widths.max() or widths.max() < 3:
        return False
    firsts = columns.column(body, 0)
    extras = [cell for row in body for cell in row[2:]]
    if any(row[2].startswith("{") for row in body if len(row) > 2):
        return False
    numeric_ends = all(cell.isdecimal() for row in body for cell in row[:2])
    like_labels = all(cell.isdecimal() for cell in extras) if numeric_ends else not all(map(is_number, extras))
    if not like_labels or not extras:
        return False
    if len(set(firsts)) == len(firsts):
        known = set(firsts)
        if (
            len(body) > 4
            and all(cell in known for row in body for cell in row[1:])
            and (widths.max() > 3 or widths.min() == 1)
        ):
            return True
    elif len(np.unique(widths)) < 4 if numeric_ends else dialect.delimiter == "\t":
        return False
    row = int(np.argmax(widths != widths[0]))
    raise InputError(
        f"it has {widths[row]} fields and line {fields.lines[0]} has {widths[0]}; pass --columns 1,2 for an edge list, "
        "--input-format adjlist or metis for lists of neighbours, or --delimiter if labels contain blanks",
        line=int(fields.lines[row]),
    )


def _check_extra_fields(fields: Fields, layout: Layout) -> None:
    """A row that is longer than the header has a delimiter inside a field, which may have shifted the labels."""
    safe = max(layout.ends) == 1 and (not fields.texts or fields.widths.min() == fields.widths.max())
    if layout.names and not safe and fields.widths.max() > len(layout.names):
        row = int(np.argmax(fields.widths > len(layout.names)))
        raise InputError(
            f"it has {fields.widths[row]} fields and the header has {len(layout.names)}; quote labels that contain "
            "the delimiter, or ignore the surplus with --columns A,B",
            line=int(fields.lines[row]),
        )
