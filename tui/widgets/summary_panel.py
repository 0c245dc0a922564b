"""The selected network in brief, beside the map of a wide terminal. It needs no query."""

import numpy as np
from rich.text import Text
from textual.widget import Widget

from extval_db import Map
from extval_db.catalog.questions.snapshot import Snapshot

from ..map.colors import Floats
from ..state.cells import Unfinished, cells_of
from ..text import fitted, shown

_SIZES = ("n", "m", "avg_degree")
_NAME_WIDTH, _VALUE_WIDTH, _TRACK_WIDTH = 24, 9, 9


class SummaryPanel(Widget):
    COMPONENT_CLASSES = {"summary--muted", "summary--mark", "summary--failed"}

    def __init__(self) -> None:
        super().__init__()
        self._snapshot: Snapshot | None = None
        self._position: int | None = None
        self._metric = ""
        self._axes: tuple[str, ...] = ()
        self._ranked: dict[str, Floats] = {}

    def show(self, snapshot: Snapshot, position: int | None, metric: str, on: Map) -> None:
        if snapshot is not self._snapshot:
            self._ranked = {}
        self._snapshot, self._position, self._metric, self._axes = snapshot, position, metric, on.columns
        self.refresh()

    def render(self) -> Text:
        if self._snapshot is None or self._position is None:
            return Text()
        network = {column: cells[self._position] for column, cells in cells_of(self._snapshot).items()}
        muted, mark, failed = (self.get_component_rich_style(f"summary--{x}") for x in ("muted", "mark", "failed"))
        about = shown([network["kind"], *filter(None, [network["collection"]]), *network["tags"]])
        lines = [Text(shown(network["name"]), "bold"), Text(fitted(about, self.size.width), muted)]
        lines.append(Text("rank".center(_TRACK_WIDTH).rjust(_NAME_WIDTH + _VALUE_WIDTH + 1 + _TRACK_WIDTH), muted))
        columns = dict.fromkeys([*_SIZES, *self._axes, self._metric, *self._snapshot.metrics])
        for column in list(columns)[: max(self.size.height - len(lines), 0)]:
            value, track = network.get(column), Text()
            if (rank := getattr(value, "rank", value)) is not None:
                at = self._rank(self._snapshot, column, rank)
                sign = ("×", failed) if isinstance(value, Unfinished) else ("●", mark)
                track = Text.assemble(("─" * at, muted), sign, ("─" * (_TRACK_WIDTH - 1 - at), muted))
            numbers = fitted(shown(column), _NAME_WIDTH) + fitted(shown(value) or "–", _VALUE_WIDTH, right=True)
            lines.append(Text.assemble((numbers, "bold" if column == self._metric else ""), " ", track))
        return Text("\n").join(lines)

    def _rank(self, snapshot: Snapshot, column: str, value: float) -> int:
        if column not in self._ranked:
            values, cells = np.array(snapshot.columns[column], dtype=float), cells_of(snapshot)[column]
            for position in snapshot.failures.get(column, ()):
                values[position] = getattr(cells[position], "rank", cells[position])
            self._ranked[column] = np.sort(values[~np.isnan(values)])
        ranked = self._ranked[column]
        middle = (np.searchsorted(ranked, value, "left") + np.searchsorted(ranked, value, "right")) / 2
        return min(int(middle / max(len(ranked), 1) * _TRACK_WIDTH), _TRACK_WIDTH - 1)
