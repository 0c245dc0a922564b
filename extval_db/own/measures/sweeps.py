"""Turn several values of a parameter into several measures."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

from extval_db.catalog.measures.origins import (
    FunctionOrigin,
    ProgramOrigin,
    code_origin,
)
from extval_db.catalog.measures.own_columns import as_name, column_name
from extval_db.errors import UsageError
from extval_db.measures.spec import Measure
from extval_db.own.measures.commands import pattern_keys
from extval_db.own.measures.define import define, parameter_value
from extval_db.own.measures.functions import Declared, declared_in
from extval_db.support.hints import option

Sweep = Mapping[str, Iterable[Any]]
_MOST_MEASURES = 200
_LONGEST_LABEL = 24


def swept(measure: Measure, sweep: Mapping[str, list[Any]], declared: Declared | None = None) -> list[Measure]:
    """Return a function or a command once for each combination. A function is imported unless it is `declared`."""
    if not sweep:
        return [measure]
    origin = code_origin(measure.origin)
    if isinstance(origin, FunctionOrigin) and declared is None:
        [declared] = declared_in(origin.source, origin.function)
    measures = []
    for name, chosen in combinations(measure.name, sweep):
        setting = ", ".join(f"{key} = {value}" for key, value in chosen.items())
        meaning = f"{measure.meaning}, with {setting}"
        titles = {key: f"{title} with {setting}" for key, title in origin.titles.items()}
        if isinstance(origin, FunctionOrigin):
            assert declared is not None
            parameters = origin.options.get("parameters", {}) | chosen
            changes = {"parameters": parameters, "meaning": meaning, "titles": titles}
            measures.append(declared.measure(name, origin.options | changes))
        else:
            typed = {key: parameter_value(measure.parameters[key], value, key) for key, value in chosen.items()}
            variant, keys = dataclasses.replace(origin, titles=titles), pattern_keys(origin.pattern)
            scales = scales_by_key(measure.name, origin)
            measures.append(define(name, meaning, variant, scales, {**measure.parameters, **typed}, keys))
    return measures


def scales_by_key(name: str, origin: ProgramOrigin) -> dict[str, str]:
    """Return a command's scales by key, as they were given."""
    keys = {column_name(name, key): key for key in pattern_keys(origin.pattern)}
    by_key = {keys.get(column, column[len(name) + 1 :]): scale for column, scale in origin.scales.items()}
    return {"": origin.scale} | by_key


def combinations(name: str, sweep: Mapping[str, list[Any]]) -> list[tuple[str, dict[str, Any]]]:
    """Return a name and the parameters for each.

    >>> combinations("metis", {"ptype": ["rb", "kway"]})
    [('metis_ptype_rb', {'ptype': 'rb'}), ('metis_ptype_kway', {'ptype': 'kway'})]
    """
    labelled = [list(zip(_labels(values), values, strict=True)) for values in sweep.values()]
    found = []
    for pairs in itertools.product(*labelled):
        chosen = dict(zip(sweep, pairs, strict=True))
        suffix = "".join(f"_{as_name(key)}_{label}" for key, (label, _) in chosen.items())
        found.append((name + suffix, {key: value for key, (_, value) in chosen.items()}))
    return found


def checked_sweep(sweep: Sweep | None, fixed: Mapping[str, Any]) -> dict[str, list[Any]]:
    lists = {}
    for key, values in (sweep or {}).items():
        if isinstance(values, str) or not isinstance(values, Iterable) or not (values := list(values)):
            raise UsageError(f"{option('sweep')} takes a list of values for {key}.")
        if key in fixed:
            raise UsageError(f"The parameter {key} is given twice.")
        lists[key] = [value.item() if getattr(value, "ndim", None) == 0 else value for value in values]  # numpy's
        if len({repr(value) for value in lists[key]}) < len(values):
            raise UsageError(f"A value of {key} is given twice.")
    if (count := math.prod(map(len, lists.values()))) > _MOST_MEASURES:
        raise UsageError(f"That would be {count:,} measures; one call adds at most {_MOST_MEASURES}.")
    return lists


def _labels(values: list[Any]) -> list[str]:
    """Spell the values as parts of a name, or number them if that does not tell them apart."""
    texts = [str(value) for value in values]
    signed = [f"minus{text[1:]}" if text[:1] == "-" and text[1:2].isdigit() else text for text in texts]
    labels = [as_name(text).lower()[:_LONGEST_LABEL].rstrip("_") for text in signed]
    if all(labels) and len(set(labels)) == len(labels):
        return labels
    return [str(number) for number in range(1, len(values) + 1)]
