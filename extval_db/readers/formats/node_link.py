"""JSON: node-link (networkx, d3), adjacency, Cytoscape, JSON Graph Format, and bare lists of edges."""

import json
from typing import Any

from extval_db.errors import InputError
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables import columns

_EDGE_KEYS = ("links", "edges", "arcs", "relationships")
_NODE_KEYS = ("nodes", "vertices")
_ID_KEYS = ("id", "key", "name", "label")


def read_json(data: bytes, options: ReadOptions) -> Edges:
    document = _unwrap(_parse(data))
    if isinstance(document, list):
        return _from_lists([], document, options)
    if not isinstance(document, dict):
        raise NoGraphError("the JSON text is a single value, not a graph")
    parts = {key.strip().lower(): value for key, value in document.items()}
    nodes: Any = next((parts[key] for key in _NODE_KEYS if isinstance(parts.get(key), list | dict)), [])
    lists = [key for key in _EDGE_KEYS if isinstance(parts.get(key), list | dict) and parts[key]]
    if len(lists) > 1 and parts[lists[0]] != parts[lists[1]]:
        raise InputError(f"it has both {lists[0]!r} and {lists[1]!r}; keep one of them")
    if lists:
        links = parts[lists[0]]
        return _from_lists(list(nodes), list(links.values()) if isinstance(links, dict) else links, options)
    if isinstance(parts.get("adjacency"), list) and len(parts["adjacency"]) == len(nodes):
        return _from_neighbours(list(zip(map(_id, nodes), parts["adjacency"], strict=True)))
    if nodes:
        raise InputError("there is no edge: the JSON text has nodes but no 'links' or 'edges'")
    if document and all(isinstance(value, list | dict) for value in document.values()):
        listed = {str(v) for value in document.values() for v in value if not isinstance(v, list | dict)}
        if listed & document.keys():
            edges = _from_neighbours(list(document.items()))
            edges.notes.append("read as lists of neighbours")
            return edges
    raise NoGraphError("the JSON text has no list of 'links' or 'edges'")


def _parse(data: bytes) -> Any:
    # Numbers stay text, so that long ids are exact and 1.0 is treated as in any other format.
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, strict=False)
    text = data.decode()
    try:
        try:
            return decoder.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or "\n" in text[: error.pos].strip():
                raise
            return decoder.decode("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")  # JSON Lines
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is broken or cut short: {error.msg}", line=error.lineno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def _unwrap(document: Any) -> Any:
    while isinstance(document, dict) and not any(key in document for key in _EDGE_KEYS + _NODE_KEYS):
        inner = next((document[key] for key in ("elements", "graph", "graphs", "data") if document.get(key)), None)
        if inner is None:
            break
        if inner is document.get("graphs") and isinstance(inner, list):
            if len(inner) > 1:
                raise InputError(f"the JSON text holds {len(inner)} graphs, and a file must hold one")
            inner = inner[0]
        elif inner is document.get("elements") and isinstance(inner, list):
            inner = [item for item in inner if isinstance(item, dict) and "source" in _record(item)]
        document = inner
    return document


def _record(item: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape keeps everything one level down."""
    nested = isinstance(item.get("data"), dict) and not item.keys() & {"id", "source", "from"}
    return item["data"] if nested else item


def _id(node: Any) -> str | None:
    if isinstance(node, dict):
        node = next((_record(node)[key] for key in _ID_KEYS if key in _record(node)), None)
    return node if node is None or isinstance(node, str) else json.dumps(node).replace('"', "")


def _from_neighbours(lists: list[tuple[Any, Any]]) -> Edges:
    if not all(isinstance(neighbours, list | dict) for _, neighbours in lists):
        raise InputError("the neighbours of a node are not a list")
    ends = [end for node, neighbours in lists for neighbour in neighbours for end in (node, _id(neighbour))]
    return _edges([node for node, _ in lists], ends)


def _from_lists(nodes: list[Any], links: list[Any], options: ReadOptions) -> Edges:
    if links and all(isinstance(link, dict) for link in links):
        links = list(map(_record, links))
        names = list(dict.fromkeys(key for link in links[:100] for key in link))
        chosen = columns.chosen_ends(options.columns, names) if options.columns else columns.named_ends(names)
        if not chosen or max(chosen) >= len(names):
            kind = InputError if nodes else NoGraphError
            raise kind(f"no two keys of {', '.join(names[:12])} name the ends of an edge; pass --columns A,B")
        ends = [_id(link.get(names[end])) for link in links for end in chosen]
    elif links and all(isinstance(link, list) and len(link) > 1 for link in links):
        if not options.columns and any(len(link) > 3 or (len(link) == 3 == len(links) and not nodes) for link in links):
            raise NoGraphError("the inner lists are longer than edges; if they are edges, pass --columns 1,2")
        chosen = columns.chosen_ends(options.columns, []) if options.columns else (0, 1)
        ends = [_id(link[end]) if end < len(link) else None for link in links for end in chosen]
    else:
        raise (InputError if nodes else NoGraphError)(
            "the JSON list holds neither pairs nor objects with a source and a target"
        )
    ids = list(map(_id, nodes))
    if None in ids or (set(ends).isdisjoint(ids) and set(ends) <= set(map(str, range(len(ids))))):
        ids = list(map(str, range(len(ids))))  # d3's older form refers to nodes by position
    return _edges(ids, ends)


def _edges(nodes: list[str | None], ends: list[str | None]) -> Edges:
    if None in ends:
        raise InputError(f"edge {ends.index(None) // 2 + 1} lacks its source or target")
    return Edges.from_labels("json", nodes, ends)
