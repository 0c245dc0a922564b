"""An own measure's files as they were when the run began. They travel with the jobs.

A worker uses the originals where it finds them unchanged. On another machine, or after an edit, it uses copies.
"""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from extval_db.catalog.origins import Origin, file_digest
from extval_db.errors import ExtvalError
from extval_db.measures.spec import Measure

_LARGEST_SENT = 64 * 2**20


@dataclass(frozen=True)
class Code:
    digests: dict[str, str | None]  # by path
    contents: dict[str, bytes]
    taken: set[str]  # the names that its values cannot have

    @classmethod
    def read(cls, measure: Measure, taken: set[str]) -> "Code":
        origin = Origin.of(measure)
        installed = [origin.source] if is_installed(origin) else []
        sent = [path for path in origin.files if path not in installed and Path(path).stat().st_size <= _LARGEST_SENT]
        contents = {path: Path(path).read_bytes() for path in sent}
        digests = {
            path: hashlib.sha256(contents[path]).hexdigest() if path in contents else file_digest(path)
            for path in origin.files
        }
        if origin.fingerprint_of(digests.values()) != origin.fingerprint:
            raise ExtvalError(f"The code of {measure.name} changed while the run was starting. Start it again.")
        return cls(digests, contents, taken)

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


def is_installed(origin: Origin) -> bool:
    """Whether the program was found through PATH. It may then need its surroundings, and is never copied."""
    return origin.kind == "command" and Path(origin.words[0]).name == origin.words[0]
