"""What an input says of each edge besides its ends. It is read only if it is to be the weight."""

import functools
import math
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from extval_db.graph import Array
from extval_db.readers import numerals
from extval_db.readers.numerals import Numbers
from extval_db.readers.options import ReadOptions
from extval_db.readers.text.fields import Dialect, split

FIRST_ROWS = 200
_FIRST_BYTES = 2**13
_PRINTED_ITEM = re.compile(r"""['"]+([^'"]+)['"]+: *(?:np\.\w+\()?['"]*([^,})'"]*)""")


@dataclass
class Attributes:
    """Columns, by their index from 0."""

    names: Sequence[str]  # none without a header
    first_cells: Sequence[Sequence[str]]  # of each column, to tell whether it could be a weight
    read: Callable[[int], Numbers]
    ends: Collection[int] = ()
    weight: int | None = None  # the column that the format calls so


@functools.lru_cache(maxsize=256)  # it is asked for each value of each edge
def is_named_weight(name: str) -> bool:
    """Neo4j adds the type to a name."""
    return name.partition(":")[0].strip().casefold() == "weight"


def transposed(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    rows = rows[:FIRST_ROWS]
    width = min(max(map(len, rows), default=0), FIRST_ROWS)
    return [[row[index] for row in rows if index < len(row)] for index in range(width)]


def of_weights(read: Callable[[], Numbers]) -> Attributes:
    """For an input that has weights and nothing else, such as a matrix."""
    return Attributes(["value"], [[]], lambda _: read(), weight=0)


def of_matrix(values: Array) -> Attributes | None:
    return of_weights(lambda: numerals.from_values(values)) if values.dtype.kind in "iuf" else None


def of_lines(
    data: bytes,
    dialect: Dialect,
    start: int,
    end: int | None = None,
    *,
    ends: Collection[int] = (0, 1),
    weight: int | None = None,
    names: Sequence[str] = (),
    default: float = math.nan,
) -> Attributes:
    """For an input with an edge in each row of `data[start:end]`."""
    first_end = min(data.find(b"\n", start + _FIRST_BYTES) + 1 or len(data), end or len(data))
    first_rows = split(data, dialect, start=start, end=first_end).rows()

    def read(index: int) -> Numbers:
        return numerals.from_column(data, dialect, index, default, start=start, end=end)

    return Attributes(names, transposed(first_rows), read, ends, weight)


def of_columns(names: Iterable[Any], column: Callable[[Any], Any], ends: Collection[int] = ()) -> Attributes:
    """For an input that gives an array or a list for each name."""
    keys = list(names)
    first_cells = [[str(cell) for cell in column(key)[:FIRST_ROWS] if cell is not None] for key in keys]
    return Attributes(list(map(str, keys)), first_cells, lambda index: numerals.from_values(column(keys[index])), ends)


def printed_items(text: str) -> dict[str, str]:
    """Read a dictionary as networkx prints it.

    >>> printed_items("a b {'weight': np.float64(0.5), 'kind': 'bus'}")
    {'weight': '0.5', 'kind': 'bus'}
    """
    return dict(_PRINTED_ITEM.findall(text.partition("{")[2]))


class Records:
    """Collects named values edge by edge: all of the first edges, and then only those that may be the weight."""

    def __init__(self, options: ReadOptions) -> None:
        self._asked = (options.weight or "").casefold()
        self._columns: dict[str, dict[int, Any]] = {"source": {}, "target": {}}
        self.defaults: dict[str, Any] = {}

    def wants(self, edge: int, name: str) -> bool:
        is_asked = self._asked.isdecimal() or name.casefold() == self._asked
        return edge < FIRST_ROWS or is_asked or is_named_weight(name)

    def add(self, edge: int, values: Mapping[Any, Any]) -> None:
        for name, value in values.items():
            if self.wants(edge, str(name)):
                self._columns.setdefault(str(name), {})[edge] = value

    def attributes(self, count: int, lines: Sequence[int] | None = None) -> Attributes:
        names = list(self._columns)

        def cells(name: str, edges: int) -> list[Any]:
            column, default = self._columns[name], self.defaults.get(name)
            return [column.get(edge, default) for edge in range(edges)]

        first = [[str(cell) for cell in cells(name, min(count, FIRST_ROWS)) if cell is not None] for name in names]
        return Attributes(names, first, lambda index: numerals.from_values(cells(names[index], count), lines), (0, 1))


def of_records(records: Iterable[Mapping[Any, Any]], options: ReadOptions, lines: Any = None) -> Attributes:
    """For an input with a dictionary for each edge."""
    collected, count = Records(options), 0
    for count, record in enumerate(records, 1):
        collected.add(count - 1, record)
    return collected.attributes(count, lines)


def declared_directions(are_arcs: Sequence[int] | Array) -> bool | Array:
    """Return what `Edges.directed` takes."""
    mask = np.asarray(are_arcs, np.bool_)
    return mask if mask.any() and not mask.all() else bool(mask.any())
