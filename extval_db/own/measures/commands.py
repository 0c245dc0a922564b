"""Make a measure of a command line, without running it."""

import dataclasses
import difflib
import os
import re
import shlex
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from extval_db.catalog.measures.origins import (
    ProgramOrigin,
)
from extval_db.errors import UsageError, unknown_name
from extval_db.own.local_imports import module_files, with_local_imports
from extval_db.own.measures.needs import format_for, further_placeholders
from extval_db.readers.registry import written_endings

PLACEHOLDER = re.compile(r"\{(\w+)\}")
_GIVEN = ("graph", "seed", "n", "m")
_SHELL_WORDS = {"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1"}
SCRIPT_ENDINGS = {".py", ".sh", ".bash", ".r", ".jl", ".jar", ".pl", ".rb", ".js", ".mjs", ".lua", ".awk", ".sage"}


def command_origin(
    command: str | Sequence[str],
    parameters: Mapping[str, Any],
    watch: Iterable[str],
    given: Sequence[str] = _GIVEN,
    **settings: Any,
) -> ProgramOrigin:
    """Relative paths start from the current folder, also later.

    `given` are the placeholders that each job fills in, and `settings` further fields of the origin.
    """
    words, folder = _words(command), Path.cwd()
    program = shutil.which(words[0])
    if program is None:
        cause = "is not executable" if Path(words[0]).is_file() and os.sep in words[0] else "was not found"
        is_here = os.sep not in words[0] and Path(words[0]).is_file()
        raise UsageError(f"The program {words[0]} {cause}." + (f" Did you mean ./{words[0]}?" if is_here else ""))
    options = {"watch": [absolute(folder, path) for path in watch]}
    program = absolute(folder, program)
    origin = with_scripts(ProgramOrigin(program, folder=str(folder), words=words, options=options, **settings))
    if lost := origin.lost_files():
        raise UsageError(f"Cannot read the file {lost[0]}.")
    is_named_pace = re.fullmatch(r"pace:\w+", origin.graph_format, re.ASCII)
    if origin.graph_format and origin.graph_format not in written_endings() and not is_named_pace:
        raise unknown_name("graph format", origin.graph_format, written_endings())
    _check_placeholders(words, parameters, [*given, *further_placeholders(origin.needs)])
    return dataclasses.replace(origin, graph_format=format_for(origin.graph_format, origin.needs))


def with_scripts(origin: ProgramOrigin) -> ProgramOrigin:
    """List the files that make up the command now: an edited script may import new ones."""
    scripts = map(str, _scripts(origin.words, Path(origin.folder)))
    files = [origin.source, *scripts, *origin.options.get("watch", ())]
    return dataclasses.replace(origin, files=list(dict.fromkeys(files)))


def pattern_keys(pattern: str) -> tuple[str, ...]:
    """Return the names of the values that a pattern gives."""
    try:
        compiled = re.compile(pattern)
    except re.error as error:
        raise UsageError(f"The pattern {pattern!r} is not a regular expression: {error}.") from None
    if compiled.groups > 1 and not compiled.groupindex:
        raise UsageError("A pattern with several groups must name those to keep, as in (?P<steps>\\d+).")
    return tuple(compiled.groupindex) or (("",) if pattern else ())


def absolute(folder: Path | str, path: str | Path) -> str:
    """Links stay as they are: a virtual environment's interpreter is one."""
    return os.path.normpath(Path(folder, path))


def _words(command: str | Sequence[str]) -> list[str]:
    if not isinstance(command, str):
        words = [str(word) for word in command]
    else:
        try:
            words = shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
        except ValueError as error:
            raise UsageError(f"Cannot split the command into words: {error}.") from None
        if operators := _SHELL_WORDS & set(words) & set(command.split()):
            raise UsageError(
                f"No shell runs the command, so {min(operators)} has no meaning. Without {{graph}}, the graph comes on "
                """standard input. For a pipeline, write a script or: sh -c 'first "$0" | second' {graph}"""
            )
        words = [os.path.expanduser(word) for word in words]  # noqa: PTH111 (Path would tidy other words)
    if not words:
        raise UsageError("The command is empty.")
    return words


def _check_placeholders(words: list[str], parameters: Mapping[str, Any], given: Sequence[str]) -> None:
    used = {name for word in words[1:] for name in PLACEHOLDER.findall(word)}
    known = [*given, *parameters, "threads"]  # a parameter may have that name too
    for name in used.difference(known):  # other braces may be the program's own, as awk's are
        if difflib.get_close_matches(name.lower(), known, cutoff=0.75):
            raise unknown_name("placeholder", name, known)
    for name in parameters:
        if name in given:
            raise UsageError(f"{{{name}}} is filled in for each job, so it cannot be a parameter.")
        if name not in used:
            raise UsageError(f"The command has no {{{name}}} for the parameter {name}.")


def _scripts(words: list[str], folder: Path) -> Iterator[Path]:
    """Yield the code that the arguments name. Other files may be logs, which change with every job."""
    for position, word in enumerate(words[1:], 1):
        files = list(module_files([*word.split("."), "__main__"], folder)) if words[position - 1] == "-m" else []
        yield from (one for file in files for one in with_local_imports(file, folder))
        for part in dict.fromkeys([word, *re.split(r"""[\s=;|&<>()'"]+""", word)]):
            path = Path(absolute(folder, part))
            if not os.path.isfile(path):  # noqa: PTH113 (Path's raises on a word that is too long for a name)
                continue
            if path.suffix == ".py":
                yield from with_local_imports(path, path.parent)
            elif path.suffix.lower() in SCRIPT_ENDINGS or os.access(path, os.X_OK) or _is_first(part, words, path):
                yield path


def _is_first(part: str, words: list[str], path: Path) -> bool:
    """As in `sh solver`."""
    return part == words[1] and not path.suffix
