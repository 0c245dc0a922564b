"""What an archive or another file of several graphs held, so that it is not read again while it is unchanged.

The catalog cannot tell whether it has all of a file's graphs: an ingest may have been killed, or a network removed.
A listing is a cache, which anyone may delete. It counts only while the catalog has each network in it.
"""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from extval_db.errors import ExtvalError
from extval_db.output.safe_writing import write_whole
from extval_db.rows import Row
from extval_db.support.folders import cache_folder

_NO_NETWORK = ("skipped", "refused")


@dataclass
class Listing:
    """Each of the `parts` has a `source`, and a `status` and a `message` if it gave no network."""

    source: str
    digest: str | None  # of the file's bytes, and of how it is read
    in_folder: bool
    parts: list[Row] = field(default_factory=list)
    is_lasting: bool = True  # no part was refused for a cause that may pass

    def unchanged_rows(self, known: Mapping[tuple[str, str | None], Row]) -> list[Row]:
        """Return the rows that reading the file would give, or none if that could change the catalog."""
        with contextlib.suppress(OSError, ValueError, TypeError, KeyError):
            stored = json.loads(self._file().read_bytes())
            if self.digest and stored["digest"] == self.digest:
                return [self._row(part, known) for part in stored["parts"]]
        return []

    def save(self) -> None:
        if self.digest and self.is_lasting and len(self.parts) > 1:
            with contextlib.suppress(OSError, ExtvalError):
                self._file().parent.mkdir(parents=True, exist_ok=True)
                write_whole(self._file(), json.dumps({"digest": self.digest, "parts": self.parts}))

    def _row(self, part: Row, known: Mapping[tuple[str, str | None], Row]) -> Row:
        if "status" in part and part["status"] in _NO_NETWORK:
            return part
        return known[part["source"], self.digest] | {"status": "unchanged"}

    def _file(self) -> Path:
        key = hashlib.sha256(ascii((self.source, self.in_folder)).encode()).hexdigest()[:32]
        return cache_folder() / "listings" / f"{key}.json"
