"""The views and macros that a file really holds. Anyone may have written them, and any stamp beside them.

Comparing them with ours takes a second. So this user's cache remembers the states that were built or compared here.
"""

import contextlib
import functools
import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import duckdb

import extval_db.measures
from extval_db.catalog.sqltext import Connection, packaged
from extval_db.catalog.storage.connecting import connect
from extval_db.support.folders import cache_folder
from extval_db.version import __version__

# These queries call nothing that a macro could redefine.
_FUNCTIONS = """
    SELECT function_name, internal, function_type, schema_name,
        CASE WHEN NOT internal THEN parameters END, CASE WHEN NOT internal THEN macro_definition END
    FROM system.main.duckdb_functions()
"""
_TYPES = "SELECT type_name, internal, schema_name FROM system.main.duckdb_types()"
_VIEWS = "SELECT view_name, schema_name, sql FROM system.main.duckdb_views() WHERE NOT internal AND NOT temporary"
_MACRO_KINDS = {"macro": "MACRO", "table_macro": "MACRO TABLE"}
_remembered: set[str] = set()  # where the cache cannot be written

Part = tuple[str, str]  # a kind, as DROP spells it, and a name


@dataclass(frozen=True)
class Schema:
    """`shadows` are the macros and types that take the place of one of DuckDB's own."""

    definitions: dict[Part, str]
    shadows: list[Part]

    @classmethod
    def read(cls, connection: Connection) -> "Schema":
        definitions = {
            ("VIEW", name): sql for name, schema, sql in connection.execute(_VIEWS).fetchall() if schema == "main"
        }
        built_in, own = set(), []
        for name, internal, kind, schema, *definition in connection.execute(_FUNCTIONS).fetchall():
            if internal:
                built_in.add(name.lower())
            elif schema == "main" and kind in _MACRO_KINDS:
                own.append(part := (_MACRO_KINDS[kind], name))
                definitions[part] = definitions.get(part, "") + repr(definition)  # it may have overloads
        shadows = [part for part in dict.fromkeys(own) if part[1].lower() in built_in]
        types = connection.execute(_TYPES).fetchall()
        built_in = {name.lower() for name, internal, _ in types if internal}
        own_types = [name for name, internal, schema in types if not internal and schema == "main"]
        shadows += [("TYPE", name) for name in own_types if name.lower() in built_in]
        if not shadows:
            for table in ("measures", "metrics"):  # the views join them
                rows = connection.execute(f"FROM main.{table}").fetchall()
                definitions["TABLE", table] = repr(sorted(map(repr, rows)))
        return cls(definitions, shadows)

    def is_remembered(self) -> bool:
        mark = self._mark()
        return not self.shadows and (mark.name in _remembered or os.access(mark, os.F_OK))

    def remember(self) -> None:
        """Record that these are the definitions which this code builds."""
        mark = self._mark()
        _remembered.add(mark.name)
        with contextlib.suppress(OSError):
            mark.parent.mkdir(parents=True, exist_ok=True)
            mark.touch()

    def _mark(self) -> Path:
        state = repr([_source_digest(), sorted(self.definitions.items())])
        return cache_folder() / "views" / hashlib.sha256(state.encode()).hexdigest()[:32]


def described(part: Part) -> str:
    kind, name = part
    return f"the {kind.split()[0].lower()} {name}"


def engine_version() -> str:
    """Each release of DuckDB stores a definition in its own way."""
    return str(duckdb.__version__)


def vouch_for(path: Path) -> None:
    """Remember the views that were just built. Storing changes how they are spelled, so the file is opened anew."""
    with connect(path, read_only=True) as connection:
        Schema.read(connection).remember()


@functools.cache
def _source_digest() -> str:
    digest = hashlib.sha256(f"{__version__} {engine_version()}".encode())
    measures = [file for folder in extval_db.measures.__path__ for file in sorted(Path(folder).rglob("*.py"))]
    catalog = Path(__file__).parents[1]
    builders = sorted([*catalog.glob("*.py"), *catalog.glob("measures/*.py")])
    for file in (*packaged("views"), *builders, *measures):
        digest.update(file.read_bytes())
    return digest.hexdigest()
