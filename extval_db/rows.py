"""The table that queries and commands return."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

Row = dict[str, Any]


@dataclass(frozen=True)
class Rows(Sequence[Row]):
    """A sequence of dicts that knows its columns even when it is empty. `pandas.DataFrame(rows)` takes it."""

    columns: tuple[str, ...]
    tuples: list[tuple[Any, ...]]
    types: tuple[str, ...] | None = None  # DuckDB's names, where the rows came from a query

    @classmethod
    def from_dicts(cls, columns: Iterable[str], rows: Iterable[Mapping[str, Any]]) -> "Rows":
        names = tuple(columns)
        return cls(names, [tuple(row.get(name) for name in names) for row in rows])

    def column(self, name: str) -> list[Any]:
        position = self.columns.index(name)
        return [values[position] for values in self.tuples]

    def __len__(self) -> int:
        return len(self.tuples)

    def __iter__(self) -> Iterator[Row]:
        return (dict(zip(self.columns, values, strict=True)) for values in self.tuples)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> "Rows": ...
    def __getitem__(self, index: int | slice) -> "Row | Rows":
        if isinstance(index, slice):
            return Rows(self.columns, self.tuples[index], self.types)
        return dict(zip(self.columns, self.tuples[index], strict=True))
