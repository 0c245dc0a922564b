"""`measure add`, `remove`, `confirm` and `list`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from extval_db.catalog.measures.definitions import catalog_measures, reserved_words, stored_measures
from extval_db.catalog.measures.followed import stored_followed
from extval_db.catalog.measures.job_records import delete_results
from extval_db.catalog.measures.origins import (
    Origin,
    state_of,
    trust,
    with_followed,
    with_origin,
)
from extval_db.catalog.measures.own_columns import check_names, taken_names
from extval_db.catalog.measures.shadowing import making_room
from extval_db.catalog.measures.versions import delete_version, split_version, version_named
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.store import Store
from extval_db.catalog.views import refresh_views
from extval_db.errors import UsageError, unknown_name
from extval_db.measures.registry import builtin_measures
from extval_db.measures.spec import Measure
from extval_db.own.arguments import texts
from extval_db.own.measures.commands import command_origin, pattern_keys
from extval_db.own.measures.define import Scales, define
from extval_db.own.measures.functions import ENTRY_POINTS, declared_in
from extval_db.own.measures.history import spelled_parameters
from extval_db.own.measures.sweeps import Sweep, checked_sweep, swept
from extval_db.own.sources import installed, located, source_of
from extval_db.rows import Row, Rows
from extval_db.support.progress import notices

_COLUMNS = ("name", "kind", "state", "columns", "parameters", "source", "meaning")
Names = str | Iterable[str] | None


def function_measures(
    source: object, name: str | None, options: dict[str, Any], parameters: Mapping[str, Any], sweep: Sweep | None
) -> list[Measure]:
    """Return a measure for each function of the source and each combination of the sweep."""
    lists = checked_sweep(sweep, parameters)
    first_values = _first_values(parameters, lists)
    declared = declared_in(*_located(source))
    if name and len(declared) > 1:
        raise UsageError(f"{source} has several measures. Name one, as in {source}:{declared[0].origin.function}.")
    known = [key for one in declared for key in (*one.defaults, *one.required)]
    if unknown := [key for key in first_values if key not in known]:
        raise unknown_name("parameter", unknown[0], known)
    measures = []
    for one in declared:
        own = {key: value for key, value in first_values.items() if key in (*one.defaults, *one.required)}
        first = one.measure(name, options | ({"parameters": own} if own else {}))
        measures += swept(first, {key: values for key, values in lists.items() if key in own}, one)
    return measures


def _first_values(parameters: Mapping[str, Any], lists: Mapping[str, list[Any]]) -> dict[str, Any]:
    return {**parameters, **{key: values[0] for key, values in lists.items()}}


def _located(source: object) -> tuple[str, str]:
    if isinstance(source, str | os.PathLike):
        return located(os.fspath(source), ENTRY_POINTS)
    if callable(source):
        return source_of(source)
    raise UsageError(f"A measure comes from a file or a function, not from a value of type {type(source).__name__}.")


def program_measures(
    name: str,
    command: str | Sequence[str],
    fields: Mapping[str, Any],
    *,
    meaning: str,
    scale: Scales,
    parameters: Mapping[str, Any],
    sweep: Sweep | None,
    watch: list[str],
) -> list[Measure]:
    """Return a measure for each combination of the sweep. `fields` are those of a `ProgramOrigin`."""
    lists = checked_sweep(sweep, parameters)
    first_values = _first_values(parameters, lists)
    origin = command_origin(command, first_values, watch, **fields)
    first = define(name, meaning, origin, scale, first_values, pattern_keys(origin.pattern))
    return swept(first, lists)


def remove_measure(store: Store, names: Names) -> Rows:
    """`NAME@N` stands for the results of one version, and leaves the measure."""
    wanted = [split_version(name) for name in texts("names", names)]
    with store.reading() as connection:
        _own(stored_measures(connection), [name for name, _ in wanted])
        versions = [version_named(connection, name, number) for name, number in wanted if number is not None]
    chosen = dict.fromkeys(name for name, number in wanted if number is None)
    with store.writing() as connection:
        rows = [(version.label, delete_version(connection, version)) for version in versions]
        rows += [(name, delete_results(connection, name)) for name in chosen]
        kept = {name: measure for name, measure in stored_measures(connection).items() if name not in chosen}
        refresh_views(connection, kept)
        refresh_views(connection)  # a built-in measure that they hid comes back
    return Rows(("name", "results"), rows)


def confirm_measure(store: Store, names: Names) -> Rows:
    with store.reading() as connection:
        chosen = _own(stored_measures(connection), names)
    for measure in chosen.values():
        if state_of(measure) == "unconfirmed":
            trust(measure)
    return list_measures(store, list(chosen))


def list_measures(store: Store, names: Names = None) -> Rows:
    known, names = builtin_measures(), texts("names", names)
    if store.exists():
        with store.reading() as connection:
            known = catalog_measures(connection)
    rows = {name: _row(measure) for name, measure in known.items()}
    added = {text for row in rows.values() if (source := row["source"]) for text in source.split()[:1]}
    for name, target in installed(ENTRY_POINTS).items():
        if not any(text == target or text.startswith(f"{target}:") for text in added):
            rows.setdefault(name, {"name": name, "kind": "function", "state": "available", "source": target})
    if unknown := [name for name in names if name not in rows]:
        raise unknown_name("measure", unknown[0], rows)
    return Rows.from_dicts(_COLUMNS, [rows[name] for name in names or rows])


def _row(measure: Measure) -> Row:
    row = {
        "name": measure.name,
        "columns": measure.column_names,
        "parameters": spelled_parameters(dict(measure.parameters)),
    }
    row["meaning"] = measure.meaning
    if measure.origin is None:
        return row | {"kind": "built-in", "state": "ready", "source": None}
    origin = Origin.of(measure)
    return row | {"kind": origin.kind, "state": state_of(measure), "source": origin.described}


def _own(known: dict[str, Measure], names: Names) -> dict[str, Measure]:
    own = {name: measure for name, measure in known.items() if measure.origin is not None}
    for name in (names := texts("names", names)):
        if name not in own:
            raise UsageError(f"{name} is built in.") if name in known else unknown_name("own measure", name, own)
    return {name: own[name] for name in names}


def add_all(store: Store, measures: list[Measure]) -> Rows:
    with store.writing() as connection:
        followed = stored_followed(connection)
        measures = [with_followed(measure, followed[measure.name]) for measure in measures]
        measures = [with_origin(measure, Origin.of(measure).settled()) for measure in measures]
        register(connection, measures)
        for measure in measures:
            trust(measure)
    return list_measures(store, [measure.name for measure in measures])


def register(connection: Connection, measures: list[Measure]) -> dict[str, Measure]:
    """Put the measures into the views, in place of own ones with their names. Returns all measures."""
    known = stored_measures(connection)
    reserved = reserved_words(connection)
    names = [measure.name for measure in measures]
    for measure in measures:
        if names.count(measure.name) > 1:
            raise UsageError(f"Two measures would both be called {measure.name}.")
        if measure.name.lower() in reserved:
            raise UsageError(f"The name {measure.name} is a word of SQL. Choose another.")
        check_names(measure, taken_names(known, but=measure.name))
        earlier = known.get(measure.name)
        if earlier and earlier.origin is not None and Origin.of(earlier).source != Origin.of(measure).source:
            notices.info("%s came from %s until now.", measure.name, Origin.of(earlier).source)
        others = making_room(known, measure)
        if hidden := [name for name in known if name not in others]:
            notices.info("In this catalog, %s now hides the built-in measure %s.", measure.name, ", ".join(hidden))
        known = others | {measure.name: measure}
    refresh_views(connection, known)
    refresh_views(connection)  # as in `remove_measure`
    return known
