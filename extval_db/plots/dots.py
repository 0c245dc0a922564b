"""Turn networks into the dots of a map, and keep count of those that get none."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import fmean, geometric_mean

from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.map import PAPER_MAP, Axis
from extval_db.plots.population import FAILURE_WORDS, NOT_IMPORTED, Grid, Sample, configuration_name
from extval_db.plots.quantities import Quantity
from extval_db.plots.rulers import Ruler, tick_label
from extval_db.rows import Row

BINS = 10  # along each axis
_REASONS = FAILURE_WORDS | {"missing": "not computed yet", "unmeasured": "whose place is not computed yet"}


@dataclass
class Dots:
    """Rows of `name`, `x`, `y` and `count`. Those in `valued` have a `value`; those in `stopped` get a cross."""

    valued: list[Row] = field(default_factory=list)
    stopped: list[Row] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)

    def __bool__(self) -> bool:
        return bool(self.valued or self.stopped)

    @property
    def drawn(self) -> list[Row]:
        return self.valued + self.stopped

    def read(self, dot: Row, rows: list[Row], quantity: Quantity) -> None:
        """Add a dot for the mean value of these graphs, and a cross if some of them get one."""
        readings = [quantity.read(row) for row in rows]
        values = [reading for reading in readings if not isinstance(reading, str)]
        statuses = [reading for reading in readings if isinstance(reading, str)]
        self.left_out.update(statuses)
        if stopped := [status for status in statuses if status in quantity.crosses]:
            self.stopped.append(dot | {"count": len(stopped), "note": Counter(stopped).most_common(1)[0][0]})
        if values:
            self.valued.append(dot | {"count": len(values), "value": quantity.mean(values)})

    def reasons(self) -> list[str]:
        crossed = {dot["note"] for dot in self.stopped}
        return [
            f"{count:,} {_REASONS.get(reason, reason)}{' (×)' * (reason in crossed)}"
            for reason, count in self.left_out.most_common()
        ]

    def account(self, networks: str) -> list[str]:
        """Return a sentence on the networks that have no colour, if there are any."""
        return [f"{networks} without a colour: {', '.join(self.reasons())}."] if self.left_out else []


def real_dots(sample: Sample, quantity: Quantity, *, extreme: bool) -> Dots:
    dots = Dots()
    for row in sample.real:
        _add(dots, sample, row["name"], [row], quantity, extreme)
    return dots


def model_dots(sample: Sample, grid: Grid, quantity: Quantity, *, extreme: bool) -> Dots:
    """Return one dot per configuration: the mean over its seeds."""
    dots = Dots()
    for seeds in [*grid.configurations, *([row] for row in grid.lacking)]:
        _add(dots, sample, configuration_name(seeds[0]), seeds, quantity, extreme)
    return dots


def has_fixed_range(axis: Axis) -> bool:
    """The paper's axes leave extreme networks out. Any other axis grows to hold all dots."""
    return axis in (PAPER_MAP.x, PAPER_MAP.y)


def is_extreme(axis: Axis, value: float) -> bool:
    return has_fixed_range(axis) and not axis.low <= value <= axis.high


def place_of(sample: Sample, rows: list[Row]) -> Row:
    """Return `x` and `y` of the mean place of graphs that are on the map."""
    axes = {"x": sample.map.x, "y": sample.map.y}
    return {
        side: (geometric_mean if axis.log and len(rows) > 1 else fmean)([row[axis.column] for row in rows])
        for side, axis in axes.items()
    }


def unplaced_reason(sample: Sample, row: Row) -> str | None:
    """Return why a graph has no place on the map, or None if it has one."""
    for axis in (sample.map.x, sample.map.y):
        status = sample.status(row, axis.column)
        if status == "missing":
            return "unmeasured"
        if status in OVER_LIMIT:
            return f"without {axis.column} (over a limit)"
        if status != "ok":
            return f"without {axis.column}" + (f" ({status})" if status == NOT_IMPORTED else "")
        if axis.log and row[axis.column] <= 0:
            return f"with {axis.column} of 0 or less"
    return None


def _add(dots: Dots, sample: Sample, name: str, rows: list[Row], quantity: Quantity, extreme: bool) -> None:
    if reason := unplaced_reason(sample, rows[0]):  # all seeds of a dot of the grid have a place
        _count_unseen(dots, rows, quantity, reason)
        return
    dot: Row = {"name": name} | place_of(sample, rows)
    for axis, value in ((sample.map.x, dot["x"]), (sample.map.y, dot["y"])):
        if is_extreme(axis, value) and not extreme:
            ends = ", ".join(tick_label(end, [axis.low, axis.high]) for end in (axis.low, axis.high))
            _count_unseen(dots, rows, quantity, f"with {axis.column} outside [{ends}]")
            return
    dots.read(dot, rows, quantity)


def _count_unseen(dots: Dots, rows: list[Row], quantity: Quantity, reason: str) -> None:
    for reading in map(quantity.read, rows):
        failed = isinstance(reading, str) and reading in quantity.crosses
        dots.left_out[f"{_REASONS.get(str(reading), reading)} off the map" if failed else reason] += 1


def binned(dots: Dots, quantity: Quantity, across: Ruler, up: Ruler) -> Dots:
    """Return the mean value in each cell of a grid over the rulers, and a cross where some network has one."""

    def middle(ruler: Ruler, value: float) -> float:
        cell = BINS - 1 if value == ruler.high else math.floor(BINS * ruler.share(value) + 1e-9)
        return ruler.at((cell + 0.5) / BINS)

    def cells(rows: list[Row]) -> list[tuple[Row, list[Row]]]:
        found = defaultdict(list)
        for dot in rows:
            found[middle(across, dot["x"]), middle(up, dot["y"])].append(dot)
        return [({"name": _names(cell), "x": x, "y": y, "count": len(cell)}, cell) for (x, y), cell in found.items()]

    return Dots(
        [
            summary | {"value": quantity.mean([quantity.capped(dot["value"]) for dot in cell])}
            for summary, cell in cells(dots.valued)
        ],
        [
            summary | {"note": Counter(dot["note"] for dot in cell).most_common(1)[0][0]}
            for summary, cell in cells(dots.stopped)
        ],
    )


def _names(dots: list[Row]) -> str:
    return ", ".join(dot["name"] for dot in dots[:4]) + (", …" if len(dots) > 4 else "")
