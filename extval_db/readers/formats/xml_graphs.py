"""GraphML, GEXF and their relatives, which all have `node` and `edge` elements. The id names the vertex."""

import re
from xml.parsers import expat

from extval_db.errors import InputError
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions

_FORMAT_OF_ROOT = {"graphml": "graphml", "gexf": "gexf", "graph": "xgmml", "gxl": "gxl"}
_FOREIGN_CONTENT = {"data", "default", "desc", "attvalues", "meta"}


class _Collector:
    def __init__(self) -> None:
        self.format = ""
        self.nodes: list[str] = []
        self.ends: list[str] = []
        self.depth = 0
        self.foreign_depth = 0  # of the element whose content is being passed over
        self.graphs = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.foreign_depth:
            return
        tag = tag.rpartition(":")[2].lower()
        if self.depth == 1:
            if tag not in _FORMAT_OF_ROOT:
                raise NoGraphError(f"it is an XML document of the kind <{tag[:40]}>, not GraphML or GEXF")
            self.format = _FORMAT_OF_ROOT[tag]
        elif tag == "edge":
            ends = attributes.get("source", attributes.get("from")), attributes.get("target", attributes.get("to"))
            if ends[0] is None or ends[1] is None:
                raise InputError("an edge lacks its source or target")
            self.ends += ends[0], ends[1]
        elif tag == "node" and "id" in attributes:
            self.nodes.append(attributes["id"])
        elif tag in _FOREIGN_CONTENT:
            self.foreign_depth = self.depth
        elif tag == "hyperedge":
            raise InputError("it has a hyperedge, and only edges with two ends can be read")
        elif tag == "graph" and self.depth == 2:
            self.graphs += 1
            if self.graphs > 1:
                raise InputError("a second graph begins here; save each in a file of its own")

    def end(self, tag: str) -> None:
        if self.depth == self.foreign_depth:
            self.foreign_depth = 0
        self.depth -= 1


def _refuse_entity(name: str, *details: object) -> None:
    raise InputError(f"it declares the XML entity {name[:40]!r}; entities are neither fetched nor expanded")


def read_xml(data: bytes, options: ReadOptions) -> Edges:
    collector = _Collector()
    parser = expat.ParserCreate("utf-8")  # the text is decoded already, whatever it declares
    parser.StartElementHandler = collector.start
    parser.EndElementHandler = collector.end
    parser.EntityDeclHandler = _refuse_entity
    # Blank lines before the declaration are harmless, but not well-formed.
    data = re.sub(rb"\A(\s+)(<\?xml[^>]*>)", rb"\2\1", data, count=1)
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise InputError(
            f"the XML is broken or cut short: {expat.ErrorString(error.code)}", line=error.lineno
        ) from None
    except InputError as error:
        error.line = None if isinstance(error, NoGraphError) else parser.CurrentLineNumber
        raise
    return Edges.from_labels(collector.format, collector.nodes, collector.ends)
