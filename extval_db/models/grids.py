"""Many recipes at once: every combination of some parameters, or a named preset."""

import functools
import itertools
import tomllib
from collections.abc import Iterable
from importlib import resources
from typing import Any

from extval_db.errors import UsageError, unknown_name
from extval_db.models.recipe import Recipe, whole_number


def grid(
    model: str,
    *,
    n: int | Iterable[int] = 50_000,
    degree: float | Iterable[float] = 10,
    beta: float | Iterable[float] | None = None,
    temperature: float | Iterable[float] | None = None,
    dimension: int | Iterable[int] | None = None,
    ground_space: str | Iterable[str] | None = None,
    seed: int | Iterable[int] = 1,
) -> list[Recipe]:
    """Return one recipe for each combination. Each parameter is a value or a sequence of values.

    >>> [recipe.name for recipe in grid("chung-lu", n=1000, beta=[2.5, 3])]
    ['chung_lu-n1000-k10-b2.5-s1', 'chung_lu-n1000-k10-b3-s1']
    """
    axes = {
        "n": n,
        "degree": degree,
        "beta": beta,
        "temperature": temperature,
        "dimension": dimension,
        "ground_space": ground_space,
        "seed": seed,
    }
    combinations = itertools.product(*itertools.starmap(_choices, axes.items()))
    return list(dict.fromkeys(Recipe(model, *combination) for combination in combinations))


def preset_names() -> list[str]:
    """Return the names that `preset` takes."""
    return list(_presets())


def preset(name: str, n: int | None = None, seeds: int | None = None) -> list[Recipe]:
    """Return a preset's recipes, if wanted at another size or with the seeds 1..`seeds`."""
    table = _preset(name)
    count = whole_number("seeds", table["seeds"] if seeds is None else seeds, 1, 100_000)
    return [
        recipe
        for axes in table["grids"]
        for recipe in grid(**axes, n=table["n"] if n is None else n, seed=range(1, count + 1))
    ]


def preset_measures(name: str) -> tuple[str, ...]:
    """Return the measures that a preset's graphs are made for. None at all stands for every measure."""
    return tuple(_preset(name).get("measures", ()))


def _choices(parameter: str, given: Any) -> list[Any]:
    choices = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not choices:
        raise UsageError(f"The list of values for {parameter} is empty.")
    return choices


@functools.cache
def _presets() -> dict[str, dict[str, Any]]:
    return tomllib.loads(resources.files("extval_db.data").joinpath("presets.toml").read_text(encoding="utf-8"))


def _preset(name: str) -> dict[str, Any]:
    if name not in _presets():
        raise unknown_name("preset", name, _presets())
    return _presets()[name]
