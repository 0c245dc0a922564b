"""Many recipes at once: every combination of some parameters, or a named preset."""

import functools
import itertools
import math
import tomllib
from collections.abc import Iterable, Mapping
from importlib import resources
from typing import Any

from extval_db.errors import UsageError, unknown_name
from extval_db.models.model import Model, whole_number
from extval_db.models.recipe import FIELD_PARAMETERS, Recipe

_MOST_RECIPES = 1_000_000


def grid(
    model: str | Model,
    *,
    n: int | Iterable[int] = 50_000,
    degree: float | Iterable[float] | None = None,
    beta: float | Iterable[float] | None = None,
    temperature: float | Iterable[float] | None = None,
    dimension: int | Iterable[int] | None = None,
    ground_space: str | Iterable[str] | None = None,
    seed: int | Iterable[int] = 1,
    **parameters: Any,
) -> list[Recipe]:
    """Combine the values of a model's parameters in every way.

    Args:
        model: The name of a built-in model.
        n: A value or a sequence of values, as are all that follow. See `Recipe` for their meanings.
        parameters: The model's other parameters. Those left out have its defaults, such as degree 10.

    Returns:
        One recipe for each combination.

    >>> [recipe.name for recipe in grid("chung-lu", n=1000, beta=[2.5, 3])]
    ['chung_lu-n1000-k10-b2.5-s1', 'chung_lu-n1000-k10-b3-s1']
    """
    fields = zip(FIELD_PARAMETERS, (degree, beta, temperature, dimension, ground_space), strict=True)
    given = {name: values for name, values in fields if values is not None}
    return combinations(model, {"n": n, **given, **parameters, "seed": seed})


def combinations(model: str | Model, axes: Mapping[str, Any]) -> list[Recipe]:
    """As `grid`, for parameters of any name. The first axis varies slowest."""
    axes = {
        "n": 50_000,
        **{name: values for name, values in axes.items() if name != "seed"},
        "seed": axes.get("seed", 1),
    }
    choices = [_choices(name, values) for name, values in axes.items()]
    if math.prod(map(len, choices)) > _MOST_RECIPES:
        raise UsageError(f"These values combine to more than the {_MOST_RECIPES:,} graphs that a grid can have.")
    recipes = []
    for n, *values, seed in itertools.product(*choices):
        given = dict(zip(list(axes)[1:-1], values, strict=True))
        fields = {name: given.pop(name) for name in FIELD_PARAMETERS if name in given}
        recipes.append(Recipe(model, n, **fields, seed=seed, parameters=given))
    return list(dict.fromkeys(recipes))


def preset_names() -> list[str]:
    """Return the names that `preset` takes."""
    return list(_presets())


def preset(name: str, n: int | None = None, seeds: int | None = None) -> list[Recipe]:
    """Look up a named grid.

    Args:
        name: One of `preset_names()`.
        n: Another size than the preset's.
        seeds: Use the seeds 1 to `seeds`, in place of the preset's.

    Returns:
        Its recipes.

    >>> len(preset("paper", n=5000, seeds=2))
    422
    """
    table = _preset(name)
    count = whole_number("seeds", table["seeds"] if seeds is None else seeds, 1, 100_000)
    return [
        recipe
        for axes in table["grids"]
        for recipe in grid(**axes, n=table["n"] if n is None else n, seed=range(1, count + 1))
    ]


def _choices(parameter: str, given: Any) -> list[Any]:
    is_single = isinstance(given, str | Mapping) or not isinstance(given, Iterable)
    choices = [given] if is_single else list(itertools.islice(given, _MOST_RECIPES + 1))
    if not choices:
        raise UsageError(f"The list of values for {parameter} is empty.")
    return choices


@functools.cache
def _presets() -> dict[str, dict[str, Any]]:
    return tomllib.loads(resources.files("extval_db.data").joinpath("presets.toml").read_text(encoding="utf-8"))


def _preset(name: str) -> dict[str, Any]:
    if not isinstance(name, str) or name not in _presets():
        raise unknown_name("preset", str(name), _presets())
    return _presets()[name]
