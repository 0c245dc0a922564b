"""Files that list the vertices above the edges, with nothing that a format would put between them."""

import numpy as np

from extval_db.errors import InputError
from extval_db.readers.tables.ends.evidence import distinct_run
from extval_db.readers.tables.label_checks import EdgeRows

_FEWEST_VERTICES = 6
_PROBE = 2000  # rows below the vertices that are looked at


def refuse_stacked(rows: EdgeRows) -> None:
    """Raise if the first rows name each vertex once, and differ from the rest in their values, width or spacing."""
    pairs = rows.edges.pairs
    count = 1 + distinct_run(pairs[1:, 0])  # the very first row may hold sizes
    if count < _FEWEST_VERTICES or len(pairs) - count < count // 2:
        return
    vertices, below = pairs[: count + 1, 0], pairs[count + 1 : count + _PROBE]
    if np.isin(below, vertices).mean() < 0.98:
        return
    boundary = slice(count - 3, count + 2)
    is_apart = (np.diff(rows.lines[boundary]) > 1).any() and not (np.diff(rows.lines[1 : count - 2]) > 1).any()
    is_wider = rows.widths[1 : count - 2].min() > rows.widths[count + 1 : count + _PROBE].max()
    has_names = np.isin(pairs[1 : count - 1, 1], vertices).mean() < 0.2
    if is_apart or is_wider or has_names:
        raise InputError(
            "the rows above this line seem to list the vertices, and those below the edges; save the edges alone",
            line=int(rows.lines[count]),
        )
