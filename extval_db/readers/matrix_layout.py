"""Tell whether a table is a dense adjacency matrix, and where its labels are."""

from extval_db.errors import InputError
from extval_db.readers import columns
from extval_db.readers.adjacency import cell_value
from extval_db.readers.layout import MOST_TITLES, Head, is_number
from extval_db.readers.network import NoGraphError
from extval_db.readers.options import ReadOptions


def find_matrix(head: Head, row_count: int, options: ReadOptions) -> tuple[int, list[str] | None, bool] | None:
    """If the table is a dense matrix, return its first row of values, its column labels and whether rows have labels."""
    top = 0
    while top < min(len(head.rows) - 2, MOST_TITLES) and len(head.rows[top]) == 1:
        top += 1
    header, body = head.rows[top], head.rows[top + 1 :][:50]
    count, forced = row_count - top, options.format == "matrix"
    if not body or (not forced and (max(len(header), len(body[0])) < 3 or columns.named_ends(header, sure=True))):
        return None

    def values(rows: list[list[str]], skip: int) -> bool:
        return all(cell_value(cell) >= 0 for cell in {cell for row in rows for cell in row[skip:]})

    row_labels = {row[0] for row in body}
    if options.header is not False and len(row_labels) == len(body) and values(body, 1):
        # Without a corner cell, the header is one shorter than the rows.
        labels = header if max(map(len, body)) > len(header) else header[1:]
        is_corner = labels is header or not is_number(header[0])
        distinct = len(set(labels)) == len(labels)
        prefixed = {f"{prefix}{label}" for label in row_labels for prefix in "XV"}  # as R names its columns
        if distinct and is_corner and len(labels) == count - 1:
            if row_labels <= set(labels):
                return top + 1, labels, True
            if len(prefixed & set(labels)) == len(row_labels):
                return top + 1, [label[1:] for label in labels], True
        sparse = sum(cell_value(cell) for row in body for cell in row[1:]) < 0.7 * len(body) * len(labels)
        if distinct and is_corner and (forced or (sparse and len(labels) > 3 and not columns.named_ends(labels[:2]))):
            if forced and (options.header or not values([header], 1) or not header[0]):
                return top + 1, labels, True
            if not header[0] or row_labels <= set(labels):
                if row_labels <= set(labels) and len(labels) > count - 1:
                    raise InputError(f"the matrix has {len(labels)} columns but {count - 1} rows; is it cut short?")
                if row_labels.isdisjoint(labels) or options.bipartite:
                    return top + 1, labels, True
    everything = [header, *body]
    if values(body, 0) and len(set(header)) == len(header) == count - 1 and options.header is not False:
        if options.header or (_looks_square(body) and all(len(row) == len(header) for row in body)):
            return top + 1, header, False
    for skip in (0, 1):
        cells = [row[skip:] for row in everything]
        labelled = not skip or len({row[0] for row in everything}) == len(everything)
        if labelled and values(cells, 0) and len({len(row) for row in cells}) == 1:
            if len(cells[0]) == count and _looks_square(cells):
                return top, None, bool(skip)
    if values(everything, 0) and forced:
        return top, None, False
    if forced:
        raise InputError("the table is no matrix of numbers, with or without labels")
    zeros = sum(cell_value(cell) == 0 for row in body for cell in row[1:])
    if len(body) > 3 and len(header) > 4 and values(body, 1) and zeros > len(body) * len(header) / 2:
        if sum(cell_value(row[1]) == 0 for row in body if len(row) > 1) > len(body) / 3:
            if options.bipartite and values(everything, 0):
                return top, None, False
            raise NoGraphError(
                "it looks like a matrix that is not square; pass --input-format matrix, with --bipartite if rows and "
                "columns are different vertices, or --columns A,B if it lists edges"
            )
    return None


def _looks_square(rows: list[list[str]]) -> bool:
    """Tell a matrix from an edge list that happens to have as many rows as columns."""
    size = min(len(rows), len(rows[0]))
    if size < 3:
        return False
    cells = [cell for row in rows for cell in row]
    return (
        {*cells} <= {"0", "1"}
        or not any(cell_value(rows[i][i]) for i in range(size))
        or all(rows[i][j] == rows[j][i] for i in range(size) for j in range(i))
        or (size > 4 and sum(cell_value(cell) == 0 for cell in cells) > len(cells) / 4)
    )
