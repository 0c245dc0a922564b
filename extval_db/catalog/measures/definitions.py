"""The measures of one catalog: the built-in ones with its parameters, and users' own ones."""

import dataclasses
import functools
import hashlib
import json
from collections.abc import Iterable
from typing import Any

from extval_db.catalog.measures.followed import stored_followed
from extval_db.catalog.measures.machines import FORMAT_1
from extval_db.catalog.measures.origins import Origin, is_trusted, with_followed, with_origin
from extval_db.catalog.measures.own_columns import Gathering, check_names, checked_scale
from extval_db.catalog.sqltext import Connection
from extval_db.errors import ExtvalError
from extval_db.measures.registry import builtin_measures, named
from extval_db.measures.spec import Measure
from extval_db.support.hints import command
from extval_db.support.progress import counted, notices


def catalog_measures(connection: Connection) -> dict[str, Measure]:
    """Return the measures by name, each after those that it needs. Reading them runs nobody's code.

    An own measure whose files were edited has their new fingerprint, so its results count as missing.
    """
    measures = stored_measures(connection)
    for name, measure in measures.items():
        # The paths in someone else's catalog are not even read.
        if measure.origin is not None and is_trusted(measure):
            origin = Origin.of(measure).current()
            measures[name] = with_origin(measure, origin)
            if origin.fingerprint != origin.seen:
                warn_once(f"The code of {name} has changed, so its results are stale until {command('run')}.")
        if measure.origin is not None and Origin.of(measure).timed:
            _warn_of_old_timings(connection, measures[name])
    return measures


def is_stale(measure: Measure) -> bool:
    """Whether one of `catalog_measures` has other code now than gave the values in the views."""
    return measure.origin is not None and Origin.of(measure).fingerprint != Origin.of(measure).seen


def stale_measures(connection: Connection) -> dict[str, Measure]:
    """Return the own measures whose code has changed since their values in the views, with a warning."""
    if not connection.execute("""SELECT 1 FROM measures WHERE definition LIKE '%"fingerprint"%'""").fetchall():
        return {}
    return {name: measure for name, measure in catalog_measures(connection).items() if is_stale(measure)}


def warn_of_old_numbering(connection: Connection) -> None:
    query = "SELECT DISTINCT measure FROM outdated_jobs ORDER BY measure"
    if names := [name for (name,) in connection.execute(query).fetchall()]:
        warn_once(
            f"The values of {', '.join(names)} on twins and model graphs were taken on graphs that were sorted by "
            f"degree, which is no fair control. They are in no score until {command('run')} has taken them again."
        )


def require_current(measure: Measure) -> None:
    """Call this before judging the values of one of `catalog_measures`."""
    if is_stale(measure):
        raise ExtvalError(
            f"The code of {measure.name} has changed since its values were computed, so they are not judged. "
            f"{command('run', measures=measure.name)} brings them up to date."
        )


def _warn_of_old_timings(connection: Connection, measure: Measure) -> None:
    """Results from format 1 are kept as they are, but must not pass for today's."""
    any_stored = "FROM jobs WHERE measure = ? AND status = 'ok' AND timing IS NULL LIMIT 1"
    if not connection.execute(any_stored, [measure.name]).fetchall():  # the view below takes far longer
        return
    query = "SELECT count(*) FROM shown_jobs WHERE measure = ? AND signature = ? AND machine = ? AND NOT other_machine"
    [signature] = signatures({measure.name: measure}).values()
    [(count,)] = connection.execute(query, [measure.name, signature, FORMAT_1]).fetchall()
    if count:
        warn_once(
            f"An earlier release timed {measure.name} on {counted(count, 'graph')}. Its peak memory is wrong there if "
            "it is small, and a program's time is about 2 ms too long. "
            f"{command('run', measures=measure.name, again=True)} measures anew."
        )


def stored_measures(connection: Connection) -> dict[str, Measure]:
    """Return the measures as the views show them."""
    settings = connection.execute("SELECT key, value FROM settings WHERE key LIKE 'parameters:%'").fetchall()
    chosen = {key.removeprefix("parameters:"): json.loads(value) for key, value in settings}
    built_in = {
        name: dataclasses.replace(
            measure, parameters={key: chosen.get(name, {}).get(key, value) for key, value in measure.parameters.items()}
        )
        for name, measure in builtin_measures().items()
    }
    followed = stored_followed(connection)
    gathered = Gathering(built_in)
    for name, text in connection.execute("SELECT name, definition FROM measures").fetchall():
        try:
            definition = json.loads(text)
            if definition["origin"] is not None:
                gathered.add(_checked(with_followed(Measure.from_definition(definition), followed[name])))
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            warn_once(f"The measure {name!r} is left out, as its stored definition cannot be used: {error}")
    return gathered.measures


def _checked(measure: Measure) -> Measure:
    """Anyone may have written the definition, and parts of it become SQL."""
    origin = Origin.of(measure)
    check_names(measure, set())
    for scale in (origin.scale, *origin.scales.values()):
        checked_scale(scale)
    texts = [measure.meaning, *(text for part in (*measure.columns, *measure.metrics) for text in vars(part).values())]
    if not all(text is None or isinstance(text, int | float) or text.isprintable() for text in texts):
        raise ValueError("it holds text that cannot be printed")
    if not all(isinstance(vars(part)["meaning"], str) for part in (measure, *measure.columns, *measure.metrics)):
        raise ValueError("a meaning is not text")
    if not all(isinstance(column.unit, str) for column in measure.columns) or type(measure.version) is not int:
        raise ValueError("a unit or the version is damaged")
    return dataclasses.replace(measure, group="", needs=(), expensive=1, parameters={**measure.parameters})


@functools.cache
def warn_once(text: str) -> None:
    notices.warning("%s", text)


def signatures(measures: dict[str, Measure]) -> dict[str, str]:
    """Return what keys each measure's results. It changes with the version or parameters of anything needed."""
    found: dict[str, str] = {}
    for name, measure in measures.items():
        key = [measure.version, measure.keyed_parameters, [found[need] for need in measure.needs]]
        if measure.origin is not None:
            key.append(measure.origin.get("fingerprint"))
        found[name] = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()[:16]
    return found


def named_measures(names: Iterable[str], measures: dict[str, Measure]) -> list[str]:
    """Resolve names of measures, groups, columns and metrics to measures, with all that they need."""
    return named(names, measures)


def reserved_words(connection: Connection) -> set[str]:
    """Return the words that would need quotes as the name of a column."""
    keywords = connection.execute("SELECT keyword_name FROM duckdb_keywords() WHERE keyword_category = 'reserved'")
    return {word for (word,) in keywords.fetchall()}


def setting(connection: Connection, key: str) -> Any:
    rows = connection.execute("SELECT value FROM settings WHERE key = ?", [key]).fetchall()
    return json.loads(rows[0][0]) if rows else None


def save_setting(connection: Connection, key: str, value: Any) -> None:
    connection.execute("DELETE FROM settings WHERE key = ?", [key])
    connection.execute("INSERT INTO settings VALUES (?, ?)", [key, json.dumps(value)])
