"""GraphML, GEXF and their relatives, which all have `node` and `edge` elements. The id names the vertex."""

import re
from array import array
from collections.abc import Iterator
from xml.parsers import expat

from extval_db.errors import InputError
from extval_db.extras import NEEDS
from extval_db.handover import HandOver
from extval_db.readers.attributes import Records, declared_directions
from extval_db.readers.format import Content, Format, begins_with
from extval_db.readers.limits import require_memory
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.text import writing

_FORMAT_OF_ROOT = {"graphml": "graphml", "gexf": "gexf", "graph": "xgmml", "gxl": "gxl"}
_FOREIGN_CONTENT = {"data", "default", "desc", "meta"}
_SIGNATURE = rb"<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?(?:graphml|gexf|gxl|graph)[\s>])|<\w+[^<>]*>\s*<\w+[^<>]*>[^<>]*</"
_GRAPH_DIRECTION = ("edgedefault", "defaultedgetype", "edgemode", "directed")
_EDGE_DIRECTION = ("directed", "type", "isdirected")
_IS_ARC = dict.fromkeys(["directed", "defaultdirected", "true", "1"], True)
_IS_ARC |= dict.fromkeys(["undirected", "defaultundirected", "mutual", "false", "0"], False)
_MEMORY_PER_EDGE = 200
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans({character: f"&#{ord(character)};" for character in '&<>"\t\n\r'})


class _Collector:
    def __init__(self, parser: expat.XMLParserType, records: Records) -> None:
        self.parser, self.records = parser, records
        self.format = ""
        self.nodes: list[str] = []
        self.ends: list[str] = []
        self.depth = 0
        self.foreign_depth = 0  # of the element whose content is being passed over
        self.graphs = 0
        self.directed = False
        self.are_arcs = array("b")
        self.lines = array("i")  # of each edge
        self.edge_depth = 0  # of the open edge
        self.titles: dict[str, str] = {}  # of the declared attributes of edges, by their ids
        self.declares_for_edges = True
        self.side_key: str | None = None  # of the attribute with which networkx or igraph marks the two sides
        self.sides: dict[str, list[str]] = {}  # its text, by node
        self.declared: str | None = None  # the attribute whose declaration is open
        self.reading: tuple[str, int, list[str]] | None = None  # the attribute whose text comes, its depth, the text

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.foreign_depth:
            return
        tag = tag.rpartition(":")[2].lower()
        if self.edge_depth:
            self.start_value(tag, attributes)
        elif tag in ("key", "attribute", "attributes", "default"):
            self.start_declaration(tag, attributes)
        elif tag == "data" and self.nodes and attributes.get("key", "") == self.side_key:
            self.reading = "", self.depth, self.sides.setdefault(self.nodes[-1], [])
            self.parser.CharacterDataHandler = self.reading[2].append
        elif tag == "attvalue" and self.nodes and attributes.get("for", "") == self.side_key:
            self.sides[self.nodes[-1]] = [attributes.get("value", "")]
        elif tag == "graph" and not self.lines:
            self.directed = _is_arc(attributes, _GRAPH_DIRECTION, self.directed)
        if self.depth == 1:
            if tag not in _FORMAT_OF_ROOT:
                raise NoGraphError(f"it is an XML document of the kind <{tag[:40]}>, not GraphML or GEXF")
            self.format = _FORMAT_OF_ROOT[tag]
        elif tag == "edge":
            ends = attributes.get("source", attributes.get("from")), attributes.get("target", attributes.get("to"))
            if ends[0] is None or ends[1] is None:
                raise InputError("an edge lacks its source or target")
            self.ends += ends[0], ends[1]
            if "weight" in attributes:
                self.records.add(len(self.lines), {"weight": attributes["weight"]})
            is_bare = len(attributes) == 2
            self.are_arcs.append(self.directed if is_bare else _is_arc(attributes, _EDGE_DIRECTION, self.directed))
            self.lines.append(self.parser.CurrentLineNumber)
            self.edge_depth = self.depth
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

    def start_declaration(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "attributes":
            self.declares_for_edges = attributes.get("class") == "edge"
        elif tag == "default":
            if self.declared:
                self.read_text(self.declared)
        elif self.declares_for_edges and attributes.get("for", "all") in ("edge", "all") and "id" in attributes:
            key = attributes["id"]
            self.declared = self.titles[key] = attributes.get("attr.name", attributes.get("title", key))
        else:
            self.declared = None
            name = attributes.get("attr.name", attributes.get("title"))
            if name == "bipartite" or (name, attributes.get("attr.type"), self.side_key) == ("type", "boolean", None):
                self.side_key = attributes.get("id")

    def start_value(self, tag: str, attributes: dict[str, str]) -> None:
        """GraphML and GXL have a value as text, and GEXF and XGMML in the tag."""
        key = next((attributes[name] for name in ("key", "for", "name", "id") if name in attributes), None)
        if tag not in ("data", "attr", "attvalue", "att") or key is None:
            return
        edge, name = len(self.lines) - 1, self.titles.get(key, key)
        if "value" in attributes:
            self.records.add(edge, {name: attributes["value"]})
        elif self.records.wants(edge, name):
            self.read_text(name)

    def read_text(self, name: str) -> None:
        self.reading = name, self.depth, []
        self.parser.CharacterDataHandler = self.reading[2].append

    def end(self, tag: str) -> None:
        if self.reading and self.reading[1] == self.depth:
            name, text = self.reading[0], "".join(self.reading[2]).strip()
            if self.edge_depth:
                self.records.add(len(self.lines) - 1, {name: text})
            elif name:
                self.records.defaults[name] = text
            self.reading = self.parser.CharacterDataHandler = None
        if self.depth == self.edge_depth:
            self.edge_depth = 0
        if self.depth == self.foreign_depth:
            self.foreign_depth = 0
        self.depth -= 1


def _is_arc(attributes: dict[str, str], keys: tuple[str, ...], default: bool) -> bool:
    for key in keys:
        if key in attributes:
            return _IS_ARC.get(attributes[key].lower(), default)
    return default


def _refuse_entity(name: str, *details: object) -> None:
    raise InputError(f"it declares the XML entity {name[:40]!r}; entities are neither fetched nor expanded")


def read_xml(content: Content) -> Edges:
    data = content.data
    require_memory(len(data) + _MEMORY_PER_EDGE * data.count(b"edge "))
    parser = expat.ParserCreate("utf-8")  # the text is decoded already, whatever it declares
    records = Records(content.options)
    collector = _Collector(parser, records)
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
    finally:
        parser.StartElementHandler = parser.EndElementHandler = None  # else the two would keep each other alive
    edges = Edges.from_labels(collector.format, collector.nodes, collector.ends)
    if collector.format == "gexf":
        records.defaults.setdefault("weight", 1)
    edges.attributes = records.attributes(len(collector.lines), collector.lines)
    edges.directed = declared_directions(collector.are_arcs)
    if collector.sides and edges.nodes is not None:
        marks = ("".join(collector.sides.get(node, ())).strip().lower() for node in collector.nodes)
        edges.right = edges.nodes[[mark in ("1", "true") for mark in marks]]
    return edges


def _write_graphml(given: HandOver, labels: list[str] | None) -> Iterator[str]:
    graph, weights, sides = given.graph, given.extras.weights, given.extras.sides
    labels = labels or writing.numbers(graph, 0)
    escaped = [_NOT_IN_XML.sub("\ufffd", label).translate(_ESCAPES) for label in labels]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    if len(set(escaped)) == graph.n and not writing.looks_numeric(labels) and not any(map(_NOT_IN_XML.search, labels)):
        ids = escaped
        contents = [""] * graph.n
    else:  # as ids, these labels would merge or reorder the vertices
        ids = writing.numbers(graph, 0)
        yield '<key id="label" for="node" attr.name="label" attr.type="string"/>\n'
        contents = [f'<data key="label">{label}</data>' for label in escaped]
    if sides is not None:  # as networkx marks them
        yield '<key id="bipartite" for="node" attr.name="bipartite" attr.type="int"/>\n'
        marks = sides.astype(int).tolist()
        contents = [f'{text}<data key="bipartite">{side}</data>' for text, side in zip(contents, marks, strict=True)]
    if weights is not None:
        yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n'
    yield f'<graph edgedefault="{"directed" if given.is_directed else "undirected"}">\n'
    yield "".join(
        f'<node id="{name}">{text}</node>\n' if text else f'<node id="{name}"/>\n'
        for name, text in zip(ids, contents, strict=True)
    )
    edge = '<edge source="{}" target="{}"'
    with_weight = edge + '><data key="weight">{}</data></edge>\n'
    yield from writing.weighted_lines(given.pairs, weights, ids, edge + "/>\n", with_weight)
    yield "</graph>\n</graphml>\n"


FORMATS = [
    Format(
        "graphml",
        "GraphML, XGMML and GXL, without hyperedges",
        read_xml,
        endings=(".graphml", ".graphmlz", ".xgmml", ".gxl", ".xml"),
        aliases=("xgmml", "gxl"),
        signature=begins_with(_SIGNATURE),
        write=_write_graphml,
        holds=NEEDS,
        has_lines=False,
    ),
    Format("gexf", "GEXF", read_xml, (".gexf",), has_lines=False),
]
