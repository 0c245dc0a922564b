"""Headers that say that the two ends are different kinds of things, each with its own numbers."""

import re
from collections.abc import Sequence

import numpy as np

from extval_db.readers.network import Edges
from extval_db.readers.options import ReadOptions
from extval_db.readers.rivals import AmbiguousError
from extval_db.readers.tables import cells
from extval_db.readers.tables.ends.names import handles, words

_ID_SPACE = re.compile(r".*:(?:START|END)_ID\((.+)\)")  # Neo4j
_PEOPLE = "user customer author actor person student member reviewer player employee patient director developer voter"
_THINGS = (
    "item movie film product paper book song track artist course group tag event project repo repository team company "
    "business order article page gene disease drug club board word document doc plant pollinator venue game category"
)
_KINDS = dict.fromkeys(_PEOPLE.split(), "people") | {thing: thing for thing in _THINGS.split()}
_KINDS |= {"film": "movie", "article": "paper", "item": "product", "doc": "document", "repo": "repository"}


def settle_id_spaces(
    edges: Edges, names: Sequence[str], ends: tuple[int, int], first_rows: cells.Rows, options: ReadOptions
) -> None:
    if options.bipartite or max(ends) >= len(names):
        return
    spaces = [_ID_SPACE.fullmatch(names[end]) for end in ends]
    if spaces[0] and spaces[1]:
        edges.bipartite = spaces[0][1] != spaces[1][1]
    elif not options.columns and (doubt := _by_nouns(names, ends) or _by_types(names, ends, first_rows)):
        numbered = edges.pairs[edges.pairs.min(axis=1) >= 0]
        if np.isin(numbered[:, 0], numbered[:, 1]).any():
            raise AmbiguousError(
                f"{doubt}, but some numbers are in both columns",
                ("if each column has its own numbers", {"bipartite": True}),
                ("if a number means one vertex in both", {"columns": handles(ends, names)}),
            )


def _by_nouns(names: Sequence[str], ends: tuple[int, int]) -> str | None:
    first, second = ({_KINDS[word] for word in words(names[end]) if word in _KINDS} for end in ends)
    if first and second and first.isdisjoint(second):
        return f"{names[ends[0]]} and {names[ends[1]]} name different kinds of things"
    return None


def _by_types(names: Sequence[str], ends: tuple[int, int], first_rows: cells.Rows) -> str | None:
    """Look at columns such as source_type beside source_id."""
    split = [set(words(name)) for name in names[:200]]
    types = []
    for end in ends:
        stem = set(words(names[end])) - {"id", "index", "idx"}
        typed = [index for index, name in enumerate(split) if name in (stem | {"type"}, stem | {"kind"})]
        if not typed:
            return None
        types.append(typed[0])
    rows = [row for row in first_rows if len(row) > max(*ends, *types)]
    typed_ids = {(row[end], row[kind]) for row in rows for end, kind in zip(ends, types, strict=True)}
    first, second = (set(cells.column(rows, kind)) for kind in types)
    if first and second and first.isdisjoint(second) and len(first) == len(second) == 1:
        return f"{names[types[0]]} and {names[types[1]]} differ"
    if len({label for label, _ in typed_ids}) < len(typed_ids):
        raise AmbiguousError("one id stands for vertices of several types; join each id and its type into one label")
    return None
