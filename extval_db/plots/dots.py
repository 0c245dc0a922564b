"""Turn networks into the dots of a map, and keep count of those that get none."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import fmean

from extval_db.plots.population import configuration_name
from extval_db.plots.quantities import OVER_LIMIT, Quantity
from extval_db.rows import Row

USUAL_HETEROGENEITY = (-1.0, 1.5)
_BIN_WIDTH, _BIN_HEIGHT = 0.25, 0.1
_REASONS = {
    "timeout": "timed out (×)",
    "memory": "ran out of memory (×)",
    "timeout unseen": "timed out off the map",
    "memory unseen": "ran out of memory off the map",
    "error": "failed",
    "missing": "not computed yet",
    "undefined": "undefined",
    "unplaced": "without heterogeneity or locality",
    "extreme": "with heterogeneity outside [−1, 1.5]",
}


@dataclass
class Dots:
    """Rows of `name`, `x`, `y` and `count`. Those in `valued` have a `value`; those in `stopped` hit a limit."""

    valued: list[Row] = field(default_factory=list)
    stopped: list[Row] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)

    def __bool__(self) -> bool:
        return bool(self.valued or self.stopped)

    def account(self, networks: str) -> list[str]:
        """Return a sentence on the networks that have no colour, if there are any."""
        parts = [f"{count:,} {_REASONS.get(reason, reason)}" for reason, count in self.left_out.most_common() if count]
        return [f"{networks} without a colour: {', '.join(parts)}."] if parts else []


def real_dots(rows: Iterable[Row], quantity: Quantity, *, extreme: bool) -> Dots:
    dots = Dots()
    for row in rows:
        _add(dots, row["name"], [row], quantity, extreme)
    return dots


def model_dots(configurations: Iterable[list[Row]], quantity: Quantity, *, extreme: bool) -> Dots:
    """Return one dot per configuration: the mean over its seeds."""
    dots = Dots()
    for seeds in configurations:
        # Another preset may add seeds on which it measures less. The dot lacks nothing then.
        seeds = [seed for seed in seeds if quantity.read(seed) != "missing"] or seeds
        _add(dots, configuration_name(seeds[0]), seeds, quantity, extreme)
    return dots


def is_extreme(heterogeneity: float) -> bool:
    return not USUAL_HETEROGENEITY[0] <= heterogeneity <= USUAL_HETEROGENEITY[1]


def _add(dots: Dots, name: str, rows: list[Row], quantity: Quantity, extreme: bool) -> None:
    placed = [row for row in rows if row["heterogeneity"] is not None and row["locality"] is not None]
    unplaced = [row for row in rows if row["heterogeneity"] is None or row["locality"] is None]
    _count_unseen(dots, unplaced, quantity, "unplaced")
    if not placed:
        return
    x, y = fmean([row["heterogeneity"] for row in placed]), fmean([row["locality"] for row in placed])
    if is_extreme(x) and not extreme:
        _count_unseen(dots, placed, quantity, "extreme")
        return
    readings = [quantity.read(row) for row in placed]
    values = [reading for reading in readings if not isinstance(reading, str)]
    dots.left_out.update(reading for reading in readings if isinstance(reading, str))
    dot = {"name": name, "x": x, "y": y}
    if stopped := [reading for reading in readings if reading in OVER_LIMIT]:
        dots.stopped.append(dot | {"count": len(stopped), "note": stopped[0]})
    if values:
        value = quantity.mean(values)
        if quantity.up_to is not None and value > quantity.up_to:
            dots.left_out[f"above {quantity.up_to:g}"] += len(values)
        else:
            dots.valued.append(dot | {"count": len(values), "value": value})


def _count_unseen(dots: Dots, rows: list[Row], quantity: Quantity, reason: str) -> None:
    for reading in map(quantity.read, rows):
        dots.left_out[f"{reading} unseen" if reading in OVER_LIMIT else reason] += 1


def binned(dots: Dots, quantity: Quantity) -> Dots:
    """Return the mean value in each cell of a grid over the map, and a cross where no network has a value."""

    def cells(rows: list[Row]) -> dict[tuple[float, float], list[Row]]:
        found = defaultdict(list)
        for dot in rows:
            x = (math.floor(dot["x"] / _BIN_WIDTH) + 0.5) * _BIN_WIDTH
            y = (math.floor(min(dot["y"], 1 - 1e-9) / _BIN_HEIGHT) + 0.5) * _BIN_HEIGHT
            found[x, y].append(dot)
        return found

    def summary(place: tuple[float, float], members: list[Row]) -> Row:
        names = ", ".join(dot["name"] for dot in members[:4]) + (", …" if len(members) > 4 else "")
        return {"name": names, "x": place[0], "y": place[1], "count": len(members)}

    valued, stopped = cells(dots.valued), cells(dots.stopped)
    return Dots(
        [summary(at, cell) | {"value": quantity.mean([dot["value"] for dot in cell])} for at, cell in valued.items()],
        [summary(at, cell) | {"note": cell[0]["note"]} for at, cell in stopped.items() if at not in valued],
    )
