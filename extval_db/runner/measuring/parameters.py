"""Parameters are a setting of the catalog, so that a column means the same in every row."""

import dataclasses
from collections.abc import Container, Mapping
from typing import Any

from extval_db.catalog.definitions import save_setting, stored_measures
from extval_db.catalog.origins import trust
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.views import refresh_views
from extval_db.errors import unknown_name
from extval_db.measures.registry import builtin_measures
from extval_db.measures.spec import Measure
from extval_db.own.define import parameter_value
from extval_db.own.runnable import with_chosen


def with_parameters(measures: dict[str, Measure], chosen: Mapping[str, Any]) -> dict[str, Measure]:
    """Return the measures with values for keys such as `avg_distance.method`."""
    known = [f"{name}.{key}" for name, measure in measures.items() for key in measure.parameters]
    changed = dict(measures)
    for path, value in chosen.items():
        if path not in known:
            raise unknown_name("parameter", path, known)
        name, key = path.split(".", 1)
        earlier = changed[name].parameters
        changed[name] = dataclasses.replace(
            changed[name], parameters={**earlier, key: parameter_value(earlier[key], value, path)}
        )
        if changed[name].origin is not None:
            changed[name] = with_chosen(changed[name], key)
    for name in {path.split(".", 1)[0] for path in chosen}:
        if check := changed[name].check_parameters:
            check(**changed[name].parameters)
    return changed


def save_measures(connection: Connection, changed: dict[str, Measure], allowed: Container[str]) -> None:
    """Make the views show results for these parameters and this code. Results for others stay stored.

    The own measures in `allowed` were the user's before this change of theirs, and remain so.
    """
    stored = stored_measures(connection)
    changed = {name: measure for name, measure in changed.items() if name in stored}
    for name, measure in changed.items():
        if builtin := builtin_measures().get(name):
            chosen = {key: value for key, value in measure.parameters.items() if value != builtin.parameters[key]}
            save_setting(connection, f"parameters:{name}", chosen)
        elif name in allowed:
            trust(measure)
    refresh_views(connection, stored | changed)
