"""Tables of any kind: edge lists, CSV, KONECT, adjacency matrices and adjacency lists."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables import edge_rows, lists
from extval_db.readers.tables.cells import counts_rows, is_number
from extval_db.readers.tables.first_row import settle_first_row
from extval_db.readers.tables.head import Head, read_head
from extval_db.readers.tables.layout import find_layout
from extval_db.readers.tables.matrix_layout import read_if_matrix
from extval_db.readers.tables.punctuation import without_punctuation
from extval_db.readers.tables.transposed import edges_by_column
from extval_db.readers.text.fields import split
from extval_db.support.hints import option

KONECT = re.compile(rb"\s*%[ \t]*(sym|asym|bip)\b(?![ \t]*[,;])")
_ANNOUNCED_EDGES = re.compile(rb"\A%.*\n% (\d{1,18}) \d+ \d+\s|# Nodes: ?\d+\s+Edges: ?(\d{1,18})\s")  # KONECT, SNAP


def read_table(data: bytes, options: ReadOptions) -> Edges:
    head = read_head(data if options.delimiter else without_punctuation(data), options.delimiter)
    konect = KONECT.match(data)
    edges = _read(head, replace(options, columns=("1", "2")) if konect and not options.columns else options)
    if edges.format == "edgelist" and head.dialect.delimiter in ",;|":
        edges.format = "csv"
    if konect:
        edges.format, edges.bipartite, edges.guessed = "konect", konect[1] == b"bip", False
    announced = _ANNOUNCED_EDGES.search(data[:2000])
    if announced and len(edges.pairs) < (count := int(announced[1] or announced[2])) != 2 * len(edges.pairs):
        edges.notes.append(f"warning: a comment announces {count:,} edges and the file has {len(edges.pairs):,}")
    return edges


def as_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """Turn cells into text that `read_cells` reads, so that all tables are judged by one set of rules."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue().encode(errors="backslashreplace")


def read_cells(format: str, text: bytes, options: ReadOptions, header: bool | None = None) -> Edges:
    """Read a table that a file of another format holds. `header` is given if that format settles it."""
    layout = options.format if options.format in ("matrix", "adjlist") else None
    known = options.header if header is None else header
    edges = read_table(text, replace(options, format=layout, delimiter=",", header=known, encoding="utf-8"))
    edges.format = format
    if header:
        edges.notes = [note for note in edges.notes if not note.endswith("as a header")]
    return edges


def _read(head: Head, options: ReadOptions) -> Edges:
    may_guess = options.format in (None, "csv") and not options.columns
    if (may_guess or options.format == "adjlist") and not options.header and lists.is_headed(head.rows):
        return lists.read_headed_lists(head.data, head.dialect)
    if options.format == "adjlist":
        start = head.data.find(b"\n", head.offset(0)) + 1 if options.header else 0
        return lists.read_lists(split(head.data, head.dialect, start=start))
    if options.format in (None, "csv") and (columns := edges_by_column(head)):
        is_edge = is_number(columns[0][0]) and not counts_rows(columns[0]) and not options.header
        edges = read_cells("edgelist", as_csv(columns), options, False if is_edge else None)
        edges.notes.append("each column read as an edge")
        return edges
    widest = max(map(len, head.rows))
    if (options.format == "matrix" or (may_guess and widest > 2)) and (matrix := read_if_matrix(head, options)):
        return matrix
    if widest == 1:
        cause = f"each line has one field where two are needed; if they are separated, pass {option('delimiter')}"
        raise NoGraphError(cause, line=head.lines[0])
    if may_guess and edge_rows.is_prose(head):
        raise NoGraphError(f"it is running text, not a list of edges; if it is one, pass {option('columns')}")
    return _read_rows(head, may_guess, options)


def _read_rows(head: Head, may_guess: bool, options: ReadOptions) -> Edges:
    counts: list[tuple[int, int]] = []
    while len(counts) < 2 and len(head.rows[0]) == 1 and re.fullmatch(r"[0-9]{1,18}", head.rows[0][0]):
        counts.append((int(head.rows.pop(0)[0]), head.lines.pop(0)))
    layout = find_layout(head, options)
    body = edge_rows.Body(head, layout, options)
    if may_guess and not layout.names and (edges := body.as_lists(has_counts=bool(counts))):
        edges.notes.append("read as an adjacency list")
        return edges
    edges = body.as_edges()
    if may_guess and options.header is None and not layout.first_row and not layout.named:
        settle_first_row(head.rows, edges, head.lines[0], head.dialect.delimiter)
    for count, line in counts:
        if len(edges.pairs) not in (count, 2 * count) and count < len(np.unique(edges.pairs)):
            raise InputError("it has one field where two are needed", line=line)
        edges.notes.append(f"line {line} read as a count")
    return edges
