"""Trivial Graph Format: a line for each vertex, a line `#`, and a line for each edge. The id names the vertex."""

import re

from extval_db.errors import InputError
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format
from extval_db.readers.network import Edges
from extval_db.readers.text.fields import Dialect, split

_DIVIDER = re.compile(rb"\n[ \t]*#[ \t\r]*(?:\n|\Z)")


def read_tgf(content: Content) -> Edges:
    data = content.data
    if not (divider := _DIVIDER.search(data)):
        raise InputError("there is no line '#' between the vertices and the edges")
    nodes = split(data, Dialect(), (0,), end=divider.start())
    links = split(data, Dialect(), (0, 1), start=divider.end())
    links.require_width(2)
    edges = Edges.from_labels("tgf", *([*map(part.text, part.codes.tolist())] for part in (nodes, links)))
    edges.attributes = attributes.of_lines(data, Dialect(), divider.end(), names=("source", "target", "label"))
    return edges


def _attempt(content: Content) -> Edges | None:
    """An edge list with an empty comment does not list each vertex once above it."""
    data = content.data
    if data.find(b"#", content.body_start) < 0 or len(_DIVIDER.findall(data)) != 1 or data.lstrip().startswith(b"#"):
        return None
    if content.ending == ".tgf":
        return read_tgf(content)
    try:
        edges = read_tgf(content)
    except InputError:
        return None
    assert edges.nodes is not None
    declares_each_once = len(edges.nodes) == len(edges.texts) == len(set(edges.nodes))
    return edges if declares_each_once and len(edges.pairs) > 1 else None


FORMATS = [Format("tgf", "Trivial Graph Format", read_tgf, (".tgf",), attempt=_attempt)]
