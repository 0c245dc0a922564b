"""Read the values that a program has printed."""

import contextlib
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from extval_db.catalog.measures.origins import (
    ProgramOrigin,
)
from extval_db.errors import ExtvalError
from extval_db.processes.launcher import Finished

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NUMBER_LINE_OR_BRACE = re.compile(r"^[ \t]*([+-.\d]\S*)\s*?$|^\{", re.MULTILINE)


def printed_values(origin: ProgramOrigin, finished: Finished, graph_file: Path) -> dict[str, Any]:
    output = finished.output
    if origin.pattern:
        values = _matched(origin.pattern, output, finished.errors)
    else:
        values = _last_printed(output.replace(str(graph_file), ""))  # programs such as `wc` add the file's name
    if not values and (origin.pattern or not origin.timed):
        wanted = "nothing that matches the pattern" if origin.pattern else "no number or JSON object"
        said = f"its output ends in {output.strip()[-120:]!r}" if output.strip() else "its standard output is empty"
        raise ExtvalError(f"{origin.program_name} printed {wanted}; {said}")
    return values


def _last_printed(output: str) -> dict[str, Any]:
    """Read the last JSON object, or line with just a number."""
    for line in reversed(list(_NUMBER_LINE_OR_BRACE.finditer(output))):
        if line[1] and _NUMBER.fullmatch(line[1]):
            return {"": as_number(line[1])}
        if not line[1]:
            with contextlib.suppress(ValueError, RecursionError):
                if values := dict(_numbers(json.JSONDecoder().raw_decode(output, line.start())[0])):
                    return values
    return {}


def as_number(text: str) -> int | float | str:
    """Return the number that the text is, or else the text."""
    if not _NUMBER.fullmatch(text := text.strip()):
        return text
    return int(text) if text.lstrip("+-").isdigit() and len(text) < 300 else float(text)


def _numbers(node: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _numbers(value, f"{prefix}{key}_")
        elif value is None or isinstance(value, int | float):
            yield prefix + key, value


def _matched(pattern: str, *texts: str) -> dict[str, Any]:
    """Return the last match of each group, in the first text that has one."""
    values: dict[str, Any] = {}
    for text in reversed(texts):
        for found in re.finditer(pattern, text, re.MULTILINE):
            groups = found.groupdict() or {"": found[found.re.groups]}
            values |= {key: as_number(value) for key, value in groups.items() if value}
    if not values:
        return {}
    return dict.fromkeys(re.compile(pattern).groupindex) | values
