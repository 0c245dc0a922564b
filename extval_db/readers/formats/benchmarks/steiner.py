"""SteinLib and PACE's Steiner tree files: `SECTION Graph` has the sizes and the `E` or `A` lines."""

import re

from extval_db.errors import InputError
from extval_db.readers import attributes
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.labels import numbered_pairs
from extval_db.readers.limits import check_vertices
from extval_db.readers.network import Edges
from extval_db.readers.text.fields import Dialect, split

_SIGNATURE = rb"(?i)33D32945|SECTION[ \t]+(?:Graph|Comments?)[ \t\r]*\n"
_SIZES = re.compile(rb"(?im)^[ \t]*SECTION[ \t]+Graph\s+Nodes[ \t]+(\d{1,18})\s+(?:Edges|Arcs)[ \t]+(\d{1,18})")
_END = re.compile(rb"(?im)^[ \t]*END\b")


def read_steiner(content: Content) -> Edges:
    data = content.data
    if not (sizes := _SIZES.search(data)):
        raise InputError("there is no 'SECTION Graph' that begins with the numbers of nodes and edges")
    if not (end := _END.search(data, sizes.end())):
        raise InputError("the section with the graph has no END, so the file is cut short")
    n, m = int(sizes[1]), int(sizes[2])
    check_vertices(n, content.options.limits)
    dialect = Dialect(comments="#")
    fields = split(data, dialect, (1, 2), start=sizes.end(), end=end.start())
    fields.require_width(3)
    if len(fields.widths) != m:
        raise InputError(f"the section says {m} edges and has {len(fields.widths)}")
    edges = Edges("stp", numbered_pairs(fields, (n, n)), declared_vertices=n)
    marks = split(data, dialect, (0,), start=sizes.end(), end=end.start())
    edges.directed = attributes.declared_directions([marks.text(code) in ("a", "A") for code in marks.codes.tolist()])
    if fields.widths.max(initial=0) > 3:
        edges.attributes = attributes.of_lines(data, dialect, sizes.end(), end.start(), ends=range(3), weight=3)
    return edges


FORMATS = [
    Format(
        "stp",
        "SteinLib, and PACE's Steiner tree files",
        read_steiner,
        endings=(".stp",),
        aliases=("steinlib",),
        signature=begins_with(_SIGNATURE),
    )
]
