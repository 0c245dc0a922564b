"""Short, retried connections to the catalog file.

DuckDB lets no process open a file that another is writing, and even an idle reader blocks writers. So nothing keeps
a connection: each step opens one, does its work and closes it.
"""

import os
import stat
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from extval_db.catalog.migrations import latest_format, own_tables, stored_format
from extval_db.catalog.sqltext import Connection, fetch
from extval_db.catalog.storage.attaching import attach
from extval_db.catalog.storage.blocks import require_whole_blocks, require_whole_length
from extval_db.catalog.storage.checksums import table_names
from extval_db.catalog.storage.connecting import connect, create, log_of, patiently, revision
from extval_db.catalog.storage.copies import (
    copy_catalog,
    draft_of,
    private_folder,
    publish,
    remove_drafts,
    stand_in,
    use_stand_in,
)
from extval_db.catalog.storage.failures import CatalogDamaged, failure, in_plain_words, user_sql
from extval_db.catalog.storage.overwriting import refuse_overwriting
from extval_db.catalog.storage.schema import Schema, described, vouch_for
from extval_db.catalog.storage.transactions import bring_up_to_date, drop_shadows, transaction, upgrade, view_faults
from extval_db.errors import CatalogError, UsageError
from extval_db.rows import Rows
from extval_db.support.hints import command, option
from extval_db.support.progress import notices

_UPGRADE_WAIT_SECONDS = 2.0


class Store:
    """The path of a catalog: `path`, else `$EXTVAL_DB`, else `./extval.duckdb`. The first write creates the file.

    `wait` is how many seconds to wait for another program that holds the file; by default, for as long as it takes.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None, *, wait: float | None = None) -> None:
        if not isinstance(path, str | os.PathLike | None):
            raise UsageError(f"A catalog is named by its path, not by a value of type {type(path).__name__}.")
        if not isinstance(wait, int | float | None):
            raise UsageError(f"`wait` is a number of seconds, not a value of type {type(wait).__name__}.")
        self.path = Path(path or os.environ.get("EXTVAL_DB") or "extval.duckdb").expanduser().resolve()
        self.wait = wait
        self._current_at: tuple[int, ...] | None = None  # the last revision that needed no upgrade

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"

    def exists(self) -> bool:
        """Whether the file has been created."""
        return self.path.is_file() and self.path.stat().st_size > 0

    def refuse_as_output(self, path: str | os.PathLike[str]) -> None:
        """Raise UsageError if writing to `path` would overwrite the catalog."""
        if Path(path).resolve() in (self.path, log_of(self.path)):
            raise UsageError(f"{path} is the catalog itself. Write to another file.")

    @contextmanager
    def reading(self, *, file_access: bool = False) -> Iterator[Connection]:
        """Open the catalog read-only, in the format and with the views of this release.

        With `file_access`, SQL may read and write other files.
        """
        require_catalog(self)
        if file_access and self._current_at != revision(self.path):
            with self.reading():  # the file is verified where its macros can reach no other
                pass
        with self._connected(read_only=True, file_access=file_access) as connection:
            state = revision(self.path)
            if state == self._current_at or (self._inspect(connection) and view_faults(connection) == []):
                self._current_at = state
                yield connection
                return
        if not self._upgrade_in_place():
            self._upgrade_a_copy()
        with self._connected(read_only=True, file_access=file_access) as connection:
            yield connection

    @contextmanager
    def writing(self, *, file_access: bool = False, wait: float | None = None) -> Iterator[Connection]:
        """Open the catalog for one transaction, with the format and the views of this release.

        `wait` takes the place of the catalog's own.
        """
        if not self.exists():
            self._create()
        if self._current_at is None:
            remove_drafts(self.path)
        rebuild = False
        if self._current_at != revision(self.path):
            with self._connected(read_only=True, wait=wait) as connection:  # even opening it for writing can change it
                is_current = self._inspect(connection) and self._has_our_views(connection)
                rebuild = not is_current or stand_in(self.path) is not None  # then that was inspected
        with self._connected(read_only=False, file_access=file_access, wait=wait) as connection:
            if rebuild:
                drop_shadows(connection)
            if (version := stored_format(connection, self.path)) < latest_format():
                upgrade(connection, version)
                notices.info("Upgraded %s to format %d.", self.path, latest_format())
            stamp = _views_stamp(connection)
            with transaction(connection, rebuild=rebuild):
                yield connection
            was_rebuilt = rebuild or stamp != _views_stamp(connection)
        # Only users' SQL gets access to files, and it may have redefined anything.
        self._current_at = () if file_access else revision(self.path)
        if was_rebuilt and not file_access:
            with suppress(CatalogError), self._connected(read_only=True, wait=0) as connection:
                if self._current_at == revision(self.path):
                    Schema.read(connection).remember()

    def take_in_log(self) -> None:
        """Move into the file what a killed command left in its log, as any write would."""
        if log_of(self.path).exists():
            with self.writing():
                pass

    def query(self, sql: str, parameters: Any = None) -> Rows:
        """Run one read-only query. Mistakes in it raise UsageError."""
        refuse_overwriting(sql, parameters)
        with self.reading() as connection, user_sql():
            return fetch(connection, sql, parameters)

    def _has_our_views(self, connection: Connection) -> bool:
        faults = view_faults(connection)
        if faults:
            edited = ", ".join(map(described, faults))
            notices.warning("%s has definitions that extval did not write: %s. They are undone.", self.path, edited)
        return faults == []

    def _inspect(self, connection: Connection) -> bool:
        """Refuse a file that is cut short, foreign or newer. Returns whether it has the latest format."""
        if stand_in(self.path):
            return True
        version = stored_format(connection, self.path)
        if missing := own_tables(version).keys() - table_names(connection):
            raise CatalogDamaged(f"its table {min(missing)} is gone")
        if is_latest := version == latest_format():
            require_whole_length(connection, self.path)
        else:
            require_whole_blocks(self.path)  # a migration must not write into a damaged file
        return is_latest

    def _upgrade_in_place(self) -> bool:
        """Returns False if the file cannot be written now, which must not keep anyone from reading it."""
        if not self.path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
            return False
        wait = _UPGRADE_WAIT_SECONDS if self.wait is None else min(self.wait, _UPGRADE_WAIT_SECONDS)
        try:
            with Store(self.path, wait=wait).writing():
                return True
        except CatalogDamaged:
            raise
        except CatalogError:
            return False

    def _upgrade_a_copy(self) -> None:
        copy = private_folder() / self.path.name
        with self._connected(read_only=True):
            state = revision(self.path)
            try:
                copy_catalog(self.path, copy)
            except OSError as error:
                raise CatalogError(f"Cannot upgrade {self.path}, nor a copy in {copy.parent}: {error}") from error
        with in_plain_words(self.path), connect(copy, read_only=False) as connection:
            bring_up_to_date(connection, stored_format(connection, self.path))
        vouch_for(copy)
        use_stand_in(self.path, state, copy)

    def _create(self) -> None:
        """Build the file aside, so that an interruption or a second process never meets half a catalog."""
        if self.path.is_dir():
            raise CatalogError(f"{self.path} is a folder. Name a file with {option('path')}.")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with in_plain_words(self.path), draft_of(self.path) as draft:
                write_blank(draft)
                publish(draft, self.path)
        except OSError as error:
            raise failure(error, self.path) from error

    @contextmanager
    def _connected(
        self, *, read_only: bool, file_access: bool = False, wait: float | None = None
    ) -> Iterator[Connection]:
        def attempt() -> AbstractContextManager[Connection]:
            was_killed = log_of(self.path).exists()
            if was_killed:
                from extval_db.catalog.damage.mending import recover_from_kill  # it loads numpy

                recover_from_kill(self.path, for_writing=not read_only)
            copy = stand_in(self.path) if read_only else None
            if read_only and not file_access and not was_killed:
                return attach(copy or self.path)
            return connect(copy or self.path, read_only=read_only, file_access=file_access)

        wait = self.wait if wait is None else wait
        with in_plain_words(self.path), patiently(self.path, wait, attempt) as opened, opened as connection:
            yield connection


class Untouched(Store):
    """A catalog that is only read. If its format or its views are outdated, a private copy is upgraded."""

    def _upgrade_in_place(self) -> bool:
        return False


def write_blank(draft: Path) -> None:
    with create(draft) as connection:
        bring_up_to_date(connection, 0)
    vouch_for(draft)


def _views_stamp(connection: Connection) -> list[tuple[str]]:
    return connection.execute("SELECT value FROM settings WHERE key = 'views'").fetchall()


def require_catalog(store: Store) -> None:
    if store.exists():
        return
    if store.path.is_file():
        raise CatalogError(
            f"There is no catalog at {store.path}: the file is empty. If it held one, it was cut short, and "
            f"{command('check')} can rescue nothing from it."
        )
    raise CatalogError(
        f"There is no catalog at {store.path}. Start one with {command('demo')} or {command('ingest', 'PATH')}, "
        f"or name another with {option('path')}."
    )
