"""DuckDB's errors in plain words. Their classes differ between its releases, so mostly their texts tell them apart."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from extval_db.errors import CatalogError, UsageError
from extval_db.support.hints import command

DISK_FULL = re.compile("No space left|Disk quota|File too large|not enough space")
HELD_IN_THIS_PROGRAM = re.compile("different configuration|Unique file handle conflict")
CUT_SHORT = "the file is cut short"
_SIGNS_OF_DAMAGE = {
    "Corrupt database file": "a part of it does not match its checksum",
    "Could not read enough bytes": CUT_SHORT,
    "Corrupt WAL|replaying WAL|WAL does not match": "its log of the last changes cannot be applied",
    "not a valid DuckDB database|read a database file with version": "it does not begin like a catalog, if it is one",
    "Could not read from file": "the disk cannot read a part of it",
}


class CatalogLocked(CatalogError):
    """Another program held the file for longer than the caller would wait."""


class CatalogDamaged(CatalogError):
    """The file does not hold what was written to it."""

    def __init__(self, cause: str, path: Path | None = None) -> None:
        super().__init__(cause)
        self.cause, self.path = cause, path

    def __str__(self) -> str:
        return (
            f"{self.path or 'The catalog'} is damaged: {self.cause}. Run {command('check')} on it to see what is "
            f"affected; {command('check', rescue='NEW.duckdb')} copies all that is whole."
        )


def damage_in(error: BaseException) -> str | None:
    """Return the damage that one of DuckDB's errors shows, if any."""
    # Mistakes in SQL quote the statement, which can hold any text.
    if isinstance(error, duckdb.ProgrammingError | duckdb.DataError) and "WAL" not in str(error)[:60]:
        return None
    return next((cause for sign, cause in _SIGNS_OF_DAMAGE.items() if re.search(sign, str(error))), None)


def failure(error: Exception, path: Path) -> CatalogError:
    if HELD_IN_THIS_PROGRAM.search(str(error)):
        return CatalogError(f"This program has its own DuckDB connection to {path}. Close it first.")
    if DISK_FULL.search(str(error)):
        return CatalogError(f"The disk is full: cannot write {path}. What was saved before is intact.")
    if cause := damage_in(error):
        return CatalogDamaged(cause, path)
    if isinstance(error, duckdb.SerializationException | duckdb.InternalException):
        return CatalogDamaged(f"DuckDB cannot make sense of it ({str(error).splitlines()[0]})", path)
    return CatalogError(f"Cannot use the catalog {path}: {error}")


@contextmanager
def in_plain_words(path: Path) -> Iterator[None]:
    """Turn what goes wrong with the file into a CatalogError. A fault in a statement of ours passes as it is."""
    try:
        yield
    except CatalogDamaged as damage:
        damage.path = damage.path or path
        raise
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except duckdb.Error as error:
        if isinstance(error, duckdb.ProgrammingError | duckdb.DataError) and not damage_in(error):
            raise
        raise failure(error, path) from error
    except RuntimeError as error:
        if str(error) != "Query interrupted":  # what DuckDB makes of Ctrl-C
            raise
        raise KeyboardInterrupt from None


@contextmanager
def user_sql() -> Iterator[None]:
    """Report an error in SQL that a user wrote as their mistake, unless it is the catalog's."""
    try:
        yield
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except duckdb.Error as error:
        if cause := damage_in(error):
            raise CatalogDamaged(cause) from error
        raise UsageError(str(error)) from error
