"""`--needs`: which extras an own measure gets, and under which names."""

from collections.abc import Collection, Sequence

from extval_db.errors import UsageError, unknown_name
from extval_db.own.arguments import texts
from extval_db.support.hints import option

_AS_ARRAYS = ("weights", "sides")  # directions show in `indptr` and `indices` themselves
_PLACEHOLDERS = {"weights": "scale", "sides": "left"}


def checked_needs(needs: object) -> list[str]:
    """Return them in their one order.

    >>> checked_needs("sides, weights")
    ['weights', 'sides']
    """
    from extval_db.extras import NEEDS  # it loads numpy, which `list` and `sql` do without

    given = [word.strip() for text in texts("needs", needs) for word in text.split(",") if word.strip()]
    for word in given:
        if word not in NEEDS:
            raise unknown_name("need", word, NEEDS)
    return [need for need in NEEDS if need in given]


def array_arguments(needs: Collection[str], required: Sequence[str], optional: Collection[str]) -> dict[str, str]:
    """Return the argument of a function of arrays that takes each: that of the same name, or else the next one.

    >>> array_arguments(["weights", "sides"], ["data"], ["sides"])
    {'weights': 'data', 'sides': 'sides'}
    """
    wanted = [need for need in _AS_ARRAYS if need in needs]
    others = (name for name in required if name not in wanted)
    found = {need: need if need in (*required, *optional) else next(others, "") for need in wanted}
    if lacking := [need for need, name in found.items() if not name]:
        raise UsageError(f"To get the {lacking[0]} as an array, a function takes: indptr, indices, {lacking[0]}.")
    return found


def further_placeholders(needs: Collection[str]) -> list[str]:
    return [name for need, name in _PLACEHOLDERS.items() if need in needs]


def format_for(graph_format: str, needs: Collection[str]) -> str:
    """Return the format in which a program gets these extras, or refuse one that cannot hold them."""
    from extval_db.readers.registry import formats  # not for the decorator, which users' scripts import

    if graph_format == "dimacs" and needs:
        graph_format = "dimacs-sp"
    able = [name for name, one in formats().items() if set(needs) <= set(one.holds)]
    if {"sides", "directions"} <= set(needs):
        able = ["graphml"]  # in the others, the order of the two ends shows only one of them
    if needs and graph_format not in able:
        choices = f"{option('graph_format')} takes {', '.join(able)} for that"
        raise UsageError(f"The format {graph_format} cannot hold {' and '.join(needs)}; {choices}.")
    return graph_format
