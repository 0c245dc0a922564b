"""The parameters of an own model. Nothing declares their types, so the defaults stand for them."""

import dataclasses
import functools
import json
import math
import numbers
from collections.abc import Mapping
from typing import Any

from extval_db.catalog.graphs.own_models import OwnModel
from extval_db.errors import UsageError, unknown_name
from extval_db.models.model import Model, Parameter, Value
from extval_db.models.ranges import ends_of, span_of


def as_model(own: OwnModel) -> Model:
    """Return it as the kind of model that recipes and grids take."""
    parameters = [Parameter(name, None, checked=own_value, required=True) for name in own.required]
    for name, default in own.defaults.items():
        checked = functools.partial(own_value, default=default)
        parameters.append(Parameter(name, default, checked=checked))
    parameters = [
        dataclasses.replace(one, span=span_of(one, own.ranges[one.name])) if one.name in own.ranges else one
        for one in parameters
    ]
    return Model(own.name, own.meaning, tuple(parameters), sampler=None)


def with_ranges(own: OwnModel, ranges: Mapping[str, Any]) -> OwnModel:
    """Return the model with these ranges for a hunt to search."""
    known = {parameter.name: parameter for parameter in as_model(own).parameters}
    for name, given in ranges.items():
        if name not in known:
            raise unknown_name("parameter", str(name), known)
        span_of(known[name], given)  # refuses ends that the parameter does not take
    return dataclasses.replace(own, ranges={name: ends_of(name, given) for name, given in ranges.items()})


def own_value(name: str, value: Any, default: Value = None) -> Value:
    """Return a value as the type of the default. Text may spell a number or a truth value, as on the command line."""
    if isinstance(value, str) and not isinstance(default, str):
        value = _parsed(value)
    value = _plain(name, value)
    if default is None or value is None or type(value) is type(default):
        return value
    if isinstance(default, str):
        return json.dumps(value)
    if isinstance(value, bool | str) or isinstance(default, bool):
        raise UsageError(f"{name} takes a value like {default!r}, not {value!r}.")
    # A default of 3 does not rule out 2.5.
    return float(value) if isinstance(default, float) or value % 1 else int(value)


def _parsed(text: str) -> Any:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    if text == "None":  # `none` is a common word for a setting
        return None
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    return text


def _plain(name: str, value: Any) -> Value:
    if hasattr(value, "dtype") and not getattr(value, "shape", None):
        value = value.item()
    if value is None or isinstance(value, bool) or (isinstance(value, str) and value.isprintable()):
        return value
    if isinstance(value, numbers.Integral) and abs(int(value)) < 2**64:
        return int(value)
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral) and math.isfinite(value):
        return float(value) + 0.0  # turns -0.0 into 0.0
    raise UsageError(f"{name} must be a finite number, a line of text or a truth value, not {value!r}.")
