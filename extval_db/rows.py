"""The table that queries and commands return."""

import html
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

from extval_db.errors import UsageError, unknown_name

Row = dict[str, Any]
_ROWS_IN_A_NOTEBOOK = 60
_DIRECTION_MARKS = "\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069"


class Mark(str):
    """Text that stands for a number, such as "74%" or "timeout". Its column is still aligned as numbers are."""


def printable(text: str) -> str:
    """Spell out control characters and marks of direction, which a reader's program would obey, and stray bytes."""
    unprintable = f"[\x00-\x1f\x7f-\x9f\u2028\u2029{_DIRECTION_MARKS}\ud800-\udfff]"
    return text if text.isprintable() else re.sub(unprintable, lambda sign: repr(sign[0])[1:-1], text)


def with_marks_spelled(text: str, backslash: str = "\\") -> str:
    """Spell out only the marks of direction, as `printable` does, in text whose line breaks must stay."""
    return re.sub(f"[{_DIRECTION_MARKS}]", lambda mark: f"{backslash}u{ord(mark[0]):04x}", text)


def readable(value: Any) -> str:
    """Return a value as people read it: short numbers, and nothing for NULL."""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.4g}"
    if isinstance(value, list):
        return ", ".join(map(readable, value))
    return "" if value is None else str(value).lower() if isinstance(value, bool) else printable(str(value))


@dataclass(frozen=True)
class Rows(Sequence[Row]):
    """A sequence of dicts that knows its columns even when it is empty. `pandas.DataFrame(rows)` takes it.

    Jupyter shows it as a table.

    >>> rows = Rows.from_dicts(["name", "n"], [{"name": "oak", "n": 12}, {"name": "elm"}])
    >>> rows[0], rows.column("n")
    ({'name': 'oak', 'n': 12}, [12, None])
    """

    columns: tuple[str, ...]
    tuples: list[tuple[Any, ...]]
    types: tuple[str, ...] | None = None  # DuckDB's names, where the rows came from a query

    @classmethod
    def from_dicts(cls, columns: Iterable[str], rows: Iterable[Mapping[str, Any]]) -> "Rows":
        """Return the rows with these columns. A value that a dict lacks is None."""
        names = tuple(columns)
        return cls(names, [tuple(row.get(name) for name in names) for row in rows])

    def column(self, name: str) -> list[Any]:
        """Return the values of one column."""
        if name not in self.columns:
            raise unknown_name("column", str(name), self.columns)
        position = self.columns.index(name)
        return [values[position] for values in self.tuples]

    def _repr_html_(self) -> str:
        def line(values: Iterable[Any], tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(readable(value))}</{tag}>' for value in values)}</tr>"

        shown = self.tuples[:_ROWS_IN_A_NOTEBOOK]
        body = "".join(line(values, "td") for values in shown)
        note = f"<p>The first {len(shown)} of {len(self):,} rows.</p>" if len(shown) < len(self) else ""
        opening = '<table class="tex2jax_ignore mathjax_ignore">'  # dollar signs in names are no formulas
        return f"{opening}<thead>{line(self.columns, 'th')}</thead><tbody>{body}</tbody></table>{note}"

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
        if isinstance(index, str):
            raise UsageError(f"Rows are indexed by number. For a column, use `rows.column({index!r})`.")
        return dict(zip(self.columns, self.tuples[index], strict=True))
