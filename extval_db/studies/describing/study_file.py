"""Read a study file into steps. Every error names its line."""

import contextlib
import dataclasses
import glob
import hashlib
import json
import os
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import resources
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any

from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.readers.side_files import reason_by_name
from extval_db.studies.describing.tables import CODE, OUTPUTS, TABLES, Arguments, WrongKey, call_of, known_keys

NAME = "extval.toml"
_SETTINGS = ("catalog", "first")
_NEEDED = {"ingest": "paths", "fetch": "sources", "generate": "model", "tag": "tags", "import": "path"}
_NEEDED |= {"outliers": "metric", "explain": "metric", "compare": "measures", "scaling": "column"}
_PATHS = ("path", "metadata", "cache", "plot", "folder")
Place = tuple[str | int, ...]  # the keys that lead to a value


@dataclass(frozen=True)
class Step:
    """One table."""

    table: str
    place: Place
    given: dict[str, Any]  # as it is written
    method: str
    arguments: Arguments

    @property
    def name(self) -> str:
        """That of a measure or a model."""
        return str(self.place[-1])

    @property
    def outputs(self) -> list[Path]:
        return [self.arguments[key] for key in ("path", "plot") if key in self.arguments and self.table in OUTPUTS]

    @property
    def digest(self) -> str:
        said = [self.table, self.name if self.table in CODE else None, self.given]
        return hashlib.sha256(json.dumps(said, sort_keys=True, default=str).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class StudyFile:
    path: Path
    text: str
    folder: Path  # relative paths start here
    steps: list[Step]
    first: str | None = None  # a metric whose finding comes before the rest of the work
    is_built_in: bool = False

    @classmethod
    def read(cls, store: Store, path: str | os.PathLike[str]) -> "StudyFile":
        path = Path(path).expanduser().absolute()
        return cls.of_text(store, path, _text_of(path))

    @classmethod
    def of_text(cls, store: Store, path: Path, text: str) -> "StudyFile":
        folder = path.parent.resolve()
        return cls(folder / path.name, text, folder, [])._with_steps(store)

    @classmethod
    def built_in(cls, store: Store, name: str) -> "StudyFile":
        """Return one of extval's own, as if it lay beside the catalog."""
        path = Path(str(resources.files("extval_db.data"))) / "studies" / f"{name}.toml"
        return cls(path, _text_of(path), store.path.parent, [], is_built_in=True)._with_steps(store)

    def of(self, *tables: str) -> list[Step]:
        return [step for step in self.steps if step.table in tables]

    @property
    def tables(self) -> list[Path]:
        """The files of results and of metadata that it reads."""
        metadata = filter(None, (step.arguments.get("metadata") for step in self.of("ingest")))
        return [*(step.arguments["path"] for step in self.of("import")), *metadata]

    @property
    def own_files(self) -> list[Path]:
        """Its tables and what it writes, which may lie among the networks."""
        return [*self.tables, *(path for step in self.steps for path in step.outputs)]

    def setting(self, store: Store, *tables: str, **arguments: Any) -> "StudyFile":
        """Return it with these arguments in each step that takes them; by default in any table."""
        steps = []
        for step in self.steps:
            known = known_keys(store, step.table, step.method) if step.table in (tables or TABLES) else {}
            taken = {key: value for key, value in arguments.items() if key in known}
            steps.append(dataclasses.replace(step, arguments=step.arguments | taken))
        return dataclasses.replace(self, steps=steps)

    def without(self, table: str) -> "StudyFile":
        return dataclasses.replace(self, steps=[step for step in self.steps if step.table != table])

    def error(self, place: Place, cause: object) -> UsageError:
        return UsageError(f"{_shown(self.path)}, line {_line_of(self.text, place)}: {cause}")

    @contextlib.contextmanager
    def blaming(self, step: Step) -> Iterator[None]:
        """Give the line of the step's table to a wrong call within the block."""
        try:
            yield
        except UsageError as error:
            if self.is_built_in:
                raise
            raise self.error(step.place, error) from None

    def resolved(self, path: str) -> Path:
        return Path(os.path.normpath(self.folder / os.path.expanduser(path)))  # noqa: PTH111 (Path's can raise)

    def _matching(self, pattern: str) -> list[Path]:
        """A name that exists is no pattern, and one that matches nothing stays, as in a shell."""
        if os.path.lexists(self.resolved(pattern)):
            return [self.resolved(pattern)]
        found = glob.glob(os.path.expanduser(pattern), root_dir=self.folder, recursive=True)  # noqa: PTH111, PTH207
        passed_over = set(self.own_files)
        paths = [path for path in map(self.resolved, sorted(found)) if path not in passed_over]
        return [path for path in paths if path.is_dir() or not reason_by_name(PurePosixPath(path.name))] or [
            self.resolved(pattern)
        ]

    def _with_steps(self, store: Store) -> "StudyFile":
        document = _parsed(self.path, self.text)
        for key, value in document.items():
            if key not in (*TABLES, *_SETTINGS):
                kind = "table" if isinstance(value, dict | list) else "key outside a table"
                raise self.error((key,), unknown_name(kind, key, (*TABLES, *_SETTINGS)))
            if key in _SETTINGS and not isinstance(value, str):
                raise self.error((key,), f"{key} takes text in quotes.")
        tables = [
            (table, *one) for table in TABLES if table in document for one in self._tables(table, document[table])
        ]
        study = dataclasses.replace(
            self, steps=[self._step(store, *one) for one in tables], first=document.get("first")
        )
        for step in study.of("ingest"):
            paths = step.arguments["paths"]
            step.arguments["paths"] = [*chain(*map(study._matching, [paths] if isinstance(paths, str) else paths))]
        read = {self.path, *study.tables, *(path for step in study.of("ingest") for path in step.arguments["paths"])}
        for step in study.steps:
            if overwritten := read.intersection(step.outputs):
                raise self.error(step.place, f"The study reads {min(overwritten).name}. Choose another output.")
        return study

    def _tables(self, table: str, content: Any) -> list[tuple[Place, dict[str, Any]]]:
        found: list[tuple[Place, Any]] = [((table,), content)]
        if table in CODE:
            named = content.items() if isinstance(content, dict) else [(0, None)]
            found = [((table, name), one) for name, one in named]
        elif isinstance(content, list):
            found = [((table, number), one) for number, one in enumerate(content)]
        for place, one in found:
            if not isinstance(one, dict):
                heading = f"[{table}.NAME]" if table in CODE else f"[{table}]"
                raise self.error(place, f"{table} is a table, whose keys stand below the line {heading}.")
        return found

    def _step(self, store: Store, table: str, place: Place, given: dict[str, Any]) -> Step:
        try:
            call = call_of(store, table, given)
        except WrongKey as wrong:
            raise self.error((*place, wrong.key), wrong) from None
        except UsageError as error:
            raise self.error(place, error) from None
        arguments = ({"path": "extval-report.html"} if table == "report" else {}) | call.arguments
        if table in _NEEDED and _NEEDED[table] not in arguments and "preset" not in given:
            key = {"path": "file", "model": "model or preset"}.get(_NEEDED[table], _NEEDED[table])
            raise self.error(place, f"[{table}] needs the key {key}.")
        if table in OUTPUTS and "path" not in arguments:
            raise self.error(place, f"[{table}] needs the key output, for the file to write.")
        arguments |= {key: self.resolved(str(arguments[key])) for key in _PATHS if key in arguments}
        if table == "twin" and not {"names", "where"} & arguments.keys():
            arguments["where"] = "in_study"
        return Step(table, place, given, call.method, arguments)


def located(store: Store, file: str | os.PathLike[str] | None) -> Path:
    """Return the path of the study file, which need not exist."""
    if not isinstance(file, str | os.PathLike | None):
        raise UsageError(f"A study file is named by its path, not by a value of type {type(file).__name__}.")
    if file is None:
        beside, here = store.path.with_name(NAME), Path.cwd() / NAME
        return here if here.exists() and not beside.exists() else beside
    path = Path(file).expanduser().absolute()
    return path / NAME if path.is_dir() else path


def named_catalog(path: Path) -> Path | None:
    """Return the catalog that a study file names."""
    named = _parsed(path, _text_of(path)).get("catalog")
    return path.parent / Path(named).expanduser() if isinstance(named, str) else None


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _text_of(path: Path) -> str:
    content = path.read_bytes()
    try:
        return content.decode("utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{_shown(path)}, line {line}: this is not UTF-8. Save the file as that.") from None


def _parsed(path: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, position = str(error).rpartition(" (at ")
        line = found[1] if (found := re.match(r"line (\d+)", position)) else len(text.splitlines())
        hint = " Text with a backslash goes in single quotes." if "\\" in cause else ""
        raise UsageError(f"{_shown(path)}, line {line}: this is not TOML. {cause}.{hint}") from None
    except RecursionError:
        raise UsageError(f"{_shown(path)}: its values are nested too deeply.") from None


def _line_of(text: str, place: Place) -> int:
    """The parser keeps no lines, so it gets ever more of the text, until it finds the place."""
    lines = text.split("\n")
    whole_until = 0
    for end in range(1, len(lines) + 1):
        try:
            found: Any = tomllib.loads("\n".join(lines[:end]) + "\n")
        except tomllib.TOMLDecodeError:
            continue  # within a value of several lines
        with contextlib.suppress(LookupError, TypeError):
            for key in place:
                found = found[key]
            break
        whole_until = end
    return min(whole_until + 1, len(lines))
