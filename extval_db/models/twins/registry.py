"""The twin variants: each module in `variants/` that has a `VARIANT`."""

import functools
from collections.abc import Mapping

from extval_db.errors import UsageError, unknown_name
from extval_db.models.twins.dressing.reweightings import REWEIGHTINGS
from extval_db.models.twins.variant import Variant
from extval_db.support.discovery import declared

DEFAULT = "distances"
CONTROL = "size"  # comes with the default, so that a verdict can tell structure from size


@functools.cache
def variants() -> dict[str, Variant]:
    """Return the variants by name: the ladder from its lowest rung, then the others."""
    found: list[Variant] = list(declared("extval_db.models.twins.variants", "VARIANT"))
    return {one.name: one for one in sorted(found, key=lambda one: (one.rank is None, one.rank or 0))}


def ladder() -> list[Variant]:
    """Return the variants that `explain` compares, from least to most kept."""
    return [variant for variant in variants().values() if variant.rank is not None]


def variant_named(name: str) -> Variant:
    """Find a variant, with - and _ alike."""
    if not isinstance(name, str):
        raise UsageError(f"A twin variant is given by its name, not as {type(name).__name__}.")
    known = variants() | REWEIGHTINGS
    if (variant := known.get(name.replace("-", "_"))) is None:
        raise unknown_name("twin variant", name, known)
    return variant


def preferred(counts: Mapping[str, int]) -> str:
    """Choose the variant that is scored and shown, given how many networks have a twin of each.

    It is the commonest of those that keep the locality, and the higher rung on a tie. The others are baselines, which
    serve only where there is nothing else.

    >>> preferred({"size": 9, "degrees": 5, "distances": 5})
    'distances'
    """

    def merit(name: str) -> tuple[bool, int, int, str]:
        variant = variants().get(name)
        return variant is None or variant.keeps_locality, counts[name], (variant and variant.rank) or 0, name

    return max(counts, key=merit)
