"""Run a command on a graph file, inside a worker, and read what it prints."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from extval_db.catalog.origins import Origin, file_digest
from extval_db.errors import ExtvalError
from extval_db.graph import Graph
from extval_db.output.graph_files import GRAPH_FORMATS, write_graph
from extval_db.own.code import Code, below, is_installed
from extval_db.own.commands import PLACEHOLDER, absolute
from extval_db.processes import launcher

_KEPT_BYTES = 2**22  # of each end of the output
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


class Invocation:
    """One call of the program, with its graph file written."""

    def __init__(self, origin: Origin, code: Code, graph: Graph, fields: Mapping[str, Any], scratch: Path) -> None:
        self._origin, self._report = origin, scratch / "usage"
        inputs = scratch / "input"
        shutil.rmtree(inputs, ignore_errors=True)  # with whatever the last call wrote beside its graph
        inputs.mkdir()
        self._file = inputs / f"graph{GRAPH_FORMATS[origin.graph_format]}"
        write_graph(graph, self._file, origin.graph_format)
        if origin.graph_format == "edgelist" and (text := self._file.read_bytes()).startswith(b"#"):
            self._file.write_bytes(text.partition(b"\n")[2])
        self._folder = origin.folder if Path(origin.folder).is_dir() else str(inputs)
        self._program, words = _located(origin, code, scratch / "code" / origin.fingerprint)
        texts = {key: value if isinstance(value, str) else json.dumps(value) for key, value in fields.items()}
        texts |= {"graph": str(self._file), "n": str(graph.n), "m": str(graph.m)}
        self._words = [PLACEHOLDER.sub(lambda found: texts.get(found[1], found[0]), word) for word in words]
        self._reads_stdin = not any("{graph}" in word for word in words)

    def __call__(self) -> tuple[Any, float, int | None]:
        """Return the values, the CPU seconds and the peak memory."""
        call = [sys.executable, "-I", "-S", launcher.__file__, str(self._report), self._program, *self._words]
        self._report.write_text("")
        with (self._file if self._reads_stdin else Path(os.devnull)).open("rb") as stdin:
            process = subprocess.Popen(
                call, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=self._folder, bufsize=0
            )
        streams = [_Capture(stream) for stream in (process.stdout, process.stderr) if stream]
        process.wait()
        output, errors = (stream.text() for stream in streams)
        status, seconds, peak = self._report.read_text().split() or (process.returncode or 1, 0, 0)
        name = Path(self._origin.words[0]).name
        if int(status) not in self._origin.exit_codes:
            said = " ".join((errors.strip() or output).split())[-300:]
            raise ExtvalError(f"{name} {launcher.ending(int(status))}{': ' if said else ''}{said}")
        values = _matched(self._origin.pattern, output, errors) if self._origin.pattern else self._printed(output)
        if not values and (self._origin.pattern or not self._origin.timed):
            wanted = "nothing that matches the pattern" if self._origin.pattern else "no number or JSON object"
            said = f"its output ends in {output.strip()[-120:]!r}" if output.strip() else "its standard output is empty"
            raise ExtvalError(f"{name} printed {wanted}; {said}")
        return values, float(seconds), int(peak) or None

    def _printed(self, output: str) -> dict[str, Any]:
        """Read the last JSON object, or line with just a number. Programs such as `wc` add the file's name."""
        output = output.replace(str(self._file), "")
        for line in list(re.finditer(r"^[ \t]*([+-.\d]\S*)\s*?$|^\{", output, re.MULTILINE))[::-1]:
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
    return values and dict.fromkeys(re.compile(pattern).groupindex) | values


def _located(origin: Origin, code: Code, copies: Path) -> tuple[str, list[str]]:
    """Return the program and its words, pointing at copies of the files that are not here as they were."""
    program, others = origin.source, origin.files[1:]
    words = [program, *origin.words[1:]]
    if not code.is_intact(program):
        here = shutil.which(origin.words[0]) if is_installed(origin) else None
        if here and file_digest(here) == code.digests[program]:
            program = words[0] = here
        elif program in code.contents:
            code.copy_to(copies)
            program = words[0] = below(copies, program)
        else:
            raise ExtvalError(f"{program} is missing here, or is not the program that the run began with")
    if not (Path(origin.folder).is_dir() and all(map(code.is_intact, others))):
        code.copy_to(copies)
        named = set()
        for position, word in enumerate(words[1:], 1):
            option, equals, path = word.partition("=") if word.startswith("-") else ("", "", word)
            if (path := absolute(origin.folder, path)) in code.contents:
                words[position] = option + equals + below(copies, path)
                named.add(path)
        # Files beside a copied script come along with it; any other would be read where it lies.
        beside = [Path(path).parent for path in named]
        for path in others:
            came = path in code.contents and any(map(Path(path).is_relative_to, beside))
            if not came and not code.is_intact(path):
                raise ExtvalError(f"{path} is missing here, or is not the file that the run began with")
    return program, words


class _Capture:
    """Reads a stream in the background, and keeps both its ends: a program may print without end."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._start = bytearray()
        self._end: deque[bytes] = deque()
        self._cut = False
        self._reader = threading.Thread(target=self._read, args=[stream], daemon=True)
        self._reader.start()

    def _read(self, stream: IO[bytes]) -> None:
        size = 0
        with stream:
            while chunk := stream.read(2**16):
                if len(self._start) < _KEPT_BYTES:
                    self._start += chunk
                    continue
                self._end.append(chunk)
                size += len(chunk)
                while size > _KEPT_BYTES:
                    size, self._cut = size - len(self._end.popleft()), True

    def text(self) -> str:
        self._reader.join(2)  # something that the program left behind may hold the stream open
        start, end = bytes(self._start), b"".join(list(self._end))
        if self._cut:  # half a line could pass for a number
            start, end = start[: start.rfind(b"\n") + 1], end.partition(b"\n")[2]
        return (start + end).decode(errors="replace").replace("\r\n", "\n")
