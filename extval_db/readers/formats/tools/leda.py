"""LEDA: the types, the vertices and the edges, each list below its length. The number names the vertex."""

import re

from extval_db.errors import InputError
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.labels import numbered_pairs
from extval_db.readers.network import Edges
from extval_db.readers.text.fields import Dialect, split

_GAP = rb"(?:\s|#.*+)*+"
_VERTICES = re.compile(
    rb"LEDA\.GRAPH%b\S.*+%b(?P<edge_type>\S.*+)%b(?:(?P<direction>-[12])%b)?"
    rb"(?P<n>\d{1,18})(?:%b\|\{.*+)*+%b(?P<m>\d{1,18})[ \t\r]*(?:\n|\Z)" % ((_GAP,) * 6)
)


def read_leda(content: Content) -> Edges:
    if not (listed := _VERTICES.search(content.data)):
        raise InputError("the LEDA text has no list of vertices with the number of edges below it")
    n, m = int(listed["n"]), int(listed["m"])
    fields = split(content.data, Dialect(comments="#"), (0, 1), start=listed.end())
    if len(fields.widths) != m:
        raise InputError(f"it announces {m} edges and has {len(fields.widths)}")
    fields.require_width(2)
    edges = Edges("leda", numbered_pairs(fields, (n, n)), declared_vertices=n, directed=listed["direction"] == b"-1")
    if listed["edge_type"].strip() in (b"int", b"long", b"float", b"double"):
        bare = content.data.replace(b"|{", b"  ").replace(b"}|", b"  ")
        edges.attributes = attributes.of_lines(bare, Dialect(comments="#"), listed.end(), ends=range(3), weight=3)
    return edges


FORMATS = [Format("leda", "LEDA", read_leda, (".gw", ".lgr", ".leda"), signature=begins_with(rb"LEDA\.GRAPH"))]
