"""Tell the log lines of a generator from the edge list that it prints among them."""

import re

from extval_db.errors import ExtvalError
from extval_db.own.measures.numerals import quoted

_VERTEX = rb"""["'(]?[A-Za-z_]*\d+["')]?"""
_BETWEEN = rb"(?:[ \t]*(?:[,;:|]|--|->)[ \t]*|[ \t]+)"
_ENDS = rb"[ \t]*(%s)%s(%s)(?![^\s,;|])" % (_VERTEX, _BETWEEN, _VERTEX)
_EDGE = re.compile(rb"^" + _ENDS, re.MULTILINE)
# A comment, an empty line and a lone number are for the reader to judge.
_LOG_LINE = re.compile(rb"^(?!%s|[ \t]*(?:[#%%]|\d*:?\s*$)).+\n?" % _ENDS, re.MULTILINE)
_MAY_BE_EDGE = re.compile(rb"\s*(?:[A-Za-z_]+%s\d+|\d+%s[A-Za-z_]+)\s*" % (_BETWEEN, _BETWEEN))
# How the files of other formats begin, after any comments.
_COMMENTS = rb"(?:[ \t\r]*\n|[#%].*\n|c(?: .*)?\n)*+\s*"
_OPENINGS = rb"p \w+ \d|\*\w|<|\{|\[\s*[\[{]|dl\b|(strict )?(di)?graph\b.*\s*[{\[]|nodedef>|leda\."
_HEADER = re.compile(rb"%s(?:%s)" % (_COMMENTS, _OPENINGS), re.IGNORECASE)


def is_other_format(printed: bytes) -> bool:
    return printed.startswith(b"%%MatrixMarket") or b"\0" in printed or bool(_HEADER.match(printed))


def without_log_lines(printed: bytes, n: int, program: str) -> tuple[bytes, list[str]]:
    r"""Return the edge list and the lines that were left out. Vertices with words for names are left alone.

    >>> without_log_lines(b"seed 1\n0 1\n1 2\nDone.\n", 3, "generator")
    (b'0 1\n1 2\n', ['seed 1', 'Done.'])
    """
    if not (log := [found[0] for found in _LOG_LINE.finditer(printed)]):
        return printed, []
    edges = 0
    vertices: set[bytes] = set()
    for edge in _EDGE.finditer(printed):
        edges += 1
        vertices.update(edge.groups())
    if edges <= len(log) and 2 * len(vertices) < n:
        return printed, []
    lines = [line.decode(errors="replace").strip() for line in log]
    doubtful = [text for text, line in zip(lines, log, strict=True) if _MAY_BE_EDGE.fullmatch(line)]
    if doubtful and len(vertices) < n:
        raise ExtvalError(
            f"{program} printed {quoted(doubtful[0])}, which may be an edge or a line of its log. "
            "Print the log on standard error or after #, or write the graph to {output}"
        )
    return _LOG_LINE.sub(b"", printed), lines
