"""The versions of an own measure: each code and parameters with which it has run, counted from 1."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from extval_db.catalog.sqltext import Connection, column_types, fetch, stage
from extval_db.errors import UsageError
from extval_db.rows import Row
from extval_db.support.hints import command


@dataclass(frozen=True)
class Version:
    """A row of `measure_versions`."""

    measure: str
    number: int
    signature: str
    parameters: dict[str, Any]
    first_run: datetime
    fingerprint: str | None
    git_commit: str | None
    parts: dict[str, str] | None

    @property
    def label(self) -> str:
        return f"{self.measure}@{self.number}"


def split_version(name: str) -> tuple[str, int | None]:
    """Return a name without its version, and the version's number.

    >>> split_version("solver_seconds@2"), split_version("solver")
    (('solver_seconds', 2), ('solver', None))
    """
    plain, mark, number = name.partition("@")
    if mark and not number.isdecimal():
        raise UsageError(f"A version is a number from 1 up, as in {plain}@1, not {number!r}.")
    return plain, int(number) if mark else None


def versions_of(connection: Connection, measure: str) -> list[Version]:
    rows = fetch(connection, "FROM measure_versions WHERE measure = ? ORDER BY number", [measure])
    return list(map(_version, rows))


def _version(row: Row) -> Version:
    parsed: Row = {key: json_object(row[key]) for key in ("parameters", "parts")}
    return Version(**row | parsed)


def json_object(text: str | None) -> dict[str, Any] | None:
    try:
        parsed = json.loads(text or "")
    except ValueError:
        return None
    return parsed if isinstance(parsed, dict) else None


def version_named(connection: Connection, measure: str, number: int) -> Version:
    """Raises UsageError if the measure has no such version."""
    versions = versions_of(connection, measure)
    for version in versions:
        if version.number == number:
            return version
    if not versions:
        raise UsageError(f"{measure} has no versions: only own measures do, once they have run.")
    raise UsageError(f"{measure} has no version {number}. {command('measure_history', measure)} lists those it has.")


def version_columns(connection: Connection, version: Version) -> list[str]:
    """Return the columns for which the version has values. The current code may give others."""
    query = """
        SELECT DISTINCT unnest(map_keys(counts) || map_keys(reals)) AS name FROM jobs
        WHERE measure = ? AND signature = ? ORDER BY name
    """
    return fetch(connection, query, [version.measure, version.signature]).column("name")


def result_counts(connection: Connection, measure: str) -> dict[str, tuple[int, int]]:
    """Return the number of results and of the failures among them, by signature."""
    query = """
        SELECT signature, count(*), count(*) FILTER (status NOT IN ('ok', 'undefined')) FROM shown_jobs
        WHERE measure = ? GROUP BY signature
    """
    return {key: (results, failed) for key, results, failed in connection.execute(query, [measure]).fetchall()}


def record_versions(connection: Connection, rows: Iterable[Mapping[str, Any]]) -> None:
    """Give the next numbers to those of these rows of `measure_versions` that are new, the oldest first."""
    stage(connection, "seen_versions", column_types(connection, "measure_versions"), rows)
    connection.execute("""
        INSERT INTO measure_versions BY NAME
        WITH fresh AS (
            SELECT DISTINCT ON (measure, signature) * EXCLUDE (number)
            FROM temp.seen_versions ANTI JOIN measure_versions USING (measure, signature)
            ORDER BY first_run
        ),
        highest AS (SELECT measure, max(number) AS taken FROM measure_versions GROUP BY measure)
        SELECT fresh.*, coalesce(taken, 0) + row_number() OVER (PARTITION BY measure ORDER BY first_run) AS number
        FROM fresh LEFT JOIN highest USING (measure)
    """)


def delete_version(connection: Connection, version: Version) -> int:
    """Delete a version's results and return their number. It keeps its number, which no other may then take."""
    query = "DELETE FROM jobs WHERE measure = ? AND signature = ?"
    [(count,)] = connection.execute(query, [version.measure, version.signature]).fetchall()
    return int(count)


def undescribed_versions(connection: Connection) -> set[tuple[str, str]]:
    """Return the measure and the fingerprint of the versions from formats 1 and 2 that no run has met since."""
    return set(connection.execute("SELECT measure, fingerprint FROM measure_versions WHERE parts IS NULL").fetchall())


def describe_version(connection: Connection, measure: str, fingerprint: str, parts: str) -> None:
    query = "UPDATE measure_versions SET parts = ? WHERE measure = ? AND fingerprint = ?"
    connection.execute(query, [parts, measure, fingerprint])
