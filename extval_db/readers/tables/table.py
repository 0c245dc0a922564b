"""Tell the shape of a table, and read it: as lists of neighbours, as a matrix, or else as one edge a row."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.readers.attributes import transposed
from extval_db.readers.labels import as_integers, vertex_numbers_of
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables import lists
from extval_db.readers.tables.cells import are_distinct, count_distinct, counts_rows, is_number, usual_width
from extval_db.readers.tables.cleaning import CLEANING
from extval_db.readers.tables.doubts import DOUBTS
from extval_db.readers.tables.edge_rows import EdgeRows
from extval_db.readers.tables.ends.names import named_ends
from extval_db.readers.tables.first_row import FIRST_ROW
from extval_db.readers.tables.head import Head, read_head
from extval_db.readers.tables.layout import find_layout
from extval_db.readers.tables.matrix_layout import read_if_matrix
from extval_db.readers.tables.punctuation import without_punctuation
from extval_db.readers.tables.rules import Rules
from extval_db.readers.text.fields import split
from extval_db.support.hints import option

KONECT = re.compile(rb"\s*%[ \t]*(sym|asym|bip)\b(?![ \t]*[,;])[ \t]*(\w*)")
_ANNOUNCED_EDGES = re.compile(rb"\A%.*\n% (\d{1,18}) \d+ \d+\s|# Nodes: ?\d+\s+Edges: ?(\d{1,18})\s")  # KONECT, SNAP

SHAPES: Rules[[Head, ReadOptions], Edges] = Rules()


def read_table(data: bytes, options: ReadOptions) -> Edges:
    head = read_head(data if options.delimiter else without_punctuation(data), options.delimiter)
    konect = KONECT.match(data)
    stated = replace(options, columns=("1", "2")) if konect and not options.columns else options
    edges = SHAPES.first_answer(head, stated) or _read_rows(head, stated)
    if edges.format == "edgelist" and head.dialect.delimiter in ",;|":
        edges.format = "csv"
    if konect:
        edges.format, edges.bipartite, edges.guessed = "konect", konect[1] == b"bip", False
        edges.directed = konect[1] == b"asym"
        if konect[2] not in (b"unweighted", b"dynamic"):  # where the third column adds and removes edges
            weigh_by_third_column(edges)
    if announced := _ANNOUNCED_EDGES.search(data[:2000]):
        _check_announced(int(announced[1] or announced[2]), edges, options)
    return edges


def weigh_by_third_column(edges: Edges) -> None:
    """For a table whose format says so."""
    if (columns := edges.attributes) and len(columns.first_cells) > 2 and 2 not in columns.ends:
        columns.weight = 2


def _check_announced(count: int, edges: Edges, options: ReadOptions) -> None:
    found = len(edges.pairs)
    if found >= count or 2 * found == count:  # some count both directions
        return
    doubt = f"a comment announces {count:,} edges and the file has {found:,}"
    if not options.columns and options.missing is None:
        reading = "if it is whole all the same", {"columns": edges.columns}
        raise AmbiguousError(f"{doubt}, so it may be cut short", reading)
    edges.notes.append(f"warning: {doubt}")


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


def _may_guess(options: ReadOptions) -> bool:
    return options.format in (None, "csv") and not options.columns


@SHAPES.add("a: b, c / b: c", gives="a-b a-c b-c")
def lists_of_neighbours(head: Head, options: ReadOptions) -> Edges | None:
    """A colon after the first label of each line heads a list. Or the user says that the lines are lists."""
    is_stated = options.format == "adjlist"
    if (is_stated or _may_guess(options)) and not options.header and lists.is_headed(head.rows):
        return lists.read_headed_lists(head.data, head.dialect)
    if not is_stated:
        return None
    start = head.data.find(b"\n", head.offset(0)) + 1 if options.header else 0
    return lists.read_lists(split(head.data, head.dialect, start=start))


@SHAPES.add("1 1 2 3 4 / 2 3 3 4 5", gives="1-2 1-3 2-3 3-4 4-5")
def edge_in_each_column(head: Head, options: ReadOptions) -> Edges | None:
    """In a few long rows whose first two hold vertices that recur, as in an `edge_index`, each column is an edge."""
    rows = head.rows
    if options.format not in (None, "csv") or not 2 <= len(rows) <= 4 or named_ends(rows[0][:20], sure=True):
        return None
    if len(rows) > 2 and (counts_rows(rows[0]) or counts_rows(rows[0][1:])):  # the header of pandas
        has_index = len(rows[0]) < len(rows[1]) or not rows[0][0]
        rows = [row[1:] for row in rows[1:]] if has_index and is_number(rows[1][0]) else rows[1:]
    width = len(rows[0])
    if width <= 2 * len(rows) or any(len(row) != width for row in rows):
        return None
    labels = {*rows[0][1:], *rows[1][1:]}
    are_numbers = set(map(is_number, labels))
    recur = len(labels) <= 1.5 * width and (are_numbers == {True} or not are_distinct(rows[0][1:]))
    if len(are_numbers) > 1 or not recur or len(labels) < 4:
        return None
    columns = list(zip(*rows, strict=True))
    begins_with_edge = is_number(columns[0][0]) and not counts_rows(columns[0]) and not options.header
    edges = read_cells("edgelist", as_csv(columns), options, False if begins_with_edge else None)
    edges.notes.append("each column read as an edge")
    return edges


@SHAPES.add("0 1 1 / 1 0 0 / 1 0 0", gives="1-2 1-3")
def matrix(head: Head, options: ReadOptions) -> Edges | None:
    """A square of values, with or without labels, is an adjacency matrix."""
    is_wide = max(map(len, head.rows)) > 2
    return read_if_matrix(head, options) if options.format == "matrix" or (is_wide and _may_guess(options)) else None


@SHAPES.add("$u&$v", refused="each line has one field")
def one_column(head: Head, options: ReadOptions) -> None:
    """An edge needs two fields."""
    if max(map(len, head.rows)) == 1:
        cause = f"each line has one field where two are needed; if they are separated, pass {option('delimiter')}"
        raise NoGraphError(cause, line=head.lines[0])


@SHAPES.add("These data were collected in spring. / Please cite them.", refused="running text")
def prose(head: Head, options: ReadOptions) -> None:
    """Lines of many words and of uneven length, some with a full stop, are running text."""
    rows = head.rows[:100]
    words = [word for row in rows for cell in row for word in cell.split()]
    lettered = sum(word.strip(".,:;()").isalpha() for word in words)
    is_wordy = len(words) > 4 * len(rows) and lettered > 0.6 * len(words)
    is_uneven = list(map(len, rows)).count(usual_width(rows)) < 0.6 * len(rows) or len(rows) < 3
    has_sentences = any(row[-1].endswith((".", ":", "!")) for row in rows)
    if _may_guess(options) and is_wordy and is_uneven and has_sentences:
        raise NoGraphError(f"it is running text, not a list of edges; if it is one, pass {option('columns')}")


def _read_rows(head: Head, options: ReadOptions) -> Edges:
    counts: dict[int, int] = {}  # by line: lone numbers above the rows
    while len(counts) < 2 and len(head.rows[0]) == 1 and re.fullmatch(r"[0-9]{1,18}", head.rows[0][0]):
        counts[head.lines.pop(0)] = int(head.rows.pop(0)[0])
    layout = find_layout(head, options)
    first_two = None
    if _may_guess(options) and not layout.names:
        first_rows, start = head.rows[layout.first_row :], head.offset(layout.first_row)
        first_two = split(head.data, head.dialect, (0, 1), start=start)
        if counts and len(first_rows[0]) != usual_width(first_rows):  # they may be vertices without neighbours
            start = 0
        if edges := lists.read_if_lists(head, start, first_two, first_rows):
            return edges
    edges = _checked(EdgeRows(head, layout, options, first_two))
    for line, count in counts.items():
        if len(edges.pairs) not in (count, 2 * count) and count < count_distinct(edges.pairs.reshape(-1)):
            raise InputError("it has one field where two are needed", line=line)
        edges.notes.append(f"line {line} read as a count")
    return edges


def _checked(rows: EdgeRows) -> Edges:
    edges, options = rows.edges, rows.options
    if edges.columns and usual_width(rows.first_rows) > 2 and not options.columns:
        edges.notes.append("edges from the columns {} and {}".format(*edges.columns))
    CLEANING.first_answer(rows)
    if len(edges.pairs) and not options.columns:
        if unfolded := DOUBTS.first_answer(rows):
            return unfolded
        _drop_sizes(rows)
    edges.attributes = rows.attributes() if len(edges.pairs) else None
    if not options.directed:
        _note_directions(rows)
    return edges


def _note_directions(rows: EdgeRows) -> None:
    """Gephi has a column Type. It writes Directed there by default, so that is no declaration."""
    for name, cells in zip(rows.names, transposed(rows.first_rows), strict=False):
        if name.casefold() == "type" and {cell.casefold() for cell in cells} == {"directed"}:
            rows.edges.notes.append(f"column {name} says Directed: pass {option('directed', True)} to keep the arcs")


def _drop_sizes(rows: EdgeRows) -> None:
    edges, options = rows.edges, rows.options
    may_be_no_edge = rows.is_bare and _may_guess(options) and options.header is None and len(edges.pairs) >= 4
    first = as_integers(rows.first_rows[0]) or []
    if may_be_no_edge and len(first) > 1 and rows.lines[0] == rows.head.lines[0]:
        rest = vertex_numbers_of(edges.pairs[1:], edges.texts)
        if FIRST_ROW.first_answer(rows, first, rest):
            rows.drop(np.equal(rows.lines, rows.lines[0]), "the numbers of vertices and edges")
