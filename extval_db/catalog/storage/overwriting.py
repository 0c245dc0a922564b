"""DuckDB's read-only mode guards the database that is open, but lets COPY and the like write over any file."""

import os
import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import duckdb

from extval_db.errors import UsageError

_SIGNATURE = slice(8, 12)  # where a DuckDB file says DUCK
_LOGS_TO_A_FILE = re.compile(r"(?i)profil(e|ing)_output|enable_(profiling|logging)|log_query_path")
_ATTACHES_TO_WRITE = re.compile(r"(?is)\battach\b.*\bread_?(write|only\W+(false|0))")
_TOKEN = re.compile(r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|[\w$?.]+|.""", re.DOTALL)


def refuse_overwriting(query: str, parameters: Any = None, *, write: bool = False) -> None:
    """Raise UsageError if the query would write a file over a catalog.

    Call this before connecting: it may open the catalog's file, and closing that drops this process's lock.
    """
    tokens = _tokens(query)
    bound = parameters.values() if isinstance(parameters, Mapping) else parameters or ()
    texts = [os.fspath(value) for value in bound if isinstance(value, str | Path)]
    for target, *rest in _copy_targets(tokens):
        is_plain = re.match(r"""['"]|[\w.]+$""", target) and not any(one.startswith("'") for one in rest[:1])
        if re.fullmatch(r"\?\d*|\$\w*", target) and texts:
            paths = texts
        elif is_plain and rest[:1] != ["."]:
            paths = [_unquoted(target)]
        else:
            raise UsageError("Name the file after TO in plain quotes, so that it can be told from a catalog.")
        for path in paths:
            _refuse_catalog(path, empties_folder="overwrite" in map(str.lower, rest))
    if _LOGS_TO_A_FILE.search(query) or (not write and _ATTACHES_TO_WRITE.search(query)):
        for path in [*texts, *(_unquoted(token) for token in tokens if token[0] in "'\"")]:
            _refuse_catalog(path, empties_folder=False)


def _tokens(query: str) -> list[str]:
    data = query.encode(errors="replace")
    starts = [start for start, _ in duckdb.tokenize(data.decode())]
    found = (_TOKEN.match(data[start:end].decode(errors="replace")) for start, end in pairwise([*starts, len(data)]))
    return [token[0] for token in found if token]


def _copy_targets(tokens: list[str]) -> Iterator[list[str]]:
    """Yield what follows the TO of each COPY."""
    depth, copying = 0, False
    for at, token in enumerate(map(str.lower, tokens)):
        depth += (token == "(") - (token == ")")
        copying = token == "copy" or (copying and token != ";")
        if copying and token == "to" and depth == 0 and tokens[at + 1 :]:
            yield tokens[at + 1 :]


def _unquoted(token: str) -> str:
    quote = token[0]
    return token[1:-1].replace(2 * quote, quote) if quote in "'\"" else token


def _refuse_catalog(text: str, *, empties_folder: bool) -> None:
    path = os.path.expanduser(re.sub(r"^file:(//(localhost)?)?", "", text))  # noqa: PTH111 (that of Path can raise)
    files = [path, path.removesuffix(".wal")]
    if empties_folder:
        files += [str(Path(folder, name)) for folder, _, names in os.walk(path) for name in names]
    if catalog := next(filter(_is_database, files), None):
        raise UsageError(f"This would write over the catalog {catalog}. Write to another file.")


def _is_database(path: str) -> bool:
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on text that is no path)
        return False
    try:
        with Path(path).open("rb") as file:
            return file.read(_SIGNATURE.stop)[_SIGNATURE] == b"DUCK"
    except OSError:
        return False
