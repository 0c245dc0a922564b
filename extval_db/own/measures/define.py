"""What functions, commands and tables share on their way to being a `Measure`."""

import dataclasses
import json
from collections.abc import Mapping
from typing import Any

from extval_db.catalog.measures.origins import Origin
from extval_db.catalog.measures.own_columns import TIMED_KEYS, checked_scale, column_name, with_columns
from extval_db.errors import UsageError, unknown_name
from extval_db.measures.spec import Measure
from extval_db.own.measures.scoring import one_line
from extval_db.support.hints import command
from extval_db.support.progress import notices

Scales = str | Mapping[str, str]


def define(
    name: str, meaning: str, origin: Origin, scale: Scales, parameters: Mapping[str, Any], keys: tuple[str, ...] = ()
) -> Measure:
    """`keys` name the values that are known to come. In a dict of scales, the key "" is for all other values."""
    if type(origin.seeds) is not int or origin.seeds < 1:
        raise UsageError(f"The number of seeds must be a whole number from 1 up, not {origin.seeds!r}.")
    if type(origin.threads) is not int or origin.threads < 1:
        raise UsageError(f"The number of threads must be a whole number from 1 up, not {origin.threads!r}.")
    by_key = dict(scale) if isinstance(scale, Mapping) else {"": scale}
    default = checked_scale(by_key.pop("", "linear"))
    scales: dict[str, str] = {column_name(name, key): default for key in keys}
    scales |= {column_name(name, key): "log" for key in TIMED_KEYS if origin.timed}
    scales |= {column_name(name, str(key)): checked_scale(one) for key, one in by_key.items()}
    for key in (*origin.bounds, *origin.higher, *origin.titles):
        # Only a pattern tells beforehand which values there are.
        if column_name(name, key) not in scales and key and keys:
            raise unknown_name(f"value of {name}", key, filter(None, [*keys, *(TIMED_KEYS if origin.timed else ())]))
    for key in origin.answers:
        if keys and "" not in keys and column_name(name, key) not in [column_name(name, one) for one in keys]:
            raise unknown_name(f"value of {name}", key, keys)
    if origin.timed and scales[column_name(name, "seconds")].startswith("exponent"):
        notices.warning(
            "The exponent of a time depends on its unit, and is negative below one second. The default, a log scale, "
            "has neither fault, and %s fits the growth.",
            command("scaling", column_name(name, "seconds")),
        )
    origin = dataclasses.replace(origin, scale=default, scales=scales).settled()
    try:
        plain = json.loads(json.dumps({"parameters": dict(parameters), "origin": origin.stored()}, allow_nan=False))
    except (TypeError, ValueError):
        raise UsageError(f"The parameters of {name} must be finite numbers, text, booleans or lists.") from None
    meaning = one_line(meaning)
    blank = {"name": name, "version": 1, "meaning": meaning, "columns": [], "metrics": [], "needs": [], "expensive": 1}
    return with_columns(Measure.from_definition(blank | plain), {})


def parameter_value(earlier: Any, value: Any, name: str) -> Any:
    """Read text from the command line as the type that the parameter has. With no type to go by, it may be JSON."""
    if not isinstance(value, str) or isinstance(earlier, str):
        return value
    try:
        read = json.loads(value.lower() if isinstance(earlier, bool) else value, parse_constant=int)
    except ValueError:
        read = value
    if earlier is None or type(read) is type(earlier):
        return read
    if type(earlier) is float and type(read) is int:
        return float(read)
    raise UsageError(f"{name} takes a value like {earlier!r}, not {value!r}.")
