"""Build the views from `sql/views/` and the measures, whenever either has changed."""

import functools
import hashlib
import json
import re
from collections import defaultdict
from string import Template
from typing import Any

from extval_db.catalog.graphs.metadata import metadata_types
from extval_db.catalog.measures.definitions import save_setting, setting, signatures, stored_measures, warn_once
from extval_db.catalog.measures.own_columns import ColumnType, check_names, machine_columns, taken_names, with_columns
from extval_db.catalog.measures.shadowing import making_room
from extval_db.catalog.migrations import migrate
from extval_db.catalog.sqltext import Connection, identifier, insert, literal, packaged
from extval_db.catalog.storage.checksums import table_names
from extval_db.catalog.storage.connecting import connect, create
from extval_db.catalog.storage.copies import scratch_folder
from extval_db.catalog.storage.schema import Part, Schema, engine_version
from extval_db.errors import UsageError
from extval_db.map import PAPER_MAP, REACH
from extval_db.measures.handed import extras_needed, for_lack_of, is_renumbered
from extval_db.measures.spec import Column, Measure, Metric

_SCALED = {
    "linear": "{value}",
    "log": "{value}",
    "relative_n": "{value} / n",
    "relative_m": "{value} / m",
    "exponent_n": "CASE WHEN {value} IS NOT NULL THEN ln(greatest({value}, {floor})) / ln(n) END",
    "exponent_m": "CASE WHEN {value} IS NOT NULL AND m > 1 THEN ln(greatest({value}, {floor})) / ln(m) END",
}
# Zero has no logarithm. It counts as 1, or as the least positive value where there are smaller ones, such as times.
_FRACTION_FLOOR = "least(1, (SELECT min({0}) FROM measured WHERE {0} > 0))"
_NETWORKS = "CREATE OR REPLACE VIEW networks AS"


def views_outdated(connection: Connection, measures: dict[str, Measure]) -> bool:
    return bool(setting(connection, "views") != _digests(measures, _sections(measures, metadata_types(connection))))


def refresh_views(connection: Connection, measures: dict[str, Measure] | None = None, *, force: bool = False) -> None:
    """Make the views show `measures`, by default those that the catalog has."""
    measures = _fitted(connection, measures or stored_measures(connection))
    sections = _sections(measures, metadata_types(connection))
    digests, stored = _digests(measures, sections), None if force else setting(connection, "views")
    if digests == stored:
        return
    if force:
        _move_tables_aside(connection, sections)
    # Creating a view takes as long as planning a query on it, and most stay the same when a measure is added.
    kept = stored if isinstance(stored, list) else []
    _build(connection, measures, [section for section in sections if _digest(section) not in kept])
    _inherit_comments(connection)
    save_setting(connection, "views", digests)


def edited_parts(connection: Connection, found: Schema) -> list[Part] | None:
    """Build the views in a blank catalog, and return those that differ. None says that they are outdated anyway."""
    measures = stored_measures(connection)
    if views_outdated(connection, measures):
        return None
    with scratch_folder() as folder:
        with create(folder / "blank.duckdb") as blank:
            blank.begin()
            migrate(blank, 0)
            _build(blank, measures, _sections(measures, metadata_types(connection)))
            blank.commit()
        with connect(folder / "blank.duckdb", read_only=True) as blank:  # storing changes how they are spelled
            ours = Schema.read(blank)
    return [part for part, definition in ours.definitions.items() if found.definitions.get(part) != definition]


def _move_tables_aside(connection: Connection, sections: list[str]) -> None:
    """Someone's table may have the name of a view."""
    views = re.findall(r"CREATE OR REPLACE VIEW (\w+)", "".join(sections))
    for table in table_names(connection):
        if table.lower() in views:
            connection.execute(f"ALTER TABLE {identifier(table)} RENAME TO {identifier(f'{table}_table')}")
            warn_once(f"The table {table} had the name of a view, and is now {table}_table.")


def _build(connection: Connection, measures: dict[str, Measure], sections: list[str]) -> None:
    connection.execute("DELETE FROM measures; DELETE FROM metrics")
    insert(connection, "measures", _entries(measures))
    metrics = [
        vars(metric) | {"measure": name, "column_name": metric.column}
        for name, measure in measures.items()
        for metric in measure.metrics
    ]
    insert(connection, "metrics", metrics)
    connection.execute("".join(sections))


def _fitted(connection: Connection, measures: dict[str, Measure]) -> dict[str, Measure]:
    """Give each own measure a column for every value in its results: only a job tells which there are."""
    fitted = dict(measures)
    own = {name: key for name, key in signatures(measures).items() if "kind" in (measures[name].origin or {})}
    stored = defaultdict(list)
    if own:
        query = f"""
            SELECT DISTINCT measure, signature, map_keys(counts), map_keys(reals) FROM jobs
            WHERE measure IN ({", ".join(map(literal, own))})
        """
        for name, signature, *keys in connection.execute(query).fetchall():
            stored[name, signature].append(keys)
    for name, signature in own.items():
        found: dict[str, ColumnType] = {}
        for counts, reals in stored[name, signature]:
            for column in counts:
                found.setdefault(column, "BIGINT")
            for column in reals:
                found[column] = "DOUBLE"
        try:
            if found:
                measure = with_columns(measures[name], found)
                check_names(measure, taken_names(fitted, but=name))
                fitted[name] = measure
        except UsageError as error:
            warn_once(f"Some values of {name} are stored but not shown. {error}")
        fitted = making_room(fitted, fitted[name])
    return fitted


def _entries(measures: dict[str, Measure]) -> list[dict[str, str]]:
    return [
        {"name": name, "signature": signature, "definition": json.dumps(_stored_definition(measures[name]))}
        for name, signature in signatures(measures).items()
    ]


def _stored_definition(measure: Measure) -> dict[str, Any]:
    definition = measure.definition()
    if definition["origin"]:
        definition["origin"].pop("followed", None)
    return definition


def _digests(measures: dict[str, Measure], sections: list[str]) -> list[str]:
    return [_digest(text) for text in (json.dumps(_entries(measures)), *sections)]


def _digest(text: str) -> str:
    return hashlib.sha256(json.dumps([text, engine_version()]).encode()).hexdigest()[:16]


@functools.cache
def _templates() -> list[str]:
    """Return the SQL of each view and macro, with its comments."""
    text = "\n".join(script.read_text(encoding="utf-8") for script in packaged("views"))
    return re.split(r"^(?=CREATE OR REPLACE )", text, flags=re.MULTILINE)[1:]


def _sections(measures: dict[str, Measure], metadata: dict[str, str]) -> list[str]:
    """Return the filled `_templates`. `metadata` has the type of each key."""
    described = _metadata_columns(measures, metadata)
    columns = [(name, column) for name, measure in measures.items() for column in measure.columns]
    metrics = [metric for measure in measures.values() for metric in measure.metrics]
    derived = [metric for metric in metrics if metric.name != metric.column]
    fractions = {column.name for name, column in columns if column.type == "DOUBLE" and measures[name].origin}
    fields = {
        "measured_columns": [
            # With FILTER, DuckDB would look the key up in the rows of all other measures too.
            f"max(CASE WHEN {_source(measures[name], column)} THEN {_stored_value(column)} END) "
            f"AS {identifier(column.name)}"
            for name, column in columns
        ],
        "shown_columns": [f"measured.{identifier(column.name)}" for _, column in columns]
        + [_scaled(metric, metric.column in fractions) for metric in derived],
        "metric_names": [literal(metric.name) for metric in metrics],
        "metric_values": [f"{identifier(metric.name)}::DOUBLE" for metric in metrics],
        "bounded_metrics": [literal(metric.name) for metric in metrics if metric.highest is not None],
        "higher_is_better": [literal(metric.name) for metric in metrics if metric.higher_is_better],
        "renumbered_measures": [literal(name) for name, one in measures.items() if is_renumbered(one)] or ["''"],
        "needs": [
            f"({literal(name)}, {literal(need)}, {literal(for_lack_of(need))})"
            for name, measure in measures.items()
            if measure.origin is None
            for need in extras_needed(measure)
        ],
        "metadata_columns": [
            f"TRY_CAST(named.metadata[{literal(key)}] AS {metadata[key]}) AS {identifier(name)}"
            for name, key in described.items()
        ],
        "reach": [str(REACH)],
    }
    for side, axis in (("x", PAPER_MAP.x), ("y", PAPER_MAP.y)):
        fields |= {f"map_{side}": [f"{axis.column} * {axis.weight}"], f"map_{side}_weight": [str(axis.weight)]}
    meanings = {one.name: one.meaning + (f" ({one.unit})" if one.unit else "") for _, one in columns}
    meanings |= {metric.name: metric.meaning for metric in derived}
    meanings |= {name: f"{key}, from a table of metadata" for name, key in described.items()}
    comments = "".join(_comment("networks", name, meaning) for name, meaning in meanings.items())
    texts = {name: ",\n".join(parts) for name, parts in fields.items()}
    sections = [Template(template).substitute(texts) for template in _templates()]
    return [section + comments if section.startswith(_NETWORKS) else section for section in sections]


def _metadata_columns(measures: dict[str, Measure], metadata: dict[str, str]) -> dict[str, str]:
    """Return the key that each column shows. A key that is the name of another column gets a prefix."""
    template = "".join(_templates())
    taken = taken_names({}) | set(re.findall(r"COMMENT ON COLUMN networks\.(\w+)", template)) | {"model_parameters"}
    taken |= {name.lower() for measure in measures.values() for name in measure.column_names}
    columns: dict[str, str] = {}
    for key in metadata:
        name = key
        while name in taken or name in columns:
            name = f"metadata_{name}"
        columns[name] = key
    return columns


def _source(measure: Measure, column: Column) -> str:
    """Return the condition on the jobs that supply a column."""
    of_measure = f"measure = {literal(measure.name)}"
    return f"{of_measure} AND NOT other_machine" if column.name in machine_columns(measure) else of_measure


def _stored_value(column: Column) -> str:
    count, real = (f"{values}[{literal(column.name)}]" for values in ("counts", "reals"))
    # An own measure may give a whole number on one graph and a fraction on the next.
    return count if column.type == "BIGINT" else f"coalesce({real}, {count})"


def _scaled(metric: Metric, has_fractions: bool) -> str:
    value = f"measured.{identifier(metric.column)}"
    floor = _FRACTION_FLOOR.format(value) if has_fractions else "1"
    return f"{_SCALED[metric.scale].format(value=value, floor=floor)} AS {identifier(metric.name)}"


def _comment(view: str, column: str, text: str) -> str:
    return f"COMMENT ON COLUMN {identifier(view)}.{identifier(column)} IS {literal(text)};"


def _inherit_comments(connection: Connection) -> None:
    """Give each view column that has no comment that of the same-named column it was taken from."""
    inherited = connection.execute("""
        WITH own AS (FROM duckdb_columns() WHERE database_name = current_database()),
        known AS (
            SELECT column_name, arg_min(comment, rank) AS comment
            FROM (
                SELECT *, list_position(
                    ['names', 'jobs', 'graphs', 'networks', 'metric_values', 'timed_jobs'], table_name
                ) AS rank
                FROM own
            )
            WHERE comment IS NOT NULL AND rank IS NOT NULL
            GROUP BY column_name
        )
        SELECT table_name, column_name, known.comment FROM own JOIN known USING (column_name)
        WHERE own.comment IS NULL
    """).fetchall()
    connection.execute("".join(_comment(*row) for row in inherited))
