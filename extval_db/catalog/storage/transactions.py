"""What surrounds every write: the format and the views of this release, and the checksums."""

import functools
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import extval_db.measures
from extval_db.catalog.migrations import FIRST_WITH_CHECKSUMS, migrate
from extval_db.catalog.sqltext import Connection, literal, packaged
from extval_db.catalog.storage.checksums import sealed_transaction
from extval_db.version import __version__


@contextmanager
def transaction(connection: Connection) -> Iterator[None]:
    """Commit what the block writes, unless it raises."""
    from extval_db.catalog.views import refresh_views

    with sealed_transaction(connection):
        refresh_views(connection)
        yield
        wanted, stored = _stamps(connection)
        if stored != wanted:
            connection.execute("DELETE FROM settings WHERE key = 'views_source'")
            connection.execute(f"INSERT INTO settings VALUES ('views_source', {literal(wanted)})")


def upgrade(connection: Connection, from_version: int, *, seal_all: bool = False) -> None:
    """Bring a catalog to the latest format, in one transaction."""
    from extval_db.catalog.graphs.labels import record_checksums

    with sealed_transaction(connection, seal_all=seal_all, migrating=True):
        migrate(connection, from_version)
        if 0 < from_version < FIRST_WITH_CHECKSUMS:
            record_checksums(connection)


def bring_up_to_date(connection: Connection, from_version: int) -> None:
    """Give a draft the latest format and views, and leave nothing in its log."""
    upgrade(connection, from_version)
    with transaction(connection):
        pass
    connection.execute("CHECKPOINT")


def has_current_views(connection: Connection) -> bool:
    """Working out the views takes longer than most queries, so the code that last built them is compared first."""
    wanted, stored = _stamps(connection)
    if stored == wanted:
        return True
    from extval_db.catalog.measures.definitions import stored_measures
    from extval_db.catalog.views import views_outdated

    return not views_outdated(connection, stored_measures(connection))


def _stamps(connection: Connection) -> tuple[str, str | None]:
    """Return the mark of the present views if this code built them, and the mark that is stored."""
    found = dict(connection.execute("SELECT key, value FROM settings WHERE key LIKE 'views%'").fetchall())
    digest = hashlib.sha256(f"{_source_digest()}{found.get('views')}".encode()).hexdigest()
    return f'"{digest[:32]}"', found.get("views_source")


@functools.cache
def _source_digest() -> str:
    digest = hashlib.sha256(__version__.encode())
    measures = [file for folder in extval_db.measures.__path__ for file in sorted(Path(folder).rglob("*.py"))]
    catalog = Path(__file__).parents[1]
    builders = sorted([*catalog.glob("*.py"), *catalog.glob("measures/*.py")])
    for file in (*packaged("views"), *builders, *measures):
        digest.update(file.read_bytes())
    return digest.hexdigest()
