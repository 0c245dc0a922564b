"""The selected network in brief, beside the map of a wide terminal. It needs no query."""

import numpy as np
from rich.text import Text
from textual.widget import Widget

from extval_db import Snapshot

from ..colors import Floats
from ..text import fitted, shown

_SIZES = ("n", "m", "avg_degree", "heterogeneity", "locality")
_NAME_WIDTH, _VALUE_WIDTH, _TRACK_WIDTH = 22, 10, 9


class Glance(Widget):
    COMPONENT_CLASSES = {"glance--muted", "glance--mark"}

    def __init__(self) -> None:
        super().__init__()
        self._snapshot: Snapshot | None = None
        self._position: int | None = None
        self._metric = ""
        self._ranked: dict[str, Floats] = {}

    def show(self, snapshot: Snapshot, position: int | None, metric: str) -> None:
        if snapshot is not self._snapshot:
            self._ranked = {}
        self._snapshot, self._position, self._metric = snapshot, position, metric
        self.refresh()

    def render(self) -> Text:
        if self._snapshot is None or self._position is None:
            return Text()
        network = self._snapshot.row(self._position)
        muted, mark = (self.get_component_rich_style(f"glance--{part}") for part in ("muted", "mark"))
        about = shown([network["kind"], *filter(None, [network["collection"]]), *network["tags"]])
        lines = [Text(shown(network["name"]), "bold"), Text(fitted(about, self.size.width), muted)]
        lines.append(Text("rank".center(_TRACK_WIDTH).rjust(_NAME_WIDTH + _VALUE_WIDTH + 1 + _TRACK_WIDTH), muted))
        for column in dict.fromkeys([*_SIZES, self._metric, *self._snapshot.metrics]):
            if (value := network.get(column)) is None:
                track = Text()
            else:
                at = self._rank(self._snapshot, column, value)
                track = Text.assemble(("─" * at, muted), ("●", mark), ("─" * (_TRACK_WIDTH - 1 - at), muted))
            numbers = fitted(shown(column), _NAME_WIDTH) + fitted(shown(value) or "–", _VALUE_WIDTH, right=True)
            lines.append(Text.assemble((numbers, "bold" if column == self._metric else ""), " ", track))
        return Text("\n").join(lines)

    def _rank(self, snapshot: Snapshot, column: str, value: float) -> int:
        if column not in self._ranked:
            values = np.array(snapshot.columns[column], dtype=float)
            self._ranked[column] = np.sort(values[np.isfinite(values)])
        ranked = self._ranked[column]
        middle = (np.searchsorted(ranked, value, "left") + np.searchsorted(ranked, value, "right")) / 2
        return min(int(middle / max(len(ranked), 1) * _TRACK_WIDTH), _TRACK_WIDTH - 1)
