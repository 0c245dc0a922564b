"""networkx's multiline adjacency lists: `vertex count`, then that many lines of `neighbour {attributes}`."""

import re

from extval_db.errors import InputError
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.network import Edges

_SIGNATURE = rb"(?:[^{\n]+[ \t,;]0\r?\n)*[^{\n]+[ \t,;][1-9]\d*\r?\n[^{\n]+[ \t,;]\{.*\}\r?\n"
_VERTEX = re.compile(r"([^{]+)[ \t,;](\d{1,18})")
_NEIGHBOUR = re.compile(r"([^{]+)[ \t,;]\{.*\}")


def read_multiline_lists(content: Content) -> Edges:
    nodes: list[str] = []
    ends: list[str] = []
    printed: dict[int, str] = {}  # the attributes of each edge, by line
    missing = 0
    first_line = content.data.count(b"\n", 0, content.body_start) + 1
    for number, line in enumerate(content.data[content.body_start :].decode().split("\n"), first_line):
        if not line.strip():
            continue
        found = (_NEIGHBOUR if missing else _VERTEX).fullmatch(line.strip())
        if not found:
            expected = "a neighbour and its attributes" if missing else "a vertex and the number of its neighbours"
            raise InputError(f"expected {expected}", line=number)
        if missing:
            ends += nodes[-1], found[1]
            printed[number] = line
            missing -= 1
        else:
            nodes.append(found[1])
            missing = int(found[2])
    if missing:
        raise InputError("the last list of neighbours is cut short")
    edges = Edges.from_labels("multiline-adjlist", nodes, ends)
    records = map(attributes.printed_items, printed.values())
    edges.attributes = attributes.of_records(records, content.options, list(printed))
    return edges


FORMATS = [
    Format(
        "multiline-adjlist",
        "networkx's multiline adjacency lists",
        read_multiline_lists,
        signature=begins_with(_SIGNATURE),
    )
]
