"""Run a user's program inside a worker."""

import dataclasses
import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from extval_db.catalog.measures.origins import (
    ProgramOrigin,
)
from extval_db.catalog.measures.parts import file_digest
from extval_db.errors import ExtvalError
from extval_db.own.code import SOLVERS_STATUSES, Code, below
from extval_db.own.measures.commands import PLACEHOLDER, absolute
from extval_db.own.measures.numerals import without_colours
from extval_db.processes.family import ending
from extval_db.processes.launcher import Finished, launch
from extval_db.processes.scratch import scratch_folder

_QUOTED_CHARACTERS = 300


class Program:
    """A command with its placeholders filled in, its files checked and its folder ready, for one run."""

    def __init__(self, code: Code, fields: Mapping[str, Any]) -> None:
        assert isinstance(code.origin, ProgramOrigin)
        self._origin = origin = code.origin
        self._folder = code.workplace()
        self._accepting_solvers = code.accepting_solvers if "graph" in fields else None  # only a measure can
        fields = {"threads": origin.threads, **fields}
        texts = {
            key: str(value) if isinstance(value, str | Path) else json.dumps(value) for key, value in fields.items()
        }
        program, *arguments = _located(code, origin)
        if program == origin.source and not origin.is_installed:
            program = str(self._folder / origin.words[0])  # so that what it writes beside itself is its own too
        filled = [PLACEHOLDER.sub(lambda found: texts.get(found[1], found[0]), word) for word in arguments]
        self._words = [program, *filled]

    def run(self, stdin: Path | None = None, stdout: Path | None = None, joined: bool = False) -> Finished:
        """Raises ExtvalError unless its exit status means success, or it was asked to stop."""
        finished = launch(self._words, self._folder, stdin, stdout, joined=joined, line_by_line=self._origin.anytime)
        if finished.was_stopped and finished.status not in self._origin.exit_codes:
            # The start of a number could pass for the whole.
            return dataclasses.replace(
                finished, output=_whole_lines(finished.output), errors=_whole_lines(finished.errors)
            )
        if finished.status not in self._origin.exit_codes:
            raise ExtvalError(self._complaint(finished))
        return finished

    def _complaint(self, finished: Finished) -> str:
        complaint = f"{self._origin.program_name} {ending(finished.status)}"
        if finished.status in SOLVERS_STATUSES and self._accepting_solvers:
            complaint += f" (if that means success, add it again with {self._accepting_solvers})"
        said = " ".join(without_colours(finished.errors.strip() or finished.output).split())[-_QUOTED_CHARACTERS:]
        return f"{complaint}: {said}" if said else complaint


def _whole_lines(text: str) -> str:
    return text[: text.rfind("\n") + 1]


def _located(code: Code, origin: ProgramOrigin) -> list[str]:
    """Return the words of the command, pointing at copies of the files that are not here as they were."""
    copies = scratch_folder() / "code" / origin.fingerprint
    program, others = origin.source, origin.files[1:]
    words = [program, *origin.words[1:]]
    if not code.is_intact(program):
        here = shutil.which(origin.words[0]) if origin.is_installed else None
        if here and file_digest(here) == code.digests[program]:
            words[0] = here
        elif program in code.contents:
            code.copy_to(copies)
            words[0] = below(copies, program)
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
    return words
