"""RDF in N-Triples or N-Quads: an edge joins the subject and the object, unless that is a literal."""

import re

from extval_db.errors import InputError
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.limits import require_memory
from extval_db.readers.network import Edges

_RESOURCE = r"(<[^<>\s]*>|_:[^\s<]*[^\s<.])"
_STATEMENT = rf'{_RESOURCE}\s*<[^<>\s]*>\s*(?:{_RESOURCE}|".*)[^"\n]*\.[ \t]*(?:#.*)?'
_MEMORY_PER_BYTE = 6


def read_ntriples(content: Content) -> Edges:
    require_memory(_MEMORY_PER_BYTE * len(content.data))
    statement = re.compile(_STATEMENT)
    ends: list[str] = []
    literals = 0
    for number, line in enumerate(map(str.strip, content.data.decode().split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        if not (found := statement.fullmatch(line)):
            raise InputError("expected a subject, a predicate, an object and a full stop", line=number)
        ends += (found[1].strip("<>"), found[2].strip("<>")) if found[2] else ()
        literals += not found[2]
    edges = Edges.from_labels("ntriples", [], ends)
    if literals:
        edges.notes.append(f"statements whose object is a literal are no edges: {literals:,}")
    return edges


FORMATS = [
    Format(
        "ntriples",
        "RDF in N-Triples or N-Quads; a literal is no vertex",
        read_ntriples,
        endings=(".nt", ".nq"),
        signature=begins_with(_STATEMENT.encode() + rb"\r?\n"),
    )
]
