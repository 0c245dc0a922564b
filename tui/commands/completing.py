"""Split a command line into words, and complete its last one from the command line's own declarations."""

import functools
import os
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from extval_db import Snapshot, UsageError

from ..widgets.completion import completion

Meanings = Mapping[str, str]
_PATH_WORDS = ("FILE", "PATH", "SOURCE", "FOLDER", "CATALOG", "TABLE")
_COST_PARAMETERS = ("measures", "metric", "metrics", "column", "columns")
_NETWORK_PARAMETERS = ("names", "name", "network", "labels")


@dataclass(frozen=True)
class Completions:
    kept: str  # the line up to the word that is completed
    meanings: Meanings  # by each text that could follow
    usage: str = ""


def words_of(line: str) -> list[str]:
    """Quotes group words, and ~/ is the home folder. No other sign of a shell means anything."""
    try:
        words = _split(line)
    except ValueError:
        raise UsageError("A quote is not closed.") from None
    words = words[1:] if words[:1] == ["extval"] else words
    return [os.path.expanduser(word) if word.startswith("~/") else word for word in words]  # noqa: PTH111 - keeps the text


def _split(line: str) -> list[str]:
    return shlex.split(line.replace("\\", "\\\\") if os.name == "nt" else line)


@functools.cache
def _root() -> Any:
    from typer.main import get_command

    from extval_db.cli.app import build_app

    return get_command(build_app())


def complete(line: str, snapshot: Snapshot | None) -> Completions:
    kept, begun = _last_word(line)
    command, rest = _root(), words_of(kept)
    path: list[str] = []
    while rest and rest[0] in getattr(command, "commands", ()):
        path.append(rest.pop(0))
        command = command.commands[path[-1]]
    if hasattr(command, "commands"):
        names = {name: one.short_help or "" for name, one in command.commands.items() if name != "browse"}
        return Completions(kept, {} if rest else _words(names, begun))
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    options = {flag: one for one in command.params if one not in arguments for flag in [*one.opts, *one.secondary_opts]}
    usage = f"{' '.join([*path, *(one.metavar or one.name for one in arguments)])}: {command.short_help}"
    parameter = _parameter_after(rest, arguments, options)
    if (parameter is None and not begun) or (begun.startswith("-") and parameter not in options.values()):
        flags = {flag: one.help or "" for flag, one in options.items() if flag.startswith("--")}
        return Completions(kept, _words(flags, begun), usage)
    if parameter is None:
        return Completions(kept, {}, usage)
    if parameter in options.values():
        usage = f"{rest[-1]} {parameter.metavar or ''}: {parameter.help}"
    if parameter.metavar == "SQL" or parameter.name == "query":
        ending = completion(line[len(kept) + 1 :], snapshot.columns) if snapshot else ""
        return Completions(line, {ending: ""} if ending else {}, usage)
    if any(word in (parameter.metavar or "") for word in _PATH_WORDS):
        return Completions(kept, _paths(begun), usage)
    earlier, comma, begun = begun.rpartition(",")
    return Completions(kept + earlier + comma, _words(_values(parameter, path, snapshot), begun), usage)


def _last_word(line: str) -> tuple[str, str]:
    """Return the line without its last word, and that word without its quotes, which may still be open."""
    start, quote, is_escaped = 0, "", False
    for at, sign in enumerate(line):
        if is_escaped or (sign == "\\" and quote != "'" and os.name != "nt"):
            is_escaped = not is_escaped
        elif sign in "'\"" and quote in ("", sign):
            quote = "" if quote else sign
        elif sign.isspace() and not quote:
            start = at + 1
    word = line[start : len(line) - is_escaped] + quote
    return line[:start], "".join(_split(word))


def _parameter_after(given: list[str], arguments: list[Any], options: Mapping[str, Any]) -> Any:
    """Return the option or argument that the next word would be a value of, or None."""
    waiting, positionals = None, 0
    for word in given:
        if waiting is None and word in options and not options[word].is_flag:
            waiting = options[word]
        else:
            positionals += waiting is None and not word.startswith("-")
            waiting = None
    takes_many = [one for one in arguments[: positionals + 1] if one.nargs == -1]
    return waiting or next(iter(takes_many or arguments[positionals:]), None)


def _values(parameter: Any, path: list[str], snapshot: Snapshot | None) -> Meanings:
    if "|" in (parameter.metavar or ""):
        return dict.fromkeys(parameter.metavar.split("|"), "")
    if parameter.name == "format" and not parameter.metavar:
        from extval_db.cli.options import TableFormat

        return dict.fromkeys(TableFormat, "")
    if snapshot is None:
        return {}
    measures = {measure.name: measure.meaning for measure in reversed(snapshot.measures)}  # users' own first
    if path[0] == "measure":
        own = [measure.name for measure in snapshot.measures if measure.origin]
        return {name: measures[name] for name in own} if parameter.name in _NETWORK_PARAMETERS else {}
    if parameter.name in _COST_PARAMETERS:
        columns = {name: snapshot.meanings[name] for name in [*reversed(snapshot.declared), *snapshot.numeric]}
        return measures if path == ["run"] else measures | columns if parameter.name == "measures" else columns
    if parameter.name in _NETWORK_PARAMETERS and path[0] != "model":
        return dict(zip(snapshot.columns["name"], snapshot.columns["kind"], strict=True))
    return {}


def _words(meanings: Meanings, begun: str) -> Meanings:
    return {f"{shlex.quote(word)} ": meaning for word, meaning in meanings.items() if word.startswith(begun)}


def _paths(begun: str) -> Meanings:
    folder, start = os.path.split(begun)
    try:
        with os.scandir(os.path.expanduser(folder) or ".") as found:  # noqa: PTH111 - pathlib's raises for an unknown user
            entries = {entry.name: entry.is_dir() for entry in found if entry.name.startswith(start)}
    except (OSError, ValueError):
        return {}
    visible = sorted(name for name in entries if start or not name.startswith("."))
    before = begun.removesuffix(start)
    return {shlex.quote(before + name) + (os.sep if entries[name] else " "): "" for name in visible}
