"""Parameters are a setting of the catalog, so that a column means the same in every row."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from extval_db.catalog.definitions import save_setting
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.views import refresh_views
from extval_db.errors import UsageError, unknown_name
from extval_db.measures.registry import builtin_measures
from extval_db.measures.spec import Measure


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
            changed[name], parameters={**earlier, key: _like(earlier[key], value, path)}
        )
    for name in {path.split(".", 1)[0] for path in chosen}:
        if check := changed[name].check_parameters:
            check(**changed[name].parameters)
    return changed


def save_parameters(connection: Connection, measures: dict[str, Measure]) -> None:
    """Make the views show results for these parameters. Results for others stay stored."""
    for name, builtin in builtin_measures().items():
        chosen = {key: value for key, value in measures[name].parameters.items() if value != builtin.parameters[key]}
        if builtin.parameters:
            save_setting(connection, f"parameters:{name}", chosen)
    refresh_views(connection, measures)


def _like(earlier: Any, value: Any, path: str) -> Any:
    """Read text from the command line as the type that the parameter has."""
    if not isinstance(value, str) or earlier is None:
        return value
    try:
        return {"true": True, "false": False}[value.lower()] if isinstance(earlier, bool) else type(earlier)(value)
    except (KeyError, ValueError):
        raise UsageError(f"{path} takes a value like {earlier!r}, not {value!r}.") from None
