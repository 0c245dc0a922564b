"""The measures of one catalog: the built-in ones with its parameters, and users' own ones."""

import dataclasses
import hashlib
import json
from collections.abc import Iterable
from typing import Any

from extval_db.catalog.sqltext import Connection
from extval_db.errors import unknown_name
from extval_db.measures.registry import builtin_measures, with_needs
from extval_db.measures.spec import Measure


def catalog_measures(connection: Connection) -> dict[str, Measure]:
    """Return the measures by name, each after those that it needs. Reading them runs nobody's code."""
    settings = connection.execute("SELECT key, value FROM settings WHERE key LIKE 'parameters:%'").fetchall()
    chosen = {key.removeprefix("parameters:"): json.loads(value) for key, value in settings}
    measures = {
        name: dataclasses.replace(
            measure, parameters={key: chosen.get(name, {}).get(key, value) for key, value in measure.parameters.items()}
        )
        for name, measure in builtin_measures().items()
    }
    for (text,) in connection.execute("SELECT definition FROM measures").fetchall():
        definition = json.loads(text)
        if definition["origin"] is not None:
            measures.setdefault(definition["name"], Measure.from_definition(definition))
    return {name: measures[name] for name in with_needs(measures, measures)}


def signatures(measures: dict[str, Measure]) -> dict[str, str]:
    """Return what keys each measure's results. It changes with the version or parameters of anything needed."""
    found: dict[str, str] = {}
    for name, measure in measures.items():
        key = [measure.version, dict(measure.parameters), [found[need] for need in measure.needs]]
        if measure.origin is not None:
            key.append(measure.origin.get("fingerprint"))
        found[name] = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()[:16]
    return found


def named_measures(names: Iterable[str], measures: dict[str, Measure]) -> list[str]:
    """Resolve names of measures, groups, columns and metrics to measures, with all that they need."""
    meaning: dict[str, list[str]] = {}
    for measure in measures.values():
        aliases = [measure.name, measure.group, *measure.column_names]
        for alias in filter(None, aliases):
            meaning.setdefault(alias, []).append(measure.name)
    wanted: list[str] = []
    for name in names:
        if name not in meaning:
            raise unknown_name("measure", name, meaning)
        wanted += meaning[name]
    return with_needs(wanted, measures)


def setting(connection: Connection, key: str) -> Any:
    rows = connection.execute("SELECT value FROM settings WHERE key = ?", [key]).fetchall()
    return json.loads(rows[0][0]) if rows else None


def save_setting(connection: Connection, key: str, value: Any) -> None:
    connection.execute("DELETE FROM settings WHERE key = ?", [key])
    connection.execute("INSERT INTO settings VALUES (?, ?)", [key, json.dumps(value)])
