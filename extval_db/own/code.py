"""A user's files as they were when the run began. They travel with the jobs.

A worker uses the originals where it finds them unchanged. On another machine, or after an edit, it uses copies.
"""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from extval_db.catalog.measures.followed import named_fingerprint
from extval_db.catalog.measures.origins import (
    CodeOrigin,
    FunctionOrigin,
    ProgramOrigin,
)
from extval_db.catalog.measures.parts import file_digest
from extval_db.errors import ExtvalError
from extval_db.own.loading import Script
from extval_db.processes.library_threads import use_threads
from extval_db.processes.scratch import scratch_folder
from extval_db.processes.workplace import fresh_workplace, settling_in
from extval_db.support.hints import option

SOLVERS_STATUSES = (10, 20)  # satisfiable and unsatisfiable
_LARGEST_SENT = 64 * 2**20
_scripts: dict[tuple[str, str], Script] = {}


@dataclass(frozen=True)
class Code:
    name: str  # of the measure or the model
    origin: CodeOrigin
    digests: dict[str, str | None]  # by path
    contents: dict[str, bytes] = field(repr=False)
    accepting_solvers: str  # the option for `SOLVERS_STATUSES`; only the run knows how its user spells one

    @classmethod
    def read(cls, name: str, origin: CodeOrigin) -> "Code":
        installed = [origin.source] if isinstance(origin, ProgramOrigin) and origin.is_installed else []
        sent = [path for path in origin.files if path not in installed and Path(path).stat().st_size <= _LARGEST_SENT]
        contents = {path: Path(path).read_bytes() for path in sent}
        digests = {
            path: hashlib.sha256(contents[path]).hexdigest() if path in contents else file_digest(path)
            for path in origin.files
        }
        if origin.fingerprint_of(digests.values()) != named_fingerprint(origin.fingerprint):
            raise ExtvalError(f"The code of {name} changed while the run was starting. Start it again.")
        accepted = origin.exit_codes if isinstance(origin, ProgramOrigin) else ()
        return cls(name, origin, digests, contents, option("exit_codes", sorted({*accepted, *SOLVERS_STATUSES})))

    def load(self, parameters: Iterable[object] = ()) -> None:
        """In a worker, mirror the folder where it was added, and import a function's script there."""
        use_threads(self.origin.threads)
        folder = self.origin.added_in
        is_here = Path(folder).is_dir()
        words = self.origin.words if isinstance(self.origin, ProgramOrigin) else []
        text = b" ".join([*map(os.fsencode, [*words, *map(str, parameters)]), *self.contents.values()])
        with settling_in(folder, text) as root:
            if not is_here:
                self.copy_to(root)
            if isinstance(self.origin, FunctionOrigin):
                self.script()

    def workplace(self) -> Path:
        """In a worker, return the folder for its next call or run, once it is loaded."""
        use_threads(self.origin.threads)
        return fresh_workplace(self.origin.added_in)

    def script(self) -> Script:
        """In a worker, return the function's script, which is imported once."""
        key = (self.name, self.origin.fingerprint)
        if key not in _scripts:
            _scripts[key] = self._imported()
        return _scripts[key]

    def _imported(self) -> Script:
        origin = self.origin
        changed = [path for path in origin.files if not self.is_intact(path)]
        if not changed:
            return Script(origin.source, origin.folder, {path: path for path in origin.files})
        if unsent := [path for path in origin.files if path not in self.contents]:
            raise ExtvalError(f"{changed[0]} is missing here or has changed, and {unsent[0]} is too large to send")
        self.copy_to(copies := scratch_folder() / "code" / origin.fingerprint)
        source = below(copies, origin.source) if Path(origin.source).is_absolute() else origin.source
        return Script(source, below(copies, origin.folder), {below(copies, path): path for path in origin.files})

    def is_intact(self, path: str) -> bool:
        return file_digest(path) == self.digests[path]

    def copy_to(self, folder: Path) -> None:
        for path, content in self.contents.items():
            copy = Path(below(folder, path))
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)
                copy.chmod(0o700)


def below(folder: Path, path: str) -> str:
    """Return where the copy of an absolute path lies."""
    return str(folder.joinpath(*Path(path).parts[1:]))
