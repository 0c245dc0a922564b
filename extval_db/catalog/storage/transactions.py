"""What surrounds every write: the format and the views of this release, and the checksums."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from extval_db.catalog.migrations import FIRST_WITH_CHECKSUMS, FIRST_WITH_NETWORKS, migrate
from extval_db.catalog.sqltext import Connection, identifier
from extval_db.catalog.storage.checksums import sealed_transaction
from extval_db.catalog.storage.schema import Part, Schema
from extval_db.support.urls import public_url

# A source is a URL, and perhaps a member. A token in a query may hold slashes, so only the last step is sure there.
_MEMBER_AFTER_QUERY = re.compile(r"(.*\?.*?)(/[^/&=]*\.\w+)?")
_MEMBER_AFTER_ARCHIVE = re.compile(r"(?i)(\w+://[^/]*/.*?\.(?:zip|tar|t?gz|t?bz2|t?xz|zst|xlsx|npz|mat|[gsd]6))(/.*)")


@contextmanager
def transaction(connection: Connection, *, rebuild: bool = False) -> Iterator[None]:
    """Commit what the block writes, unless it raises. `rebuild` says that the stored views are not to be trusted."""
    from extval_db.catalog.views import refresh_views

    with sealed_transaction(connection):
        refresh_views(connection, force=rebuild)
        yield


def upgrade(connection: Connection, from_version: int, *, seal_all: bool = False) -> None:
    """Bring a catalog to the latest format, in one transaction."""
    from extval_db.catalog.graphs.labels import record_checksums

    if 0 < from_version < FIRST_WITH_NETWORKS:
        _scrub_sources(connection, sealed=not seal_all)
    with sealed_transaction(connection, seal_all=seal_all, migrating=True):
        migrate(connection, from_version)
        if 0 < from_version < FIRST_WITH_CHECKSUMS:
            record_checksums(connection)


def _scrub_sources(connection: Connection, *, sealed: bool) -> None:
    """Earlier formats hold the tokens of URLs. This goes first, since a migration cannot UPDATE."""
    changes = []
    for (source,) in connection.execute("SELECT DISTINCT source FROM names WHERE source LIKE 'http%://%'").fetchall():
        found = _MEMBER_AFTER_QUERY.fullmatch(source) or _MEMBER_AFTER_ARCHIVE.fullmatch(source)
        url, member = found.groups("") if found else (source, "")
        if (public := public_url(url) + member) != source:
            changes.append([public, source])
    if changes:
        with sealed_transaction(connection) if sealed else nullcontext():
            connection.executemany("UPDATE names SET source = ? WHERE source = ?", changes)


def bring_up_to_date(connection: Connection, from_version: int) -> None:
    """Give a draft the latest format and views, and leave nothing in its log."""
    if from_version:
        drop_shadows(connection)
    upgrade(connection, from_version)
    with transaction(connection, rebuild=True):
        pass
    connection.execute("CHECKPOINT")


def drop_shadows(connection: Connection) -> None:
    """Call this before any other SQL of a write."""
    for kind, name in Schema.read(connection).shadows:
        connection.execute(f"DROP {kind} IF EXISTS main.{identifier(name)}")


def view_faults(connection: Connection) -> list[Part] | None:
    """Return the definitions that are not what extval wrote, or None if another release built the views."""
    schema = Schema.read(connection)
    if schema.shadows or schema.is_remembered():
        return schema.shadows
    from extval_db.catalog.views import edited_parts

    edited = edited_parts(connection, schema)
    if edited == []:
        schema.remember()
    return edited
