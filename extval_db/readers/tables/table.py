"""Tables of any kind: edge lists, CSV, KONECT, adjacency matrices and adjacency lists."""

import re
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.readers.formats.adjacency import read_lists, read_matrix
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables import edge_rows
from extval_db.readers.tables.dialects import (
    COMMENTS,
    clean_rows,
    guess_dialect,
    is_aligned,
    sample_end,
    settle_comments,
)
from extval_db.readers.tables.layout import MOST_TITLES, Head, Layout, find_layout, line_offset
from extval_db.readers.tables.matrix_layout import find_matrix
from extval_db.readers.text.fields import BLANKS, Dialect, Fields, split

# The comment with which `write_graph` turns all guessing off.
WRITTEN = re.compile(rb"(% bip unweighted\r?\n)?# one edge a line(, with text labels)?\r?\n")
KONECT = re.compile(rb"\s*%[ \t]*(sym|asym|bip)\b(?![ \t]*[,;])")
_ANNOUNCED_EDGES = re.compile(rb"\A%.*\n% (\d{1,18}) \d+ \d+\s|# Nodes: ?\d+\s+Edges: ?(\d{1,18})\s")  # KONECT, SNAP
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
    if dialect.delimiter == BLANKS and not delimiter and is_aligned(sample):
        return read_table(re.sub(rb"(?<=\S)  +", b"\t", data), replace(options, delimiter="\t"))
    dialect = settle_comments(data, sample, dialect)
    edges = _read(data, sample, dialect, options)
    if edges.format == "edgelist" and dialect.delimiter in ",;|":
        edges.format = "csv"
    if konect := KONECT.match(data):
        edges.format, edges.bipartite, edges.guessed = "konect", konect[1] == b"bip", False
    announced = _ANNOUNCED_EDGES.search(sample[:2000])
    if announced and len(edges.pairs) < (count := int(announced[1] or announced[2])) != 2 * len(edges.pairs):
        edges.notes.append(f"warning: a comment announces {count:,} edges and the file has {len(edges.pairs):,}")
    return edges


def _read_as_written(data: bytes, bipartite: bool, as_text: bool) -> Edges:
    fields = split(data, Dialect(comments=COMMENTS, quote='"'), (0, 1))
    if fields.stray_quote:
        raise InputError("a quote is never closed", line=fields.stray_quote)
    fields.require_width(2)
    return Edges("edgelist", fields.codes.reshape(-1, 2), fields.texts, bipartite=bipartite, as_text=as_text)


def _head(data: bytes, sample: bytes, dialect: Dialect) -> Head:
    fields = split(sample, dialect)
    if not len(fields.widths):
        raise NoGraphError("there is no edge: the file has only comments and blank lines")
    comments = sample[: line_offset(sample, int(fields.lines[0]))].strip().splitlines() or [b""]
    names = clean_rows(split(comments[-1].strip().lstrip(COMMENTS.encode()), replace(dialect, comments="")))
    return Head(data, dialect.delimiter, clean_rows(fields), fields.lines.tolist(), names[0] if names else [])


def _read(data: bytes, sample: bytes, dialect: Dialect, options: ReadOptions) -> Edges:
    head = _head(data, sample, dialect)
    if options.format == "adjlist":
        start = data.find(b"\n", head.offset(0)) + 1 if options.header else 0
        return read_lists(split(data, dialect, start=start))
    may_guess = options.format in (None, "csv") and not options.columns and not KONECT.match(data)
    widest = max(map(len, head.rows))
    if options.format == "matrix" or (may_guess and widest > 2):
        too_long = len(head.rows) > widest + MOST_TITLES + 2  # for a square matrix
        row_count = len(head.rows) if too_long else len(split(data, dialect, (0,)).widths)
        if matrix := find_matrix(head, row_count, options):
            first_row, labels, has_row_labels = matrix
            edges = read_matrix(split(data, dialect, start=head.offset(first_row)), labels, has_row_labels)
            edges.guessed = labels is None
            edges.notes.append("read as an adjacency matrix")
            return edges
    if widest == 1:
        cause = "each line has one field where two are needed; if they are separated, pass --delimiter"
        raise NoGraphError(cause, line=head.lines[0])
    if may_guess and edge_rows.is_prose(head):
        raise NoGraphError("it is running text, not a list of edges; if it is one, pass --columns A,B")
    return _read_rows(head, dialect, may_guess, options)


def _read_rows(head: Head, dialect: Dialect, may_guess: bool, options: ReadOptions) -> Edges:
    counts: list[tuple[int, int]] = []
    while len(counts) < 2 and len(head.rows[0]) == 1 and re.fullmatch(r"[0-9]{1,18}", head.rows[0][0]):
        counts.append((int(head.rows.pop(0)[0]), head.lines.pop(0)))
    layout = find_layout(head, options)
    body, first_line = head.rows[layout.first_row :], head.lines[layout.first_row]
    fields = edge_rows.without_footer(_edge_fields(head, dialect, layout, options), layout)
    may_guess = may_guess and not layout.names and not layout.named
    if may_guess and edge_rows.is_adjacency_list(fields, body, dialect):
        edges = read_lists(split(head.data, dialect))
        edges.notes.append("read as an adjacency list")
        return edges
    if not options.columns:
        edge_rows.check_extra_fields(fields, layout)
    edges = edge_rows.checked_edges(fields, layout, dialect.delimiter, options)
    if may_guess:
        edge_rows.check_first_columns(body, edges.pairs)
        if options.header is None and not layout.first_row and edge_rows.has_size_line(body, edges, first_line):
            edges.pairs = edges.pairs[1:]
            edges.notes.append(f"line {first_line} read as the numbers of vertices and edges")
    for count, line in counts:
        if count != len(edges.pairs) and count < len(np.unique(edges.pairs)):
            raise InputError("it has one field where two are needed", line=line)
        edges.notes.append(f"line {line} read as a count")
    return edges


def _edge_fields(head: Head, dialect: Dialect, layout: Layout, options: ReadOptions) -> Fields:
    start = head.offset(layout.first_row)
    fields = split(head.data, dialect, layout.ends, start=start)
    if fields.stray_quote and not dialect.backslash and b'\\"' in head.data:
        fields = split(head.data, replace(dialect, backslash=True), layout.ends, start=start)
    if fields.stray_quote:
        left_open = any(text.startswith('"') and text.count('"') % 2 for text in fields.texts)
        if left_open and dialect.delimiter != "\t" and not options.delimiter:
            cause = "a quote is never closed; if quotes are plain characters here, pass --delimiter"
            raise InputError(cause, line=fields.stray_quote)
        layout.notes.append(f"the quote in line {fields.stray_quote} is read as a plain character")
    return fields
