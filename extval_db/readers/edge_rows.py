"""Checks on all rows of an edge list, so that what is not a plain list of edges is never read as one."""

import re
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers import columns
from extval_db.readers.fields import PADDING, Fields
from extval_db.readers.labels import as_integer, as_integers
from extval_db.readers.layout import MISSING, Layout, is_number
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions

_FOOTER = re.compile(
    r"(?i)(grand )?totals?\b|sum\b|end\b|eof$|\(?\d+ (rows?|edges|records)|(source|notes?):|(generated|exported) "
)
_ROUNDED = re.compile(r"\d[.,]\d{3,5}E\+(1[1-9]|[2-9]\d)")


def without_footer(fields: Fields, layout: Layout) -> Fields:
    """Drop up to three last rows that have one cell of prose, or a total."""
    a, b = sorted(layout.ends)
    for _ in range(3):
        if len(fields.widths) < 3:
            break
        width = int(fields.widths[-1])
        kept = fields.codes[len(fields.codes) - (width > a) - (width > b) :]
        cells = [fields.text(code).strip(PADDING) for code in kept.tolist()]
        incomplete = len(cells) < 2 or "" in cells
        is_footer = bool(cells) and bool(_FOOTER.match(cells[0]))
        among_numbers = (fields.codes[: len(fields.codes) - len(kept)][-200:] >= 0).all()
        if among_numbers:
            is_footer |= incomplete and any(re.search(r"[^\W\d]{3}", cell) for cell in cells)
        if a > 0 and width == 1:
            is_footer = among_numbers and layout.named and bool(fields.lines[-1] > fields.lines[-2] + 1)
        if (
            not is_footer
            or not (incomplete or among_numbers)
            or (incomplete is False and (fields.codes == kept[0]).sum() > 1)
        ):
            break
        layout.notes.append(f"skipped the footer in line {fields.lines[-1]}")
        fields = replace(
            fields,
            codes=fields.codes[: len(fields.codes) - len(kept)],
            widths=fields.widths[:-1],
            lines=fields.lines[:-1],
        )
    return fields


def checked_edges(fields: Fields, layout: Layout, delimiter: str, options: ReadOptions) -> Edges:
    fields.require_width(max(layout.ends) + 1)
    pairs = fields.codes.reshape(-1, 2)
    if layout.ends[0] > layout.ends[1]:
        pairs = pairs[:, ::-1]
    edges = Edges(
        "edgelist", pairs, [text.strip(PADDING) for text in fields.texts], guessed=not layout.named, notes=layout.notes
    )
    if edges.texts:
        _check_labels(edges, fields.lines, layout, delimiter, options)
    return edges


def _check_labels(edges: Edges, lines: Array, layout: Layout, delimiter: str, options: ReadOptions) -> None:
    texts = edges.texts

    def rows_with(indices: list[int]) -> Array:
        return np.flatnonzero(np.isin(edges.pairs, ~np.array(indices)).any(axis=1)) if indices else np.empty(0, int)

    def refuse(indices: list[int], cause: str, kind: type[InputError] = InputError) -> None:
        if len(rows := rows_with(indices)):
            code = next(code for code in edges.pairs[rows[0]].tolist() if ~code in indices)
            raise kind(cause.format(repr(texts[~code][:40])), line=int(lines[rows[0]]))

    refuse([i for i, text in enumerate(texts) if not text], "one end of the edge is empty")
    swallowed = [i for i, text in enumerate(texts) if "\n" in text and delimiter in text]
    if not options.delimiter:
        refuse(swallowed, "a quote opens {} and closes on a later line; if that is one label, pass --delimiter")

    names = [layout.names[end] for end in layout.ends if end < len(layout.names)]
    if len(names) == 2 and options.header is not False:
        ends = [[~i for i, text in enumerate(texts) if text == name] for name in names]
        if all(ends) and (again := np.isin(edges.pairs[:, 0], ends[0]) & np.isin(edges.pairs[:, 1], ends[1])).any():
            # A row like the header is an edge if both names are vertices elsewhere.
            if not all(np.isin(edges.pairs[~again], codes).any() for codes in ends):
                edges.notes.append(f"skipped the header again in line {lines[again.argmax()]}")
                edges.pairs, lines = edges.pairs[~again], lines[~again]

    words = []
    for index, text in enumerate(texts):
        if not is_number(text) and not re.fullmatch(r"\d+,0{1,2}", text) and not _ROUNDED.fullmatch(text):
            words.append(index)
            if len(words) > 20:
                return
    odd_rows = rows_with(words)
    if not len(odd_rows):
        if not options.columns:
            refuse(
                [i for i, text in enumerate(texts) if _ROUNDED.fullmatch(text)],
                "a spreadsheet has rounded the id {}, which merges vertices; export the ids as text, or accept "
                "them with --columns A,B",
            )
        if not layout.named:
            refuse(
                [i for i, text in enumerate(texts) if columns.is_fraction(text)],
                "{} looks like a weight or a coordinate and not like a vertex; name the edge columns with --columns A,B",
                NoGraphError if len(np.unique(edges.pairs[:, 0])) > 0.8 * len(edges.pairs) else InputError,
            )
        edges.texts = [text.partition(",")[0] if text.endswith((",0", ",00")) else text for text in texts]
    elif not options.columns and all(texts[i].lower() in MISSING for i in words) and len(odd_rows) < len(lines) / 2:
        refuse(
            words, "{} among numbers marks a missing value; remove such rows, or make it a vertex with --columns A,B"
        )
    elif len(odd_rows) < len(lines) / 10:
        edges.notes.append(f"line {lines[odd_rows[0]]} has a label that is no number, so all labels are text")


def has_size_line(rows: list[list[str]], edges: Edges, line: int) -> bool:
    """Whether the first pair gives the numbers of vertices and edges, as in programming contests."""
    sizes = as_integers(rows[0]) or []
    rest = edges.pairs[1:]
    if len(sizes) != 2 or len(rest) < 3 or sizes[1] != len(rest) or rest.min() < 0:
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
    if len(third) < max(len(body), 6) or as_integer(third[0]) is None and is_number(third[0]):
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
