"""Read values as a command line spells them. A study file may spell them so too."""

import json
import re
from typing import Any

from extval_db.errors import UsageError
from extval_db.support.hints import option


def comma_list(values: list[str] | None) -> list[str]:
    """Flatten an option that can be repeated and can hold commas."""
    return [part.strip() for value in values or () for part in value.split(",") if part.strip()]


def parameters_and_sweep(texts: list[str] | None, form: str) -> dict[str, Any]:
    r"""Return the arguments `parameters` and `sweep` for `--param`. `form` shows one that is right.

    >>> parameters_and_sweep(["k=1,2", "sizes=[1,2]", r"order=a\,b"], "")
    {'parameters': {'sizes': '[1,2]', 'order': 'a,b'}, 'sweep': {'k': ['1', '2']}}
    """
    given: dict[str, list[str]] = {}
    for key, equals, text in (text.partition("=") for text in texts or ()):
        if not (key and equals):
            raise UsageError(f"{option('parameters')} takes {form}.")
        given[key] = _values(text)
    return {
        "parameters": {key: values[0] for key, values in given.items() if len(values) == 1},
        "sweep": {key: values for key, values in given.items() if len(values) > 1},
    }


def _values(text: str) -> list[str]:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        values = [value.replace("\\,", ",") for value in re.split(r"(?<!\\),", text)]
        if len(values) > 1:
            return [value.strip() for value in values] if all(map(str.strip, values)) else [",".join(values)]
        return values
    return [text]


def scales_by_key(texts: list[str] | None) -> dict[str, str] | None:
    return dict(text.rpartition("=")[::2] for text in comma_list(texts)) or None


def ranges_by_key(texts: list[str] | None) -> dict[str, str]:
    """Read `reach=1..3`."""
    return {key: ends for key, _, ends in (text.partition("=") for text in texts or ())}


def bounds_by_key(texts: list[str] | None) -> dict[str, list[float | None]] | None:
    """Read `0,1`, `0,` or `cut=0,inf`."""
    bounds = {}
    for key, _, both in (text.rpartition("=") for text in texts or ()):
        try:
            lowest, highest = (float(end) if end.strip() else None for end in both.split(","))
        except ValueError:
            forms = "LOWEST,HIGHEST or KEY=LOWEST,HIGHEST, such as 0,1 or cut=0,inf"
            raise UsageError(f"{option('bounds')} takes {forms}.") from None
        bounds[key] = [lowest, highest]
    return bounds or None


def titles_by_key(texts: list[str] | None) -> dict[str, str] | None:
    """Read `the cut` or `cut=the cut`. An equals sign after a space is part of the title."""
    keyed = [(re.fullmatch(r"(\w+)=(.*)", text, re.DOTALL), text) for text in texts or ()]
    return dict((found[1], found[2]) if found else ("", text) for found, text in keyed) or None
