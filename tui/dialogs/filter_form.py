"""The dialog with every part of the filter."""

import math
from collections.abc import Iterable

from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Input, Label

from extval_db import Map, Snapshot, UsageError
from extval_db.catalog.questions.browsing import OPEN, Bounds, Filter, number_text

from ..state.background import Background
from ..text import plain
from ..widgets.completion import ColumnSuggester
from .prompts import Form, Menu


class FilterForm(Form[Filter]):
    def __init__(self, snapshot: Snapshot, on: Map, current: Filter) -> None:
        super().__init__("Filter", "↑↓ move · ←→ or space choose · enter applies · esc cancels")
        self._snapshot, self._current = snapshot, current
        earlier = [name for name, bounds in current.ranges.items() if bounds != OPEN]  # on other axes
        self._ranges = list(dict.fromkeys([*reversed(on.columns), *earlier]))
        self._checking = Background(self, self.show_error)

    def compose_body(self) -> Iterable[Widget]:
        for name in self._ranges:
            low, high = map(number_text, self._current.ranges.get(name, OPEN))
            yield Horizontal(
                Label(plain(name)),
                Input(low, "from", id=f"{name}-from", classes="number", compact=True),
                Input(high, "to", id=f"{name}-to", classes="number", compact=True),
            )
        columns = self._snapshot.columns
        for name, values in [
            ("kind", set(columns["kind"])),
            ("collection", set(columns["collection"])),
            ("tag", {tag for tags in columns["tags"] for tag in tags}),
        ]:
            value = getattr(self._current, name)
            choices = {"": "any"} | {choice: choice for choice in sorted(filter(None, values | {value}))}
            yield Horizontal(Label(name.capitalize()), Menu(choices, value or "", name))
        yield Horizontal(Label("Name contains"), Input(self._current.search, id="search", compact=True))
        condition = Input(self._current.condition, "such as: n > 1000 AND in_study", id="condition", compact=True)
        condition.suggester = ColumnSuggester(columns)
        yield Horizontal(Label("SQL condition"), condition)

    def action_apply(self) -> None:
        try:
            ranges = {name: bounds for name in self._ranges if (bounds := self._bounds(name)) != OPEN}
        except UsageError as error:
            self.show_error(str(error))
            return
        kind, collection, tag = (str(menu.value) or None for menu in self.query(Menu))
        corner = () if any(half.column in ranges for half in self._current.corner) else self._current.corner
        search, condition = self._text("search"), self._text("condition")
        chosen = Filter(ranges, corner, kind, collection, tag, search, condition, self._current.above_id)
        self._checking.submit(lambda stop: self._snapshot.matching(chosen.where, stop), lambda _: self.finish(chosen))

    def _text(self, id: str) -> str:
        return self.query_one(f"#{id}", Input).value

    def _bounds(self, name: str) -> Bounds:
        low, high = (_number(name, self._text(f"{name}-{end}").strip()) for end in ("from", "to"))
        if low is not None and high is not None and low > high:
            raise UsageError(f"The range of {name} ends before it starts.")
        return low, high


def _number(name: str, text: str) -> float | None:
    try:
        if not text or math.isfinite(float(text)):
            return float(text) if text else None
    except ValueError:
        pass
    raise UsageError(f"The range of {name} takes numbers such as 0.5, not {text!r}.")
