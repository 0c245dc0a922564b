"""The charts of a page, packed so that their data is stored once."""

from collections.abc import Callable
from typing import Any

from extval_db.plots.figure import Figure, NoData
from extval_db.plots.save import specification
from extval_db.rows import Row


class Payload:
    """The charts' data, by column. Names and positions recur in most figures."""

    def __init__(self) -> None:
        self.specs: list[dict[str, Any]] = []
        self.columns: dict[tuple[Any, ...], int] = {}

    def add(self, drawn: Figure) -> int:
        spec = specification(drawn.chart(titled=False))
        spec["datasets"] = {name: self.pack(rows) for name, rows in spec["datasets"].items()}
        self.specs.append(spec)
        return len(self.specs) - 1

    def pack(self, rows: list[Row]) -> dict[str, Any]:
        names = dict.fromkeys(name for row in rows for name in row)
        fields = {name: tuple(_hashable(row.get(name)) for row in rows) for name in names}
        numbers = {name: self.columns.setdefault(values, len(self.columns)) for name, values in fields.items()}
        return {"length": len(rows), "fields": numbers}

    def picture(self, call: str, draw: Callable[[], Figure]) -> Row:
        """Return what the template needs to show a figure, or why there is none. `call` would draw it alone."""
        try:
            drawn = draw()
        except NoData as lack:
            return {"lack": lack}
        return {"call": call, "title": drawn.title, "notes": drawn.notes, "chart": self.add(drawn)}


def _hashable(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value
