"""What a catalog remembers of the study files that keep it up to date, and how it follows a study that has moved."""

import dataclasses
import json
import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from extval_db.catalog.graphs.own_models import own_models, save_model
from extval_db.catalog.measures.definitions import save_setting, setting, stored_measures
from extval_db.catalog.measures.origins import CodeOrigin, Origin, ProgramOrigin, with_origin
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.catalog.store import Store
from extval_db.catalog.views import refresh_views
from extval_db.rows import Rows

Move = Callable[[str], str]


@dataclass
class StudyRecord:
    """A study file's last update."""

    folder: str = ""  # where it lay
    roots: list[str] = field(default_factory=list)  # the files and folders that it ingested
    done: dict[str, Any] = field(default_factory=dict)  # what each table gave, by its digest
    findings: dict[str, Any] = field(default_factory=dict)  # by metric
    executables: list[str] = field(default_factory=list)  # in a pack, as unpacking may drop that right


def record_key(catalog: Path, study: Path) -> str:
    """It stays the same when both move."""
    return f"study:{os.path.relpath(study, catalog.parent)}"


def stored_record(store: Store, key: str) -> StudyRecord:
    if not store.exists():
        return StudyRecord()
    with store.reading() as connection:
        stored = setting(connection, key)
    if not isinstance(stored, dict):
        return StudyRecord()
    # Anyone may have written it.
    blank = dataclasses.asdict(StudyRecord())
    record = StudyRecord(**{name: stored[name] for name in blank if type(stored.get(name)) is type(blank[name])})
    record.roots, record.executables = [*map(str, record.roots)], [*map(str, record.executables)]
    return record


def save_record(connection: Connection, key: str, record: StudyRecord) -> None:
    save_setting(connection, key, dataclasses.asdict(record))


def moving(places: dict[str, str]) -> Move:
    """Return a function that gives a path its new beginning, by the longest old one that it has.

    >>> move = moving({"/a": ".", "/a/b": "/c"})
    >>> move("/a/x"), move("/a/b"), move("/ab")
    ('./x', '/c', '/ab')
    """
    longest_first = sorted(places, key=len, reverse=True)

    def move(path: str) -> str:
        old = next((old for old in longest_first if path == old or path.startswith(old + os.sep)), None)
        return path if old is None else places[old] + path.removeprefix(old)

    return move


def moved_origin(origin: CodeOrigin, move: Move) -> CodeOrigin:
    """No path is part of a fingerprint, so the results stay current."""
    options = dict(origin.options)
    if isinstance(options.get("watch"), list):
        options["watch"] = [move(str(path)) for path in options["watch"]]
    if "added_in" in options:
        options["added_in"] = move(str(options["added_in"]))
    files = [*map(move, origin.files)]
    return dataclasses.replace(
        origin, source=move(origin.source), folder=move(origin.folder), files=files, options=options
    )


def move_sources(connection: Connection, move: Move) -> None:
    sources = [source for (source,) in connection.execute("SELECT source FROM names WHERE source NOTNULL").fetchall()]
    replace_texts(connection, "names", "source", {source: move(source) for source in sources})


def move_code(connection: Connection, move: Move) -> None:
    """Whether the code may run in its new place is still for the user to say."""
    measures = stored_measures(connection)
    for name, measure in measures.items():
        if measure.origin is not None and isinstance(origin := Origin.of(measure), CodeOrigin):
            measures[name] = with_origin(measure, _found_here(moved_origin(origin, move)))
    refresh_views(connection, measures)
    for model in own_models(connection).values():
        save_model(connection, dataclasses.replace(model, origin=_found_here(moved_origin(model.origin, move))))


def _found_here(origin: CodeOrigin) -> CodeOrigin:
    """A pack has only the name of a program on the PATH."""
    is_bare = isinstance(origin, ProgramOrigin) and origin.source == origin.program_name
    found = shutil.which(origin.source) if is_bare else None
    return moved_origin(origin, moving({origin.source: str(Path(found).absolute())})) if found else origin


def replace_texts(connection: Connection, table: str, column: str, new_by_old: dict[str, str]) -> None:
    if changes := [{"was": old, "becomes": new} for old, new in new_by_old.items() if new != old]:
        rows = """SELECT unnest(from_json(?, '[{"was": "VARCHAR", "becomes": "VARCHAR"}]'), recursive := true)"""
        update = f'UPDATE {table} SET "{column}" = becomes FROM ({rows}) WHERE "{column}" = was'
        connection.execute(update, [json.dumps(changes)])


def current_names(store: Store) -> dict[str, str]:
    """Return the hash of the network that each name of a file or an object stands for."""
    if not store.exists():
        return {}
    query = """
        SELECT name, network_hash FROM names JOIN stored_networks USING (network_id)
        WHERE version_of IS NULL AND kind <> 'twin' AND target_n IS NULL
    """
    return dict(store.query(query).tuples)


def ingested_names(connection: Connection) -> Rows:
    """Return the `name`, `source`, `collection` and `model` of each current network that came from a file."""
    query = """
        SELECT name, source, collection, model FROM names
        WHERE version_of IS NULL AND source NOTNULL AND kind <> 'twin' AND target_n IS NULL ORDER BY coalesce(place, id)
    """
    return fetch(connection, query)


def generated_recipes(connection: Connection) -> Rows:
    """Return the values that each current model graph was generated from, under the names that `generate` has."""
    query = """
        SELECT model, target_n AS n, target_degree AS degree, beta, temperature, dimension, ground_space, seed,
            model_parameters, name
        FROM names WHERE kind = 'model' AND target_n NOTNULL
            AND network_id NOT IN (SELECT network_id FROM model_graphs WHERE model_stale OR hunted)
        ORDER BY id
    """
    return fetch(connection, query)


def jobs_done(connection: Connection) -> Rows:
    """Return each `measure` that has results, with the `lowest_limit` and `lowest_memory` that a job broke."""
    query = """
        SELECT measure, min(time_limit) FILTER (status = 'timeout') AS lowest_limit,
            min(memory_limit) FILTER (status = 'memory') AS lowest_memory
        FROM results GROUP BY measure ORDER BY measure
    """
    return fetch(connection, query)


def twins_done(connection: Connection) -> Rows:
    """Return each `variant` that was fitted at a network's size, with its first `seed`, `seeds` and `networks`."""
    query = """
        SELECT variant, min(twin_fits.seed) AS seed, count(DISTINCT twin_fits.seed) AS seeds,
            list(DISTINCT name ORDER BY name) AS networks
        FROM twin_fits JOIN first_names USING (network_id) WHERE coalesce(scale, 1) = 1 AND version_of IS NULL
        GROUP BY variant ORDER BY variant
    """
    return fetch(connection, query)


def measured_names(connection: Connection, measure: str) -> set[str]:
    return set(fetch(connection, "SELECT name FROM results WHERE measure = ?", [measure]).column("name"))
