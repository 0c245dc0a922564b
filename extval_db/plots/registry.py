"""The figures that have a name. Each module in `figures/` lists its own in `FIGURES`.

Listing them loads no Altair, as those modules import it within their functions.
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass

from extval_db.plots.figure import Figure
from extval_db.support.discovery import declared


@dataclass(frozen=True)
class NamedFigure:
    """`draw` takes a `Sample`. Its further arguments are the options of `Catalog.plot` that it accepts."""

    name: str
    meaning: str
    draw: Callable[..., Figure]
    sample_options: tuple[str, ...] = ()  # the fields of a `Selection` that change it, beside `where`

    @property
    def options(self) -> tuple[str, ...]:
        return (*(one.name for one in self._arguments), *self.sample_options)

    @property
    def required(self) -> tuple[str, ...]:
        return tuple(one.name for one in self._arguments if one.default is inspect.Parameter.empty)

    @property
    def _arguments(self) -> list[inspect.Parameter]:
        return list(inspect.signature(self.draw).parameters.values())[1:]


ON_THE_MAP = ("axes", "models")


@functools.cache
def figures() -> dict[str, NamedFigure]:
    return {one.name: one for some in declared("extval_db.plots.figures", "FIGURES") for one in some}
