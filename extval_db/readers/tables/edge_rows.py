"""Checks on all rows of an edge list, so that what is not a plain list of edges is never read as one."""

import re
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.labels import as_integers
from extval_db.readers.network import Edges
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables import columns
from extval_db.readers.tables.dialects import usual_width
from extval_db.readers.tables.label_checks import check_labels
from extval_db.readers.tables.layout import Head, Layout, is_number
from extval_db.readers.text.fields import PADDING, Dialect, Fields

_FOOTER = re.compile(
    r"(?i)(grand )?totals?\b|sum\b|end\b|eof$|\(?\d+ (rows?|edges|records)|(source|notes?):|(generated|exported) "
)


def without_footer(fields: Fields, layout: Layout) -> Fields:
    """Drop up to three last rows that hold a remark or a total."""
    for _ in range(min(3, len(fields.widths) - 2)):
        start = len(fields.codes) - sum(int(fields.widths[-1] > end) for end in layout.ends)
        if not _is_footer(fields, start, layout):
            break
        layout.notes.append(f"skipped the footer in line {fields.lines[-1]}")
        fields = replace(fields, codes=fields.codes[:start], widths=fields.widths[:-1], lines=fields.lines[:-1])
    return fields


def _is_footer(fields: Fields, start: int, layout: Layout) -> bool:
    cells = [fields.text(code).strip(PADDING) for code in fields.codes[start:].tolist()]
    below_numbers = bool((fields.codes[:start][-200:] >= 0).mean() > 0.9) if start else False
    if not cells:  # its text is left of both edge columns
        return layout.named and bool(fields.lines[-1] > fields.lines[-2] + 1)
    if len(cells) == 2 and all(cells):
        return below_numbers and bool(_FOOTER.match(cells[0])) and fields.codes[start] not in fields.codes[:start]
    return bool(_FOOTER.match(cells[0]) or (below_numbers and re.search(r"[^\W\d]{3}", "".join(cells))))


def checked_edges(fields: Fields, layout: Layout, delimiter: str, options: ReadOptions) -> Edges:
    fields.require_width(max(layout.ends) + 1)
    pairs = fields.codes.reshape(-1, 2)
    if layout.ends[0] > layout.ends[1]:
        pairs = pairs[:, ::-1]
    texts = [text.strip(PADDING) for text in fields.texts]
    edges = Edges("edgelist", pairs, texts, guessed=not layout.named, notes=layout.notes)
    if texts:
        check_labels(edges, fields.lines, layout, delimiter, options)
    return edges


def has_size_line(rows: list[list[str]], edges: Edges, line: int) -> bool:
    """Whether the first row gives the numbers of vertices and edges, as in programming contests."""
    sizes = as_integers(rows[0]) or []
    rest = edges.pairs[1:]
    if not sizes or len(rest) < 3 or rest.min() < 0:
        return False
    if len(sizes) != 2 or sizes[1] != len(rest):
        widths = {len(row) for row in rows[1:]}
        if len(rows) > 5 and len(widths) == 1 and len(sizes) not in widths and max(sizes) >= rest.max():
            raise InputError(
                "this line alone has another number of fields, but does not count the lines below; if the file is "
                "complete, pass --header to skip it or --no-header to read it as an edge",
                line=line,
            )
        return False
    highest = int(rest.max())
    if sizes[0] not in (highest, highest + 1) and sizes[0] != len(np.unique(rest)):
        return sizes[1] > sizes[0] > highest
    if sizes[1] > highest + 1 or len(rows[1]) > 2:
        return True
    if len(rest) < 10 or sizes[0] == highest == sizes[1] + 1:  # one edge of a cycle or the like
        return False
    raise InputError(
        f"'{sizes[0]} {sizes[1]}' may be an edge or the numbers of vertices and edges; pass --no-header or --header",
        line=line,
    )


def check_first_columns(body: list[list[str]], pairs: Array) -> None:
    """Refuse a table without header in which other columns than the first two look like the edges."""
    first, second, third = (columns.column(body, index) for index in range(3))
    if any(cell == "{}" or cell.startswith("{'") for cell in second):
        raise InputError("the second column holds attributes, as in a multiline adjacency list; save an edge list")
    if len(third) < max(len(body), 6) or columns.is_fraction(third[0]):
        return
    numbered = len(body) >= 10 and columns.counts_rows(first) and len(set(second)) < len(second)
    if numbered and columns.overlap(body, 1, 2) >= 0.3 and len(set(third)) > 3:
        raise InputError(
            "the first column only counts the rows; pass --columns 2,3 or --columns 1,2 for an edge list, "
            "or --input-format adjlist"
        )
    for other in (0, 1):
        alike = columns.overlap(body, other, 2) >= 0.3 and (len(set(third)) > 10 or not is_number(third[0]))
        if alike and columns.overlap(body, 0, 1) == 0 and not np.isin(pairs[:, 0], pairs[:, 1]).any():
            raise InputError(
                f"columns {other + 1} and 3 share their values and columns 1 and 2 do not; name the edge columns with "
                f"--columns {other + 1},3 or --columns 1,2, or pass --delimiter if labels contain blanks"
            )


def is_prose(head: Head) -> bool:
    rows = head.rows[:100]
    words = [[word for cell in row for word in cell.split()] for row in rows]
    lettered = sum(word.strip(".,:;()").isalpha() for row in words for word in row)
    total = sum(map(len, words))
    uneven = sum(len(row) == usual_width(rows) for row in rows) < 0.6 * len(rows) or len(rows) < 3
    sentences = any(row[-1].endswith((".", ":", "!")) for row in rows)
    return uneven and sentences and lettered > 0.6 * total and total > 4 * len(rows)


def is_adjacency_list(fields: Fields, body: list[list[str]], dialect: Dialect) -> bool:
    """Judge rows of unequal length. Raise if they are neither clearly edges with attributes nor clearly lists."""
    widths = fields.widths
    if body[0][0].endswith(":") and all(row[0].endswith(":") for row in body):
        return True
    if widths.max() < 3 or widths.min() == widths.max() or (len(widths) > 5 and np.ptp(widths[1:]) == 0):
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
    elif (numeric_ends and len(np.unique(widths)) < 4) or (not numeric_ends and _has_optional_column(body, dialect)):
        return False
    row = int(np.argmax(widths != widths[0]))
    raise InputError(
        f"it has {widths[row]} fields and line {fields.lines[0]} has {widths[0]}; pass --columns 1,2 for an edge list, "
        "--input-format adjlist or metis for lists of neighbours, or --delimiter if labels contain blanks",
        line=int(fields.lines[row]),
    )


def _has_optional_column(body: list[list[str]], dialect: Dialect) -> bool:
    """Whether surplus fields are attributes, and not the rest of labels that contain the delimiter."""
    labels = {cell for row in body for cell in row[:2]}
    least = min(map(len, body))
    short = {cell for row in body if len(row) == least for cell in row[:2]}
    longer = [row for row in body if len(row) > 2]
    # In "New York Boston", the last word is a label elsewhere, and "New" never stands alone.
    is_split = any(row[-1] in labels for row in longer) or not any({*row[:2]} <= short for row in longer)
    return dialect.delimiter == "\t" or not is_split


def check_extra_fields(fields: Fields, layout: Layout) -> None:
    """A row that is longer than the header has a delimiter inside a field, which may have shifted the labels."""
    safe = max(layout.ends) == 1 and (not fields.texts or fields.widths.min() == fields.widths.max())
    if layout.names and not safe and fields.widths.max() > len(layout.names):
        row = int(np.argmax(fields.widths > len(layout.names)))
        raise InputError(
            f"it has {fields.widths[row]} fields and the header has {len(layout.names)}; quote labels that contain "
            "the delimiter, or ignore the surplus with --columns A,B",
            line=int(fields.lines[row]),
        )
