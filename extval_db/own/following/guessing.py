"""Find the files that a command seems to use, from its words and the text of its scripts.

It stands in where no job was watched: on systems that do not tell, and for results from earlier releases.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from extval_db.catalog.measures.origins import CodeOrigin, ProgramOrigin
from extval_db.own.local_imports import with_local_imports
from extval_db.own.measures.commands import SCRIPT_ENDINGS, absolute

_COMPILED = re.compile(r"\.(so[\d.]*|dylib|dll|jar|class)$")
_SETTINGS_ENDINGS = {".cfg", ".conf", ".config", ".ini", ".json", ".params", ".properties", ".toml", ".yaml", ".yml"}
_BUILD_FILES = {"Makefile", "makefile", "GNUmakefile", "build.ninja", "Cargo.toml"}
_SOURCE_ENDINGS = {".c", ".cc", ".cpp", ".cxx", ".h", ".hh", ".hpp", ".f", ".f90", ".rs", ".java"}
_BETWEEN_PATHS = re.compile(r"""[\s=:,;|&<>()'"`{}*]+""")
_LARGEST_SCRIPT_BYTES = 2**18
_MOST_FILES = 2000


def guessed_files(origin: CodeOrigin) -> list[str]:
    """Other files than code and settings are left out, as they may be logs."""
    if not isinstance(origin, ProgramOrigin):
        return []
    folder = Path(origin.folder)
    found = list(dict.fromkeys([*origin.files, *_named(" ".join(origin.words), [folder])]))
    for path in map(Path, found):
        if len(found) > _MOST_FILES:
            break
        more = list(_named(_script_text(path), [folder, path.parent]))
        if path.suffix == ".py":
            more += map(str, with_local_imports(path, path.parent))
        found += [one for one in dict.fromkeys(more) if one not in found]
    return found


def sources_built_by(path: str) -> list[str]:
    """A build tool opens no source that is older than its program, and an edit to that would go unseen."""
    if Path(path).name not in _BUILD_FILES:
        return []
    sources: list[str] = []
    for folder, folders, names in os.walk(Path(path).parent):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name != "target")
        sources += [str(Path(folder, name)) for name in names if Path(name).suffix in _SOURCE_ENDINGS]
        if len(sources) > _MOST_FILES:
            break
    return sources


def _script_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_SCRIPT_BYTES)
    except OSError:
        return ""
    return "" if b"\0" in content else os.fsdecode(content)


def _named(text: str, folders: list[Path]) -> Iterator[str]:
    for word in set(_BETWEEN_PATHS.split(text)):
        # What follows a variable or `$(dirname "$0")` is most often below the script's folder.
        below = re.sub(r"^(\$\w+)?/", "", word)
        for path in {absolute(folder, one) for folder in folders for one in (word, below) if one}:
            if os.path.isfile(path) and _is_code(Path(path)):  # noqa: PTH113 (Path's raises on a long word)
                yield path
            elif os.path.isdir(path) and any(map(Path(path).is_relative_to, folders)):  # noqa: PTH112
                yield from _compiled_files(Path(path))


def _is_code(path: Path) -> bool:
    has_known_ending = path.suffix.lower() in SCRIPT_ENDINGS | _SETTINGS_ENDINGS or _COMPILED.search(path.name)
    return bool(has_known_ending) or os.access(path, os.X_OK)


def _compiled_files(folder: Path) -> list[str]:
    """A folder may be on a class path or a library path."""
    return [str(path) for path in [*folder.glob("*"), *folder.glob("*/**/*.class")] if _COMPILED.search(path.name)]
