"""Where an own measure's code is, whether it has changed, and whether this user allows it to run.

Permission is recorded in the user's settings folder, so that no catalog can vouch for itself.
"""

import dataclasses
import hashlib
import json
import os
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Self

from extval_db.catalog.measures.followed import Followed, fitting
from extval_db.catalog.measures.parts import GONE, Parts, file_digest
from extval_db.extras import NEEDS
from extval_db.measures.spec import Measure
from extval_db.support.folders import confirmations_folder

_NEEDS_NO_PERMIT = ("fingerprint", "seen", "bounds", "higher", "titles", "answers", "followed")
_FINGERPRINTED = ("function", "takes", "words", "graph_format", "pattern", "exit_codes", "seeds", "timed")
_SETTING_NAMES = {"words": "the command", "takes": "the form of the graph"}
# Every kind is stored with these keys, blank where it has no such field: fingerprints and permits are hashed from them.
_BLANK: dict[str, Any] = {
    "folder": "", "files": [], "options": {}, "function": "", "takes": "",
    "words": [], "graph_format": "", "pattern": "", "exit_codes": [],
}  # fmt: skip
# These are stored and fingerprinted only where they differ, so that earlier results and permits stay valid.
_IMPLIED: dict[str, Any] = {"threads": 1, "anytime": False, "needs": [], "shuffle": False}


@dataclass(frozen=True)
class Origin:
    """`Measure.origin`, with types: what all kinds say of their values."""

    kind: ClassVar[str]
    source: str = ""  # the script, the module, the program or the table
    fingerprint: str = ""
    seen: str = ""  # the fingerprint at the last `add` or `run`
    seeds: int = 1
    timed: bool = False  # a view reads it from the stored form
    threads: int = 1  # the cores that each job takes
    anytime: bool = False  # at the time limit, it is asked for its best value
    needs: list[str] = field(default_factory=list)  # of weights, directions and sides
    shuffle: bool = False  # each seed gets another numbering
    scale: str = "linear"
    scales: dict[str, str] = field(default_factory=dict)  # of the columns that are known before any job has run
    # By the keys of the values, where "" stands for all others.
    bounds: dict[str, list[float | None]] = field(default_factory=dict)
    higher: list[str] = field(default_factory=list)  # is better
    titles: dict[str, str] = field(default_factory=dict)
    answers: list[str] = field(default_factory=list)  # the keys of the values on which all correct solvers agree
    followed: Followed = field(default_factory=dict)  # it has a table of its own, and is no part of a stored definition

    @staticmethod
    def of(measure: Measure) -> "Origin":
        return _from_stored(measure.origin or {})

    @property
    def described(self) -> str:
        """The column `source` of a listing."""
        return self.source

    def stored(self) -> dict[str, Any]:
        fields = {"kind": self.kind} | _BLANK | dataclasses.asdict(self)
        return {key: value for key, value in fields.items() if (key, value) not in _IMPLIED.items()}

    def fingerprint_of(self, digests: Iterable[str | None]) -> str:
        """Hash all that decides the values, but no path: the same script gives the same results anywhere."""
        stored = self.stored()
        differing = [(key, stored[key]) for key in _IMPLIED if key in stored]
        return _hashed([*(stored[key] for key in _FINGERPRINTED), list(digests), *differing])[:16]

    def current(self) -> Self:
        return dataclasses.replace(self, fingerprint=self.fingerprint_of([]))

    def settled(self) -> Self:
        """Return it as current and not stale."""
        current = self.current()
        return dataclasses.replace(current, seen=current.fingerprint)


class ImportedOrigin(Origin):
    kind = "imported"


@dataclass(frozen=True)
class _WithFiles(Origin):
    folder: str = ""  # a function's imports are found here, and a program runs here
    files: list[str] = field(default_factory=list)  # a change to any of them makes the results stale
    options: dict[str, Any] = field(default_factory=dict)  # given to `add` or `--param`; they outlast an edit

    def current(self) -> Self:
        """Return it with the fingerprint that its code has now; unchanged, if a file that it names is gone."""
        digests = [file_digest(path) for path in self.files]
        if None in digests:
            return self
        fingerprint, parts = fitting(self.fingerprint_of(digests), self.followed, self.folder)
        followed = (self.followed | {fingerprint: parts}) if parts else self.followed
        return dataclasses.replace(self, fingerprint=fingerprint, followed=followed)

    def named_parts(self) -> Parts:
        """Return its files and settings, for telling what has changed between two versions."""
        stored = _IMPLIED | self.stored()
        parts = {
            f"setting:{_SETTING_NAMES.get(key, f'the setting {key}')}": _hashed(stored[key])
            for key in (*_FINGERPRINTED, *_IMPLIED)
        }
        for path in self.files:
            is_inside = Path(path).is_relative_to(self.folder)
            name = os.path.relpath(path, self.folder) if is_inside else Path(path).name
            parts[f"file:{name}"] = file_digest(path) or GONE
        return parts

    def lost_files(self) -> list[str]:
        return [path for path in self.files if file_digest(path) is None]


@dataclass(frozen=True)
class FunctionOrigin(_WithFiles):
    kind = "function"
    function: str = ""
    takes: str = ""  # the form of the graph

    @property
    def added_in(self) -> str:
        """The folder whose files its jobs see. Where none was recorded, it is that of the run."""
        return str(self.options.get("added_in", "."))

    @property
    def command(self) -> str:
        """What is stored with each result. It names no folder."""
        return f"{Path(self.source).name}:{self.function}"

    @property
    def described(self) -> str:
        is_in_folder = self.folder in ("", str(Path(self.source).parent))
        return f"{self.source}:{self.function}" + ("" if is_in_folder else f" (in {self.folder})")


@dataclass(frozen=True)
class ProgramOrigin(_WithFiles):
    kind = "command"
    words: list[str] = field(default_factory=list)
    graph_format: str = ""
    pattern: str = ""
    exit_codes: list[int] = field(default_factory=list)

    @property
    def added_in(self) -> str:
        return self.folder

    @property
    def described(self) -> str:
        return f"{shlex.join([self.source, *self.words[1:]])} (in {self.folder})"

    @property
    def command(self) -> str:
        """What is stored with each result."""
        return shlex.join(self.words)

    @property
    def program_name(self) -> str:
        return Path(self.words[0]).name

    @property
    def is_installed(self) -> bool:
        """Whether it was found through PATH. It may then need its surroundings, and is never copied."""
        return self.program_name == self.words[0]


CodeOrigin = FunctionOrigin | ProgramOrigin
_KINDS = {kind.kind: kind for kind in (ImportedOrigin, FunctionOrigin, ProgramOrigin)}
_STORED_DEFAULTS = ImportedOrigin().stored() | _IMPLIED


def code_origin(stored: Mapping[str, Any] | None) -> CodeOrigin:
    """Raises ValueError unless it is that of a function or a program."""
    origin = _from_stored(stored or {})
    if not isinstance(origin, CodeOrigin):
        raise ValueError("it has no code")
    return origin


def _from_stored(stored: Mapping[str, Any]) -> Origin:
    """Raises ValueError if the stored form is damaged."""
    values = _STORED_DEFAULTS | dict(stored)
    if not _is_well_formed(values):
        raise ValueError("its origin is damaged")
    kind = _KINDS[values["kind"]]
    return kind(**{one.name: values[one.name] for one in dataclasses.fields(kind)})


def _is_well_formed(values: Mapping[str, Any]) -> bool:
    if any(type(values[key]) is not type(default) for key, default in _STORED_DEFAULTS.items()):
        return False
    texts = [*values["files"], *values["words"], *values["higher"], *values["answers"]]
    texts += [*values["scales"].values(), *values["titles"].values()]
    ends = [end for lowest, highest in values["bounds"].values() for end in (lowest, highest)]
    are_texts = all(isinstance(text, str) for text in texts)
    are_texts = are_texts and all(need in NEEDS for need in values["needs"])
    return values["kind"] in _KINDS and are_texts and all(isinstance(end, float | None) for end in ends)


def with_followed(measure: Measure, followed: Followed) -> Measure:
    return dataclasses.replace(measure, origin={**(measure.origin or {}), "followed": followed})


def with_origin(measure: Measure, origin: Origin) -> Measure:
    return dataclasses.replace(measure, origin=origin.stored())


@dataclass(frozen=True)
class Permit:
    """Allows exactly this code to run with exactly these arguments. The content of its files may change."""

    name: str
    parameters: Mapping[str, Any]
    origin: CodeOrigin

    @classmethod
    def of(cls, measure: Measure) -> "Permit":
        return cls(measure.name, measure.parameters, code_origin(measure.origin))

    def granted(self) -> bool:
        return os.path.isfile(self._record())  # noqa: PTH113 (Path's raises on a folder that cannot be read)

    def grant(self) -> None:
        record = self._record()
        record.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        record.write_text(json.dumps(self._allowed(), indent=2) + "\n", encoding="utf-8")

    def state(self) -> str:
        """Return `unconfirmed`, `vanished`, `stale` or `ready`, without running any code."""
        if not self.granted():
            return "unconfirmed"
        if self.origin.lost_files():
            return "vanished"
        return "ready" if self.origin.current().fingerprint == self.origin.seen else "stale"

    def _allowed(self) -> dict[str, Any]:
        origin = {key: value for key, value in self.origin.stored().items() if key not in _NEEDS_NO_PERMIT}
        return {"name": self.name, "parameters": dict(self.parameters), "origin": origin}

    def _record(self) -> Path:
        return confirmations_folder() / f"{_hashed(self._allowed())}.json"


def state_of(measure: Measure) -> str:
    """Return `built-in`, `imported`, or the state of its permit."""
    if measure.origin is None:
        return "built-in"
    return "imported" if isinstance(Origin.of(measure), ImportedOrigin) else Permit.of(measure).state()


def is_trusted(measure: Measure) -> bool:
    return isinstance(Origin.of(measure), CodeOrigin) and Permit.of(measure).granted()


def trust(measure: Measure) -> None:
    Permit.of(measure).grant()


def _hashed(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
