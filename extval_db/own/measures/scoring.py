"""What a user declares about the values of a measure. None of it changes a value, so none makes a result stale."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from extval_db.errors import UsageError
from extval_db.own.arguments import texts
from extval_db.support.hints import option

# Each is for all values of the measure, or by their keys, where "" stands for all others.
Range = Sequence[float | None]  # the lowest and the highest value; None for no bound
Bounds = Range | Mapping[str, Range]
Better = bool | str | Iterable[str]
Keys = str | Iterable[str]
Titles = str | Mapping[str, str]


def scoring(
    bounds: Bounds | None, higher_is_better: Better | None, title: Titles | None, answer: Keys | None = None
) -> dict[str, Any]:
    """Check those that are given, and return them as the fields of an `Origin`."""
    fields: dict[str, Any] = {}
    if bounds is not None:
        fields["bounds"] = {key: _checked_range(both) for key, both in _by_key(bounds).items()}
    if higher_is_better is not None:
        fields["higher"] = _better_keys(higher_is_better)
    if title is not None:
        fields["titles"] = {key: _checked_title(text) for key, text in _by_key(title).items()}
    if answer is not None:
        fields["answers"] = list(dict.fromkeys(map(_checked_key, texts("answer", answer))))
    return fields


def one_line(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))


def _by_key(declared: Any) -> dict[str, Any]:
    return {str(key): one for key, one in declared.items()} if isinstance(declared, Mapping) else {"": declared}


def _better_keys(higher_is_better: Better) -> list[str]:
    if isinstance(higher_is_better, bool):
        return [""] if higher_is_better else []
    if isinstance(higher_is_better, Mapping):
        higher_is_better = [key for key, is_better in higher_is_better.items() if is_better]
    return texts("higher_is_better", higher_is_better)


def _checked_range(both: Any) -> list[float | None]:
    is_pair = isinstance(both, tuple | list) and len(both) == 2
    if not is_pair or not all(end is None or (isinstance(end, numbers.Real) and not math.isnan(end)) for end in both):
        raise UsageError(f"{option('bounds')} takes the lowest and the highest value, not {both!r:.80}.")
    lowest = -math.inf if both[0] is None else float(both[0])
    highest = math.inf if both[1] is None else float(both[1])
    if not lowest < highest:
        raise UsageError(f"The lowest value, {lowest:g}, must be below the highest, {highest:g}.")
    return [end if math.isfinite(end) else None for end in (lowest, highest)]


def _checked_key(key: str) -> str:
    from extval_db.catalog.measures.own_columns import as_name  # it loads numpy, which `list` and `sql` do without

    if not (plain := as_name(key).lower()):
        raise UsageError(f"{option('answer')} takes the key of a value, such as size, not {key!r}.")
    return plain


def _checked_title(text: object) -> str:
    if not isinstance(text, str):
        raise UsageError(f"{option('title')} takes text, or a dict with a text for each value.")
    return one_line(text)
