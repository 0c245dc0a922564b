"""The charts and tables of a page, packed so that their data is stored once."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from extval_db.plots.figure import Figure, NoData
from extval_db.plots.save import specification
from extval_db.rows import Row


class Payload:
    """The data, by column. Names and positions recur in most figures."""

    def __init__(self) -> None:
        self.specs: list[dict[str, Any]] = []
        self.tables: dict[str, Row] = {}  # by the name of their CSV file
        self.columns: list[list[Any]] = []
        self._numbers: dict[str, int] = {}  # of the columns, by their text: as values, True would equal 1
        self.lacking: dict[str, NoData] = {}  # the figures that were left out, by name

    def column(self, values: Iterable[Any]) -> int:
        column = list(map(_storable, values))
        number = self._numbers.setdefault(repr(column), len(self.columns))
        if number == len(self.columns):
            self.columns.append(column)
        return number

    def pack(self, rows: Sequence[Row], names: Iterable[str] | None = None) -> Row:
        names = names or dict.fromkeys(name for row in rows for name in row)
        return {"length": len(rows), "fields": {name: self.column(row.get(name) for row in rows) for name in names}}

    def table(self, name: str, rows: Sequence[Row], columns: Iterable[str] | None = None) -> None:
        self.tables[name] = self.pack(rows, columns)

    def picture(self, name: str, call: str, draw: Callable[[], Figure]) -> Row | None:
        """Return what the template needs to show a figure, if it has data. `call` would draw it alone."""
        try:
            drawn = draw()
        except NoData as lack:
            self.lacking[name] = lack
            return None
        spec = specification(drawn.chart(titled=False))
        spec["datasets"] = {table: self.pack(rows) for table, rows in spec["datasets"].items()}
        self.specs.append(spec)
        return {"name": name, "call": call, "title": drawn.title, "notes": drawn.notes, "chart": len(self.specs) - 1}


def _storable(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value
