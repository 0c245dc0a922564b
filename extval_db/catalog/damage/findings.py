"""What a check found, and what it went through."""

from dataclasses import dataclass, field
from typing import Literal

from extval_db.rows import Row, Rows

COLUMNS = ("name", "status", "part", "message", "source")
# `damaged`: a rescue gets it back. `lost`: it does not. `wrong`: a stored value differs from the recomputed one.
Status = Literal["damaged", "lost", "wrong"]


@dataclass(frozen=True)
class Finding:
    status: Status
    part: str  # a table, or `file`
    message: str
    name: str | None = None
    source: str | None = None


@dataclass
class Report:
    findings: list[Finding] = field(default_factory=list)
    version: int = 0  # the format, if the file could be opened
    # What was found whole.
    graphs: int = 0
    edges: int = 0
    results: int = 0

    def add(self, status: Status, part: str, message: str, network: Row | None = None) -> None:
        """`network` is a row of `names`."""
        name, source = (network or {}).get("name"), (network or {}).get("source")
        self.findings.append(Finding(status, part, message, name, source))

    def rows(self) -> Rows:
        return Rows.from_dicts(COLUMNS, map(vars, self.findings))
