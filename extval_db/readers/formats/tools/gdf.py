"""GDF, of GUESS and Gephi: a table below `nodedef>` and one below `edgedef>`. The name column names the vertex."""

import re

from extval_db.errors import InputError
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.text.fields import Dialect, split

_HEADING = re.compile(rb"(?im)^[ \t]*(node|edge)def>(.*)")


def read_gdf(content: Content) -> Edges:
    data = content.data
    headings = list(_HEADING.finditer(data))
    found: dict[bytes, list[str]] = {}
    for heading, end in zip(headings, [*(later.start() for later in headings[1:]), len(data)], strict=False):
        kind = heading[1].lower()
        names = [b"".join(column.lower().split()[:1]) for column in heading[2].split(b",")]
        wanted = [b"name"] if kind == b"node" else [b"node1", b"node2"]
        columns = [names.index(name) if name in names else index for index, name in enumerate(wanted)]
        quote = "'" if re.compile(rb"(?m)(?:^|,)[ \t]*'").search(data, heading.end(), end) else '"'
        fields = split(data, Dialect(",", spaced_comments="#", quote=quote), columns, start=heading.end(), end=end)
        fields.require_width(max(columns) + 1)
        found.setdefault(kind, []).extend(fields.text(code).strip("\"'") for code in fields.codes.tolist())
    if b"edge" not in found:
        raise (NoGraphError if found else InputError)("there is no line that begins with 'edgedef>'")
    return Edges.from_labels("gdf", found.get(b"node", []), found[b"edge"])


FORMATS = [Format("gdf", "GDF", read_gdf, (".gdf",), signature=begins_with(rb"(?i)(?:node|edge)def>"))]
