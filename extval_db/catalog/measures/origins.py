"""Where an own measure's code is, whether it has changed, and whether this user allows it to run.

Permission is recorded in the user's settings folder, so that no catalog can vouch for itself.
"""

import dataclasses
import functools
import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from extval_db.measures.spec import Measure

_NEEDS_NO_PERMIT = ("fingerprint", "seen", "bounds", "higher", "titles")


@dataclass(frozen=True)
class Origin:
    """`Measure.origin`, with types."""

    kind: str = "imported"  # or function, or command
    source: str = ""  # the script, the module, the program or the table
    folder: str = ""  # a function's imports are found here, and a command runs here
    files: list[str] = field(default_factory=list)  # a change to any of them makes the results stale
    fingerprint: str = ""
    seen: str = ""  # the fingerprint at the last `add` or `run`
    seeds: int = 1
    timed: bool = False
    scale: str = "linear"
    scales: dict[str, str] = field(default_factory=dict)  # of the columns that are known before any job has run
    # By the keys of the values, where "" stands for all others.
    bounds: dict[str, list[float | None]] = field(default_factory=dict)
    higher: list[str] = field(default_factory=list)  # is better
    titles: dict[str, str] = field(default_factory=dict)
    function: str = ""
    takes: str = ""
    options: dict[str, Any] = field(default_factory=dict)  # given to `add` or `--param`; they outlast an edit
    words: list[str] = field(default_factory=list)
    graph_format: str = ""
    pattern: str = ""
    exit_codes: list[int] = field(default_factory=list)

    @classmethod
    def of(cls, measure: Measure) -> "Origin":
        return cls.from_stored(measure.origin or {})

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Origin":
        """Raises ValueError if the stored form is damaged."""
        blank = vars(cls())
        values = {key: dict(stored).get(key, default) for key, default in blank.items()}
        if any(type(values[key]) is not type(default) for key, default in blank.items()):
            raise ValueError("its origin is damaged")
        texts = [*values["files"], *values["words"], *values["scales"].values()]
        ends = [end for lowest, highest in values["bounds"].values() for end in (lowest, highest)]
        are_texts = all(isinstance(text, str) for text in (*texts, *values["higher"], *values["titles"].values()))
        if not are_texts or not all(isinstance(end, float | None) for end in ends):
            raise ValueError("its origin is damaged")
        return cls(**values)

    def stored(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    def fingerprint_of(self, digests: Iterable[str | None]) -> str:
        """Hash all that decides the values, but no path: the same script gives the same results anywhere."""
        settings = [self.function, self.takes, self.words, self.graph_format, self.pattern, self.exit_codes]
        return _hashed([*settings, self.seeds, self.timed, list(digests)])[:16]

    def current(self) -> "Origin":
        """Return it with the fingerprint that its files have now; unchanged, if one is gone."""
        digests = [file_digest(path) for path in self.files]
        return self if None in digests else dataclasses.replace(self, fingerprint=self.fingerprint_of(digests))

    def settled(self) -> "Origin":
        """Return it as current and not stale."""
        current = self.current()
        return dataclasses.replace(current, seen=current.fingerprint)

    def lost_files(self) -> list[str]:
        return [path for path in self.files if file_digest(path) is None]


def with_origin(measure: Measure, origin: Origin) -> Measure:
    return dataclasses.replace(measure, origin=origin.stored())


def file_digest(path: str) -> str | None:
    """Return the SHA-256 of a regular file, or None if there is none to read."""
    try:
        info = Path(path).stat()
        state = (info.st_ino, info.st_size, info.st_mtime_ns, info.st_ctime_ns)
        if not Path(path).is_file():
            return None
        # Timestamps can miss a quick edit, so they stand in for the content of large files only.
        return _read_digest(path, state) if info.st_size > 2**20 else _read_digest.__wrapped__(path, state)
    except (OSError, ValueError):
        return None


@functools.lru_cache(256)
def _read_digest(path: str, state: tuple[int, ...]) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class Permit:
    """Allows exactly this code to run with exactly these arguments. The content of its files may change."""

    name: str
    parameters: Mapping[str, Any]
    origin: Origin

    @classmethod
    def of(cls, measure: Measure) -> "Permit":
        return cls(measure.name, measure.parameters, Origin.of(measure))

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
        import platformdirs

        folder = Path(os.environ.get("EXTVAL_CONFIG") or platformdirs.user_config_dir("extval")).expanduser()
        return folder / "confirmed" / f"{_hashed(self._allowed())}.json"


def state_of(measure: Measure) -> str:
    """Return `built-in`, `imported`, or the state of its permit."""
    if measure.origin is None:
        return "built-in"
    return "imported" if Origin.of(measure).kind == "imported" else Permit.of(measure).state()


def is_trusted(measure: Measure) -> bool:
    return Permit.of(measure).granted()


def trust(measure: Measure) -> None:
    Permit.of(measure).grant()


def _hashed(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
