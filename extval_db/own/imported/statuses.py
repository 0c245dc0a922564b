"""The words and flags with which tables say how a run ended."""

import functools
import re
from dataclasses import dataclass

from extval_db.errors import ExtvalError, InputError
from extval_db.readers.tables.ends.names import words
from extval_db.support.progress import notices

_FAILURES = {
    "timeout": r"t/?o|tle?|oot|time ?outs?|timed ?out|out ?of ?time"
    r"|(cpu ?|wall ?)?time ?limit( ?(exceeded|reached|hit))?",
    "memory": r"m/?o|mle?|oom( ?killed)?|mem(ory)?( ?(out|error))?|out ?of ?mem(ory)?"
    r"|mem(ory)? ?limit( ?(exceeded|reached))?|(std ?)?bad ?alloc",
    "error": r"err(ors?)?|fail(ed|ure)?|crash(ed)?|segfault|segv|sig[a-z]+|abort(ed)?|killed|exception|rte?|re|wa|dnf"
    r"|runtime ?error|wrong( ?answer)?|segmentation ?fault|invalid|incorrect|unsolved|cancell?ed|interrupted",
}
_SUCCESS = re.compile(
    r"ok|okay|succe(ss|ssful|eded)|solved|done|finished|completed?|opt|optimal|optimum( found)?|(un)?sat(isfiable)?|ac"
    r"|accepted|pass(ed)?|correct|valid|normal|converged|infeasible|✓|✔"
)
_TRUE, _FALSE = {"true", "t", "yes", "y", "1", "1.0", "x", "wahr"}, {"false", "f", "no", "n", "0", "0.0", "falsch"}
_STATUS_WORDS = {"status", "runstatus", "state", "outcome", "result", "verdict", "termination"}
_ANSWERS = {"true", "false", "yes", "no"}  # to a decision problem: either way, the run ended well
_EXIT_WORDS = {"exit", "exitcode", "returncode", "retcode", "rc"}
_SOLVED_WORDS = {
    "solved",
    "success",
    "successful",
    "ok",
    "finished",
    "completed",
    "done",
    "optimal",
    "valid",
    "correct",
}
_REMARK_WORDS = {"note", "notes", "comment", "comments", "remark", "remarks", "message", "info", "stderr", "error"}
_EXIT_CODES = {"0": "ok", "124": "timeout", "152": "timeout", "-24": "timeout"}  # of `timeout`, and of SIGXCPU
_FILLERS = {"is", "has", "was", "code", "return", "hit", "reached", "exceeded"}


@functools.lru_cache(1024)
def failure_in(text: str) -> str | None:
    """Return the status that a word for a failure stands for.

    >>> failure_in("TLE"), failure_in("out_of_memory"), failure_in("12")
    ('timeout', 'memory', None)
    """
    if text[:1].isdigit():
        return None
    plain = _plain(text)
    return next((status for status, pattern in _FAILURES.items() if re.fullmatch(pattern, plain)), None)


def _plain(text: str) -> str:
    return re.sub(r"[\s_:-]+", " ", text.replace(".", "")).strip(" !*").lower()


@dataclass(frozen=True)
class StatusColumn:
    index: int
    heading: str
    meanings: dict[str, str]  # `ok` or a failure, for each cell that is understood
    owner: frozenset[str] = frozenset()  # in "fast_status", the words that say whose runs it describes

    def status(self, cells: list[str]) -> str:
        if cells[self.index] not in self.meanings:
            raise ExtvalError(
                f"its {self.heading}, {cells[self.index][:40]!r}, is known neither as success nor as failure"
            )
        return self.meanings[cells[self.index]]


def as_status_column(index: int, heading: str, cells: list[str], holds_numbers: bool) -> StatusColumn | None:
    parts, distinct = [word for word in words(heading) if word not in _FILLERS], set(cells)
    for start in range(len(parts)):
        if (meanings := _by_heading(parts[start:], heading, distinct, holds_numbers)) is not None:
            return StatusColumn(index, heading, meanings, frozenset(parts[:start]))
    if holds_numbers:
        return None
    meanings = _by_words(distinct)
    if set(parts) & _REMARK_WORDS:
        remarks = {cell: _failure_within(cell) or ("error" if cell and "error" in parts else "ok") for cell in distinct}
        return StatusColumn(index, heading, remarks) if set(remarks.values()) != {"ok"} else None
    known = [cell for cell in cells if cell and cell in meanings]
    is_mostly_known = known and 2 * len(known) >= sum(map(bool, cells))
    return StatusColumn(index, heading, meanings) if is_mostly_known else None


def _by_heading(parts: list[str], heading: str, cells: set[str], holds_numbers: bool) -> dict[str, str] | None:
    name = " ".join(parts)
    is_flag = all(cell.lower() in _TRUE | _FALSE for cell in cells if cell)
    is_code = re.search(r"(?i)(exit|return)[ _]?(code|status|value)?$", heading) or name in _EXIT_WORDS
    status_in_words = name in _STATUS_WORDS and not holds_numbers
    status_in_numbers = name == "status" and holds_numbers
    failure = failure_in(name)
    may_be_a_count = len(name) <= 2 and holds_numbers
    if is_flag and failure and not may_be_a_count:
        return {cell: failure if cell.lower() in _TRUE else "ok" for cell in cells}
    if is_flag and status_in_words and any(cell.lower() in _FALSE for cell in cells):
        if name in ("status", "state", "termination"):
            raise InputError(f"{heading} may say whether a run succeeded, or its answer; head it solved or answer")
        notices.info("Taking %s for the runs' answers. If it says which of them succeeded, head it solved.", heading)
        return dict.fromkeys(cells, "ok")
    if is_flag and (name in _SOLVED_WORDS or status_in_words):
        return {cell: "ok" if cell.lower() in _TRUE else "error" for cell in cells if cell}
    if status_in_numbers and not is_code and is_flag and cells & {"1", "1.0"}:
        raise InputError(f"{heading} has only 0 and 1, and either may mean success; head it solved or exit_code")
    if is_code or (status_in_numbers and "0" in cells):
        codes = {
            cell: _EXIT_CODES.get(cell.removesuffix(".0"), "error") for cell in cells if re.fullmatch(r"-?[\d.]+", cell)
        }
        return _by_words(cells) | {cell: status for cell, status in codes.items() if cell not in ("10", "20")}
    return _by_words(cells) if name == "status" or status_in_words else None


def _by_words(cells: set[str]) -> dict[str, str]:
    meanings = {
        cell: "ok" if _SUCCESS.fullmatch(_plain(cell)) else failure_in(cell) or _failure_within(cell) for cell in cells
    }
    if any(meanings.values()):
        meanings |= {cell: "ok" for cell in cells if cell.lower() in _ANSWERS}
    if "ok" not in meanings.values():  # where only failures are named, an empty cell is a success
        meanings[""] = "ok"
    return {cell: status for cell, status in meanings.items() if status}


def _failure_within(text: str) -> str | None:
    found = re.search(
        r"time[d ]*(out|limit)|out of memory|memory limit|\boom\b|crash|segfault|killed|failed", _plain(text)
    )
    return failure_in(found[0] if found else text)
