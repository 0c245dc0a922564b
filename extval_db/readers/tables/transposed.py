"""Tables with an edge in each column, as PyTorch Geometric's `edge_index` is saved."""

from extval_db.readers.tables import cells
from extval_db.readers.tables.ends.names import named_ends
from extval_db.readers.tables.head import Head

_MOST_ROWS = 4  # the two ends, a weight and a header


def edges_by_column(head: Head) -> list[tuple[str, ...]] | None:
    """Return the columns of a table of a few long rows, if the first two rows hold vertices that recur."""
    rows = head.rows
    if not 2 <= len(rows) <= _MOST_ROWS or named_ends(rows[0][:20], sure=True):
        return None
    if len(rows) > 2 and (cells.counts_rows(rows[0]) or cells.counts_rows(rows[0][1:])):  # the header of pandas
        has_index, rows = len(rows[0]) < len(rows[1]) or not rows[0][0], rows[1:]
        if has_index and cells.is_number(rows[0][0]):
            rows = [row[1:] for row in rows]
    width = len(rows[0])
    if any(len(row) != width for row in rows) or width < 2 * len(rows) + 1:
        return None
    first, second = rows[0][1:], rows[1][1:]
    is_numeric = {cells.is_number(cell) for cell in first[:1000] + second[:1000]}
    recur = len({*first, *second}) <= 1.5 * width and (is_numeric == {True} or len(set(first)) < len(first))
    if len(is_numeric) > 1 or not recur or len({*first, *second}) < 4:
        return None
    return list(zip(*rows, strict=True))
