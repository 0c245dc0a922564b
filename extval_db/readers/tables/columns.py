"""Which two columns of a table hold the ends of the edges."""

import itertools
import re
from collections.abc import Sequence

from extval_db.errors import InputError
from extval_db.readers.labels import NUMBER, as_integer
from extval_db.readers.network import NoGraphError

Rows = Sequence[Sequence[str]]


def _word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# In order of preference: Gephi, for one, has start and end times beside source and target.
_SURE_ROLES = [
    (_word_set("source src from sources"), _word_set("target dst dest destination to tgt trg sink targets")),
    (_word_set("sender origin orig"), _word_set("receiver recipient destination dest target")),
]
_LIKELY_ROLES = [
    (_word_set(first), _word_set(second))
    for first, second in [
        ("quelle von origen origine", "ziel nach destino cible"), ("ego", "alter"), ("citing", "cited"),
        ("follower", "followee followed"), ("parent", "child"), ("tail", "head"), ("subject", "object"), ("u", "v"),
        ("i", "j"), ("row", "col column"), ("1", "2"), ("a", "b"), ("start", "end"), ("left", "right"),
    ]
]  # fmt: skip
_ID_WORDS = _word_set("id ids node vertex idx index")
ROW_NUMBERS = _word_set("id index idx nr no num number row key unnamed edge link eid fid rowid")
_ATTRIBUTES = _word_set(
    "weight weights w wt value val score rating count freq frequency strength cost length distance dist capacity "
    "amount sign prob probability time timestamp ts t date datetime year month day duration type kind category class "
    "label labels group community cluster color colour relation relationship interaction directed direction comment "
    "note notes description x y z lat lon lng latitude longitude pos port feature features attribute degree size age "
    "gender sex"
)


def words(name: str) -> list[str]:
    """Split a column name.

    >>> words("FromNodeId"), words("node_1")
    (['from', 'node', 'id'], ['node', '1'])
    """
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def named_ends(names: Sequence[str], sure: bool = False) -> tuple[int, int] | None:
    """Return the two columns whose names make a pair, such as from_id and to_id."""
    split = [words(name) for name in names[:200]]
    for firsts, seconds in _SURE_ROLES if sure else _SURE_ROLES + _LIKELY_ROLES:
        found = []
        for a, b in itertools.product(
            *([i for i, name in enumerate(split) if role & set(name)] for role in (firsts, seconds))
        ):
            rest, other = set(split[a]) - firsts, set(split[b]) - seconds
            if a == b or (rest | other) & (_ATTRIBUTES - {"label"}) or (not rest and firsts == {"1"}):
                continue
            if rest - _ID_WORDS == other - _ID_WORDS:
                found.append((len(rest - _ID_WORDS), rest != other, a, b))
            elif not sure and firsts is _SURE_ROLES[0][0]:
                found.append((len(rest | other) + 100, True, a, b))
        if found:
            return min(found)[2:]
    return None


def is_attribute(name: str) -> bool:
    return bool(_ATTRIBUTES & set(words(name)[-1:]))


def is_row_number(name: str) -> bool:
    return set(words(name)) <= ROW_NUMBERS or words(name)[0] == "unnamed"


def column(rows: Rows, index: int) -> list[str]:
    return [row[index] for row in rows if index < len(row) and row[index]]


def overlap(rows: Rows, a: int, b: int) -> float:
    """Return the share of two columns' values that both have."""
    first, second = set(column(rows, a)), set(column(rows, b))
    return len(first & second) / max(len(first | second), 1)


def counts_rows(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and any(list(cells) == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def is_fraction(text: str) -> bool:
    return bool(NUMBER.fullmatch(text)) and as_integer(text) is None


def chosen_ends(wanted: tuple[str, str], names: Sequence[str]) -> tuple[int, int]:
    """Resolve --columns. A header name wins over a position."""
    found = []
    folded = [name.casefold() for name in names]
    for name in wanted:
        if name in names or name.casefold() in folded:
            found.append(names.index(name) if name in names else folded.index(name.casefold()))
        elif name.isdecimal() and len(name) < 7 and int(name) > 0:
            found.append(int(name) - 1)
        else:
            known = (
                f"the header has {', '.join(names[:20])}" if names else "there is no header, and positions count from 1"
            )
            raise InputError(f"--columns names {name!r}, but {known}")
    if found[0] == found[1]:
        raise InputError("--columns names one column twice")
    return found[0], found[1]


def guessed_ends(names: Sequence[str], rows: Rows) -> tuple[int, int]:
    """Choose by elimination, under a header that names no pair."""
    first = column(rows, 0)
    one_row_each = len(set(first)) == len(first)
    roles = {word for pair in _SURE_ROLES for role in pair for word in role}
    lone_end = any(set(words(name)) & roles for name in names)  # its partner is missing
    if len(names) == 2:
        if lone_end and any(is_attribute(name) or is_row_number(name) for name in names):
            raise (NoGraphError if one_row_each else InputError)(_unclear(names))
        if not (one_row_each and is_attribute(names[1]) and not is_attribute(names[0])):
            return 0, 1
        candidates = []
    else:
        candidates = [
            index
            for index, name in enumerate(names[:200])
            if not is_attribute(name)
            and column(rows, index)
            and not any(map(is_fraction, column(rows, index)))
            and not (index == 0 and one_row_each and (is_row_number(name) or (counts_rows(first) and len(rows) > 9)))
        ]
    if len(candidates) > 2:
        candidates = [index for index in candidates if len(set(column(rows, index))) > 1] or candidates
    lists_vertices = one_row_each and is_row_number(names[0])
    if len(candidates) == 2 and not (lists_vertices and not overlap(rows, *candidates)):
        return candidates[0], candidates[1]
    linked = [(a, b) for a, b in itertools.combinations(candidates[:12], 2) if overlap(rows, a, b)]
    if len(linked) == 1 or (linked and linked[0] == (0, 1)):
        return linked[0]
    raise (NoGraphError if one_row_each or len(candidates) < 2 else InputError)(_unclear(names))


def _unclear(names: Sequence[str]) -> str:
    return f"the header ({', '.join(names[:12])}) does not show which two columns hold the edges; pass --columns A,B"
