"""What the names in a header say about the columns."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from extval_db.errors import InputError
from extval_db.support.hints import option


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
        ("i", "j"), ("row rows", "col cols column"), ("bait", "prey"), ("caller", "callee"), ("regulator tf", "target"),
        ("init", "term"), ("1", "2"), ("0", "1"), ("a", "b"), ("start", "end"), ("left", "right"),
        ("x", "y"),
    ]
]  # fmt: skip
_ID_WORDS = _word_set("id ids node vertex idx index")
_ROW_NUMBERS = _word_set("id index idx nr no num number row key unnamed edge link eid fid rowid")
_ATTRIBUTES = _word_set(
    "weight weights w wt value val score rating count freq frequency strength cost length distance dist capacity "
    "amount sign prob probability time timestamp ts t date datetime year month day duration type kind category class "
    "label labels group community cluster color colour relation relationship interaction directed direction comment "
    "note notes description x y z lat lon lng latitude longitude pos port feature features attribute degree size age "
    "gender sex"
)
_PEOPLE = "user customer author actor person student member reviewer player employee patient director developer voter"
_THINGS = (
    "item movie film product paper book song track artist course group tag event project repo repository team company "
    "business order article page gene disease drug club board word document doc plant pollinator venue game category"
)
_KINDS = dict.fromkeys(_PEOPLE.split(), "people") | {thing: thing for thing in _THINGS.split()}
_KINDS |= {"film": "movie", "article": "paper", "item": "product", "doc": "document", "repo": "repository"}
# What R, DuckDB, Spark, MATLAB, Excel and pandas call a column that has no name.
_POSITIONAL = re.compile(r"(?i)(v|x|var|col|column|spalte|_?c|f|field|level|\.\.\.)?[ _]?\d+")


@dataclass(frozen=True)
class NamedPair:
    ends: tuple[int, int]
    role: int  # pairs such as from_id, to_id and from_name, to_name have the same
    is_sure: bool  # such as source and target, or node1 and node2
    is_plain: bool  # no word but "id" or "node" qualifies the names


def words(name: str) -> list[str]:
    """Split a column name.

    >>> words("FromNodeId"), words("node_1")
    (['from', 'node', 'id'], ['node', '1'])
    """
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def named_pairs(names: Sequence[str], sure: bool = False) -> list[NamedPair]:
    """Return the columns whose names make a pair, such as from_id and to_id, the likeliest first."""
    split = [set(words(name)) for name in names[:200]]
    found = []
    for role, (firsts, seconds) in enumerate(_SURE_ROLES if sure else _SURE_ROLES + _LIKELY_ROLES):
        lefts = [index for index, name in enumerate(split) if name & firsts]
        rights = [index for index, name in enumerate(split) if name & seconds]
        for a, b in itertools.product(lefts, rights):
            rest, other = split[a] - firsts, split[b] - seconds
            is_series = firsts == {"1"} and (rest | {"0"} in split or rest | {"3"} in split)
            is_series |= firsts == {"0"} and (rest | {"2"} in split or is_positional(names[a]))
            is_bare = not rest and firsts & {"0", "1", "x"}
            if a == b or is_series or is_bare or (rest | other) & (_ATTRIBUTES - {"label"}):
                continue
            qualifiers = rest - _ID_WORDS
            are_alike = qualifiers == other - _ID_WORDS
            if are_alike or (role == 0 and not sure):
                is_sure = role < len(_SURE_ROLES) or bool(rest & {"node", "vertex"})
                rank = role, not are_alike, len((rest | other) - _ID_WORDS), rest != other, b != a + 1
                found.append((rank, NamedPair((a, b), role, is_sure, is_plain=are_alike and not qualifiers)))
    return [pair for _, pair in sorted(found, key=lambda ranked: ranked[0])]


def named_ends(names: Sequence[str], sure: bool = False) -> tuple[int, int] | None:
    return next((pair.ends for pair in named_pairs(names, sure)), None)


def names_an_end(name: str) -> bool:
    return any(set(words(name)) & side for role in _SURE_ROLES for side in role)


def is_attribute(name: str) -> bool:
    parts = words(name)
    if len(parts) > 1 and parts[-1] in ("x", "y"):  # pandas marks the two sides of a merge so
        parts.pop()
    return bool(_ATTRIBUTES & set(parts[-1:]))


def is_row_number(name: str) -> bool:
    return set(words(name)) <= _ROW_NUMBERS or words(name)[0] == "unnamed"


def is_index(name: str) -> bool:
    """Whether the column is the index of a data frame, which its user never chose to have."""
    return bool(re.fullmatch(r"|Unnamed: [\d.]+|index|__index_level_\d__|X(\.\d)?|\.\.\.1|row\.names|rowid", name))


def is_positional(name: str) -> bool:
    return bool(_POSITIONAL.fullmatch(name))


def kinds(name: str) -> set[str]:
    """Return the kinds of things that a name speaks of, such as people for user_id."""
    return {_KINDS[word] for word in words(name) if word in _KINDS}


def type_column(name: str, names: Sequence[str]) -> int | None:
    """Find source_type beside source_id."""
    stem = set(words(name)) - {"id", "index", "idx"}
    wanted = stem | {"type"}, stem | {"kind"}
    return next((index for index, other in enumerate(names[:200]) if set(words(other)) in wanted), None)


def chosen_ends(wanted: tuple[str, str], names: Sequence[str]) -> tuple[int, int]:
    """Resolve the columns that the user chose. A header name wins over a position."""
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
            raise InputError(f"{option('columns')} names {name!r}, but {known}")
    if found[0] == found[1]:
        raise InputError(f"{option('columns')} names one column twice")
    return found[0], found[1]


def handles(ends: tuple[int, int], names: Sequence[str]) -> tuple[str, str]:
    """Return what `chosen_ends` resolves to these columns."""

    def handle(index: int) -> str:
        name = names[index] if index < len(names) else ""
        is_plain = name.strip() and "," not in name and not any(map(str.isdecimal, names))
        return name if is_plain and names.index(name) == index else str(index + 1)

    return handle(ends[0]), handle(ends[1])
