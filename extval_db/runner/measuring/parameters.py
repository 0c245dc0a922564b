"""Parameters are a setting of the catalog, so that a column means the same in every row."""

import dataclasses
from collections.abc import Container, Iterable, Mapping
from typing import Any

from extval_db.catalog.measures.definitions import named_measures, save_setting, stored_measures
from extval_db.catalog.measures.origins import trust
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.store import Store
from extval_db.catalog.views import refresh_views
from extval_db.errors import UsageError, unknown_name
from extval_db.measures.registry import builtin_measures
from extval_db.measures.spec import Measure
from extval_db.own.measures.define import parameter_value
from extval_db.own.measures.runnable import runnable, with_chosen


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


def add_sweep(
    store: Store, sweep: Mapping[str, Iterable[Any]], measures: list[str], chosen: Mapping[str, Any]
) -> tuple[list[str], dict[str, Any]]:
    """Add a measure for each value of keys such as `solver.depth`. Returns the measures and parameters left to run."""
    from extval_db.own.measures.manage import add_all
    from extval_db.own.measures.sweeps import checked_sweep, swept

    with store.reading() as connection:
        stored = stored_measures(connection)
    by_measure: dict[str, dict[str, list[Any]]] = {}
    for path, values in checked_sweep(sweep, chosen).items():
        name, _, key = path.partition(".")
        if name in stored and stored[name].origin is None:
            raise UsageError(f"{name} is built in, and has one value of {key} at a time. Only own measures are swept.")
        with_parameters(stored, {path: values[0]})
        by_measure.setdefault(name, {})[key] = values
    fixed = {path: value for path, value in chosen.items() if path.partition(".")[0] in by_measure}
    bases = with_parameters(runnable(stored, by_measure, load=True, insist=True), fixed)
    others = [name for name in named_measures(measures, stored) if name not in by_measure]
    added = add_all(store, [one for name, lists in by_measure.items() for one in swept(bases[name], lists)])
    return others + added.column("name"), {path: value for path, value in chosen.items() if path not in fixed}


def save_measures(connection: Connection, changed: dict[str, Measure], allowed: Container[str]) -> None:
    """Make the views show results for these parameters and this code. Results for others stay stored.

    The own measures in `allowed` were the user's before this change of theirs, and remain so.
    """
    stored = stored_measures(connection)
    changed = {name: measure for name, measure in changed.items() if name in stored}
    for name, measure in changed.items():
        if measure.origin is None:
            builtin = builtin_measures()[name]
            chosen = {key: value for key, value in measure.parameters.items() if value != builtin.parameters[key]}
            save_setting(connection, f"parameters:{name}", chosen)
        elif name in allowed:
            trust(measure)
    refresh_views(connection, stored | changed)
