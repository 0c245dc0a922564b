"""Read the values that a program has printed. An answer that cannot be read is an error, never an earlier number."""

import itertools
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from extval_db.catalog.measures.origins import ProgramOrigin
from extval_db.errors import ExtvalError
from extval_db.own.measures.matching import last_matches
from extval_db.own.measures.numerals import NO_NUMBER, Unreadable, as_number, quoted, without_colours
from extval_db.processes.launcher import Finished

_QUOTED_CHARACTERS = 120
_PATTERN_HINT = "; a number among words needs the option `pattern`"
# The lines that may be answers. The others are passed over at the speed of a search.
_LINE = re.compile(
    r"""(?: ^ | (?<=\})(?=[ \t]*\{) ) [ \t]*+
    ( \S+[ \t]*$                                 # one word
    | [-+−\d][\d., \u00a0\u202f\u2009]*$         # digits and spaces
    | [{\[].* | .*[{\[][ \t]*$                   # a bracket at either end
    )""",
    re.MULTILINE | re.VERBOSE,
)
_TAIL_CHARACTERS = 4096
_R_PREFIX = "[1] "
_WRAPPER = r"""(?:[\w.]*\(\[?)?["']?"""  # as in np.float64(0.5) or Some(3)
_GIVING_UP = r"(?i:time-?out|timelimit|infeasible|unbounded|error|fail(?:ed|ure)?|aborted|killed)[.!]?"
_MEANT_AS_ANSWER = re.compile(rf"{_WRAPPER}(?:[-+−~]?[.,]?\d\S*|{NO_NUMBER})|(?i:true|false)|{_GIVING_UP}")
_SPACED_THOUSANDS = re.compile(r"[-+−]?\d{1,3}(\s\d{3})+([.,]\d+)?")
_ROW_OF_NUMBERS = re.compile(r"^[ \t]*\d+[ \t]+\d", re.MULTILINE)
_MEANT_AS_JSON = re.compile(r"""\{\s*(["']|$)|\[$""")
_CLOSING_LINE = re.compile(r"^[}\]].*", re.MULTILINE)


@dataclass(frozen=True)
class _Answer:
    text: str
    values: dict[str, Any]  # none if it cannot be read


def printed_values(origin: ProgramOrigin, finished: Finished, graph_file: Path) -> dict[str, Any]:
    try:
        if origin.pattern:
            values = last_matches(origin.pattern, finished)
        else:
            output = finished.output.replace(str(graph_file), "")  # programs such as `wc` add the file's name
            values = last_answer(output, is_needed=not origin.timed)
    except Unreadable as error:
        raise ExtvalError(f"{origin.program_name} printed {error}") from None
    if not values and (origin.pattern or not origin.timed):
        wanted = "nothing that matches the pattern" if origin.pattern else "no number or JSON object"
        could_match = not origin.pattern and re.search(r"\d", without_colours(finished.output))
        hint = _PATTERN_HINT if could_match else ""
        raise ExtvalError(f"{origin.program_name} printed {wanted}; {_ending(finished)}{hint}")
    return values


def _ending(finished: Finished) -> str:
    output, errors = (
        without_colours(text).strip()[-_QUOTED_CHARACTERS:] for text in (finished.output, finished.errors)
    )
    if output:
        return f"its output ends in {output!r}"
    return "its standard output is empty" + (f", and its standard error ends in {errors!r}" if errors else "")


def last_answer(output: str, is_needed: bool = True) -> dict[str, Any]:
    r"""Read the last JSON object, or line with just a number.

    >>> last_answer("reading\n10\r20\r\x1b[32m42\x1b[0m\ndone")
    {'': 42}
    """
    text = without_colours(output).replace("\r", "\n")
    tail = text[text.rfind("\n", 0, -_TAIL_CHARACTERS) + 1 :]
    answers = [] if "{" in text or "[" in text else list(_answers(tail))  # a solution may have a million lines
    if not any(answer.values for answer in answers):
        answers = list(_answers(text))
    if not (answers if is_needed else any(answer.values for answer in answers)):
        return {}
    last = answers[-1]
    if not last.values:
        raise Unreadable(f"{quoted(last.text)} last, which is neither a plain number nor a JSON object with one")
    return last.values


def _answers(output: str) -> Iterator[_Answer]:
    """Yield all that looks like an answer. The other lines are a log."""
    has_rows = len(list(itertools.islice(_ROW_OF_NUMBERS.finditer(output), 2))) > 1  # then `12 345` is one of them
    keys: set[str] = set()
    position = 0
    while found := _LINE.search(output, position):
        line, position = found[1].strip().removeprefix(_R_PREFIX), found.end()
        if (number := as_number(line)) is not None:
            yield _Answer(line, {"": number})
        elif decoded := _json_at(output, found):
            node, position = decoded
            values = dict(_numbers(node)) if isinstance(node, dict) else {}
            if values or not _is_log_record(node, keys):
                yield _Answer(output[found.start() : position], values)
            keys.update(values)
        elif _MEANT_AS_JSON.match(line):
            if not line.endswith("}"):  # the lines inside are no answers
                closing = _CLOSING_LINE.search(output, position)
                position = closing.end() if closing else len(output)
            yield _Answer(output[found.start() : position], {})
        elif _MEANT_AS_ANSWER.fullmatch(line) or (_SPACED_THOUSANDS.fullmatch(line) and not has_rows):
            yield _Answer(line, {})


def _json_at(output: str, line: re.Match[str]) -> tuple[Any, int] | None:
    """Return the JSON that begins with this line, or at its end after a label, and where it ends."""
    text = line[1].rstrip()
    starts = [0] if text[0] in "{[" else []
    starts += [len(text) - 1] if text[-1] in "{[" else []
    for start in starts:
        # A failure counts the lines before it, so a log line such as `[INFO] …` is decoded on its own.
        is_one_line = start == 0 and (text[-1] == "}" or (text[0] == "[" and text[-1] not in "[{,"))
        source, offset = (text, line.start(1)) if is_one_line else (output, 0)
        try:
            node, end = json.JSONDecoder().raw_decode(source, line.start(1) + start - offset)
        except (ValueError, RecursionError):
            continue
        if isinstance(node, dict) or end + offset >= line.start(1) + len(text):  # not so in `[3] reading`
            return node, end + offset
    return None


def _is_log_record(node: Any, earlier_keys: set[str]) -> bool:
    """As `{"status": "done"}` is, but not `{"cut": "n/a"}` after `{"cut": 5}`."""
    if not isinstance(node, dict) or earlier_keys.intersection(node):
        return False
    return all(isinstance(value, str) and not _MEANT_AS_ANSWER.fullmatch(value) for value in node.values())


def _numbers(node: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _numbers(value, f"{prefix}{key}_")
        elif value is None or isinstance(value, int | float):
            yield prefix + key, value
