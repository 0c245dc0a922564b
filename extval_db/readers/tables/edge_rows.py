"""The rows of an edge list, checked so that what is not a plain list of edges is never read as one."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables import cells, lists
from extval_db.readers.tables.dialects import usual_width
from extval_db.readers.tables.ends import names as naming
from extval_db.readers.tables.ends.choice import Choice, Loader, Table, choose_ends
from extval_db.readers.tables.ends.evidence import count_distinct, distinct_run
from extval_db.readers.tables.ends.two_modes import settle_id_spaces
from extval_db.readers.tables.head import Head
from extval_db.readers.tables.label_checks import EdgeRows, check_labels
from extval_db.readers.tables.layout import Layout
from extval_db.readers.tables.no_edge import absent_edges
from extval_db.readers.tables.stacked import refuse_stacked
from extval_db.readers.text.fields import PADDING, Fields, split
from extval_db.support.hints import option

_FOOTER = re.compile(
    r"(?i)(grand )?totals?\b|sum\b|end\b|eof$|[(\[]?\d+ (rows?|edges|records)|(source|notes?):|(generated|exported) "
)
_TWO_IN_ONE = re.compile(r"\W*\w+\W+\w.*")
_ARROWS = {"-", "--", "->", "<->", "-->", "=>", "→"}
_LONG_ROW = 9  # fields
# A large table is tried on small pieces first. A huge one is judged by the larger pieces, to save memory.
_PIECES, _PIECE_BYTES = 64, (2**15, 2**20)


class Body:
    """The rows below a table's header."""

    def __init__(self, head: Head, layout: Layout, options: ReadOptions) -> None:
        self.data, self.dialect, self.layout, self.options = head.data, head.dialect, layout, options
        self.start = head.offset(layout.first_row)
        self.first_rows = head.rows[layout.first_row :]
        samples: list[Loader] = [
            functools.partial(self._load_spread, size) for size in _PIECE_BYTES if len(self.data) > 4 * _PIECES * size
        ]
        if 0 < len(samples) < len(_PIECE_BYTES):
            samples.append(self._load)
        self.table = Table(layout.names, self.first_rows, self._load, samples)
        self._first_two: Fields | None = None

    def _load(self, columns: Sequence[int]) -> tuple[Array, list[str]]:
        return split(self.data, self.dialect, columns, start=self.start).grid(columns)

    def _load_spread(self, size: int, columns: Sequence[int]) -> tuple[Array, list[str]]:
        starts = np.linspace(self.start, len(self.data) - size, _PIECES, dtype=np.int64).tolist()
        pieces = (self.data[start : start + size].partition(b"\n")[2].rpartition(b"\n")[0] for start in starts)
        return split(b"\n".join(pieces), self.dialect, columns).grid(columns)

    def as_lists(self, has_counts: bool) -> Edges | None:
        self._first_two = split(self.data, self.dialect, (0, 1), start=self.start)
        start = 0 if has_counts and len(self.first_rows[0]) != usual_width(self.first_rows) else self.start
        return lists.judge_rows(self.data, start, self.dialect, self._first_two, self.first_rows)

    @functools.cached_property
    def _choice(self) -> Choice:
        if self.options.columns:
            return Choice(naming.chosen_ends(self.options.columns, self.layout.names), named=True)
        if usual_width(self.first_rows) > 2 and set(cells.column(self.first_rows, 1)) <= _ARROWS:
            return Choice((0, 2), named=True)
        return choose_ends(self.table)

    def as_edges(self) -> Edges:
        layout, options = self.layout, self.options
        layout.ends, layout.named = self._choice.ends, self._choice.named
        fields = _without_footer(self._end_fields(), layout)
        if not options.columns:
            _check_extra_fields(fields, layout)
        pairs, texts = fields.grid(layout.ends)
        texts = [text.strip(PADDING) for text in texts]
        pairs = pairs[:, ::-1] if layout.ends[0] > layout.ends[1] else pairs
        edges = Edges("edgelist", pairs, texts, guessed=not layout.named, notes=layout.notes)
        edges.columns = naming.handles(layout.ends, layout.names)
        rows = EdgeRows(edges, fields.lines, fields.widths)
        if usual_width(self.first_rows) > 2 and not options.columns:
            edges.notes.append("edges from the columns {} and {}".format(*edges.columns))
        if (absent := absent_edges(self.table, layout.ends, pairs)) is not None:
            rows.drop(absent, "the pair whose value says that it is no edge")
        if not options.columns:
            refuse_stacked(rows)
        check_labels(rows, layout, self.data, self.dialect, options)
        if not options.columns:
            edges = lists.unfolded(edges)
        settle_id_spaces(edges, layout.names, layout.ends, self.first_rows, options)
        if edges.guessed and not layout.names and len(edges.pairs) < 5 and len(self.first_rows[-1]) >= _LONG_ROW:
            raise InputError(f"a few long rows are no list of edges; save one pair a line, or pass {option('columns')}")
        if edges.guessed:
            _check_shape(edges, self.first_rows)
        return edges

    def _end_fields(self) -> Fields:
        ends, dialect = self.layout.ends, self.dialect
        fields = self._first_two if ends == (0, 1) else None
        fields, self._first_two = fields or split(self.data, dialect, ends, start=self.start), None
        if fields.stray_quote and not dialect.backslash and b'\\"' in self.data:
            fields = split(self.data, replace(dialect, backslash=True), ends, start=self.start)
        if fields.stray_quote:
            left_open = any(text.startswith('"') and text.count('"') % 2 for text in fields.texts)
            if left_open and dialect.delimiter != "\t" and not self.options.delimiter:
                plain = ("if quotes are plain characters here", {"delimiter": dialect.delimiter})
                raise AmbiguousError("a quote is never closed", plain, line=fields.stray_quote)
            self.layout.notes.append(f"the quote in line {fields.stray_quote} is read as a plain character")
        return fields


def _without_footer(fields: Fields, layout: Layout) -> Fields:
    """Drop up to three last rows that hold a remark or a total."""
    for _ in range(min(3, len(fields.widths) - 2)):
        start = len(fields.codes) - sum(int(fields.widths[-1] > end) for end in layout.ends)
        if not _is_footer(fields, start, layout):
            break
        layout.notes.append(f"skipped the footer in line {fields.lines[-1]}")
        fields = replace(fields, codes=fields.codes[:start], widths=fields.widths[:-1], lines=fields.lines[:-1])
    return fields


def _is_footer(fields: Fields, start: int, layout: Layout) -> bool:
    last = [fields.text(code).strip(PADDING) for code in fields.codes[start:].tolist()]
    below_numbers = bool((fields.codes[:start][-200:] >= 0).mean() > 0.9) if start else False
    if not last:  # its text is left of both edge columns
        return layout.named and bool(fields.lines[-1] > fields.lines[-2] + 1)
    if len(last) == 2 and all(last):
        is_remark = _FOOTER.match(last[0]) and (below_numbers or cells.is_number(last[1]) or last[1] == "Total")
        return bool(is_remark) and fields.codes[start] not in fields.codes[:start]
    return bool(_FOOTER.match(last[0] or last[-1]) or (below_numbers and re.search(r"[^\W\d]{3}", "".join(last))))


def _check_extra_fields(fields: Fields, layout: Layout) -> None:
    """A row that is longer than the header has a delimiter inside a field, which may have shifted the labels."""
    is_even = fields.widths.min() == fields.widths.max()
    safe = max(layout.ends) == 1 and (is_even or (not fields.texts and np.ptp(fields.widths) < 2))
    if layout.names and not safe and fields.widths.max() > len(layout.names):
        row = int(np.argmax(fields.widths > len(layout.names)))
        raise InputError(
            f"it has {fields.widths[row]} fields and the header has {len(layout.names)}; quote labels that contain "
            f"the delimiter, or ignore the surplus with {option('columns')}",
            line=int(fields.lines[row]),
        )


def _check_shape(edges: Edges, first_rows: cells.Rows) -> None:
    """Refuse pairs that nothing calls edges, if they would give no graph worth the name."""
    if len(edges.pairs) < 10:
        return
    accept = ("if they are edges all the same", {"columns": edges.columns})
    if len(np.unique(edges.pairs[:100])) <= 3 and count_distinct(edges.pairs.reshape(-1)) <= 3 < len(first_rows[0]):
        raise NoGraphError(AmbiguousError("the first columns have hardly any different values", accept).cause)
    first, second = edges.pairs[:, 0], edges.pairs[:, 1]
    if distinct_run(first) == len(first) and count_distinct(second) > 1 and not np.isin(second, first).any():
        if all(_TWO_IN_ONE.fullmatch(edges.text(code)) for code in first[:100].tolist()):
            raise NoGraphError("no two columns hold edges; if the first has both ends, give each a column of its own")
        raise NoGraphError(AmbiguousError("the table gives one label or value for each vertex", accept).cause)


def is_prose(head: Head) -> bool:
    rows = head.rows[:100]
    words = [[word for cell in row for word in cell.split()] for row in rows]
    lettered = sum(word.strip(".,:;()").isalpha() for row in words for word in row)
    total = sum(map(len, words))
    uneven = sum(len(row) == usual_width(rows) for row in rows) < 0.6 * len(rows) or len(rows) < 3
    sentences = any(row[-1].endswith((".", ":", "!")) for row in rows)
    return uneven and sentences and lettered > 0.6 * total and total > 4 * len(rows)
