"""Tell that a study has nothing to do, without opening its catalog. The stamp is a cache, which anyone may delete."""

import contextlib
import dataclasses
import hashlib
import json
import os
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from extval_db.catalog.measures.parts import WRITTEN, state_now
from extval_db.catalog.storage.connecting import revision
from extval_db.catalog.store import Store
from extval_db.errors import ExtvalError
from extval_db.output.safe_writing import write_whole
from extval_db.readers.folders import list_files
from extval_db.readers.side_files import reason_by_name
from extval_db.rows import Row
from extval_db.studies.describing.study_file import StudyFile
from extval_db.studies.updating.own_code import Permits
from extval_db.support.folders import cache_folder
from extval_db.version import __version__

Code = list[list[Any]]  # each part of users' code, with its folder and its state


@dataclass(frozen=True)
class Stamp:
    """How things stood after an update that left nothing to do."""

    inputs: str
    catalog: list[int]
    outputs: dict[str, Any]  # the state of each step's files, by its digest
    code: Code
    problems: list[Row]  # they remain for as long as nothing changes

    @classmethod
    def stored(cls, store: Store, study: StudyFile) -> "Stamp | None":
        with contextlib.suppress(OSError, ValueError, TypeError):
            return cls(**json.loads(_file(store, study).read_bytes()))
        return None

    def save(self, store: Store, study: StudyFile) -> None:
        with contextlib.suppress(OSError, ExtvalError):
            _file(store, study).parent.mkdir(parents=True, exist_ok=True)
            write_whole(_file(store, study), json.dumps(dataclasses.asdict(self)))

    def is_of(self, store: Store) -> bool:
        return self.catalog == list(revision(store.path))

    def holds(self, store: Store, study: StudyFile, inputs: str) -> bool:
        has_same_files = (self.inputs, self.outputs) == (inputs, output_states(study))
        return has_same_files and self.is_of(store) and code_now(self.code) == self.code


def _file(store: Store, study: StudyFile) -> Path:
    key = hashlib.sha256(ascii((study.path, store.path)).encode()).hexdigest()[:32]
    return cache_folder() / "studies" / f"{key}.json"


def input_paths(study: StudyFile) -> list[Path]:
    paths = study.tables
    outputs = {path for step in study.steps for path in step.outputs}
    for step in study.of("ingest"):
        for root in step.arguments["paths"]:
            if root.is_dir():
                found = [one for one in list_files(root) if one not in outputs]
                paths += [one for one in found if not reason_by_name(PurePosixPath(one.name))]
            else:
                paths.append(root)
    return paths


def inputs_digest(study: StudyFile) -> str:
    states = [(path, file_state(path)) for path in input_paths(study)]
    said = [__version__, os.environ.get("EXTVAL_MACHINE"), study.text, states]
    return hashlib.sha256(ascii(said).encode()).hexdigest()


def output_states(study: StudyFile) -> dict[str, Any]:
    return {step.digest: [*map(file_state, step.outputs)] for step in study.steps if step.outputs}


def file_state(path: Path) -> list[int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def code_parts(code: Permits) -> Code:
    """Return the files and packages of all confirmed code."""
    parts = set()
    for permit in (permit for permits in code.values() for permit in permits.values() if permit.granted()):
        origin = permit.origin
        followed = [part for part, state in origin.followed.get(origin.fingerprint, {}).items() if state != WRITTEN]
        parts |= {(part, origin.folder) for part in [*(f"file:{path}" for path in origin.files), *followed]}
    return code_now([[part, folder, None] for part, folder in sorted(parts)])


def code_now(code: Code) -> Code:
    return [[part, folder, state_now(part, folder)] for part, folder, _ in code]
