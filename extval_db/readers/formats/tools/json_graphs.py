"""JSON: node-link (networkx, d3), Cytoscape, JSON Graph Format, lists of neighbours, and tables in any orientation."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from extval_db.errors import InputError
from extval_db.readers import attributes
from extval_db.readers.arrays import is_named_like_edges
from extval_db.readers.format import Content, Format
from extval_db.readers.limits import require_memory
from extval_db.readers.network import Edges, NoGraphError
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables.cells import is_number
from extval_db.readers.tables.ends.names import chosen_ends, named_ends, named_pairs
from extval_db.readers.tables.table import as_csv, read_cells
from extval_db.readers.text.json_text import as_table, label_of, parse_json, record_of
from extval_db.support.hints import option

_NODE_KEYS = ("nodes", "vertices", "items")
_EDGE_KEYS = ("links", "edges", "arcs", "relationships")
_MATRIX_KEYS = ("adjacency", "adj", "matrix", "adjacency_matrix", "adjacency_list", "adjlist")
_WRAPPERS = ("elements", "graph", "graphs", "network", "data")
_NEIGHBOUR_KEYS = ("neighbors", "neighbours", "adjacencies", "imports", "friends", "connections", "targets")
_NESTED_KEYS = ("attributes", "metadata", "properties")
_SIGNATURE = rb'\{\s*["}]|\[\s*[\[{]|\[\s*\]\s*\Z'
_PRINTED_ARRAY = rb"\[\[ *[\d.]+ +\d"  # by NumPy, without commas
_MEMORY_PER_BYTE = 12


def read_json(content: Content) -> Edges:
    require_memory(_MEMORY_PER_BYTE * len(content.data))
    outermost = parse_json(content.data)
    document = _unwrap(outermost)
    edges = _from_document(document, content.options)
    if edges.directed is False:
        edges.directed = _says_directed(document) or _says_directed(outermost)
    return edges


def _says_directed(document: Any) -> bool:
    """Graphology says it among its options."""
    if not isinstance(document, dict):
        return False
    settings = document.get("options")
    is_typed = isinstance(settings, dict) and settings.get("type") == "directed"
    return is_typed or document.get("directed") in (True, "true", "True", "1")


def _from_document(document: Any, options: ReadOptions) -> Edges:
    if not isinstance(document, list | dict):
        raise NoGraphError("the JSON text is a single value, not a graph")
    if isinstance(document, list):
        return _from_links([], document, options)
    parts = {key.strip().lower(): value for key, value in document.items() if isinstance(value, list | dict)}
    nodes = list(next((parts[key] for key in _NODE_KEYS if key in parts), []))
    lists = [key for key in parts if parts[key] and _names_edges(key)]
    if _are_vertices(document, [*lists, *_NODE_KEYS, *_MATRIX_KEYS]):
        return _from_mapping(document, options)
    if len(lists) > 1 and parts[lists[0]] != parts[lists[1]]:
        raise InputError(f"it has both {lists[0]!r} and {lists[1]!r}; keep one of them")
    if lists:
        return _from_links(nodes, parts[lists[0]], options)
    if matrix := next((parts[key] for key in _MATRIX_KEYS if key in parts), None):
        return _from_adjacency(nodes, matrix, options)
    if nodes and all(isinstance(node, dict) for node in nodes):
        return _from_links([], nodes, options)
    if nodes:
        raise InputError("there is no edge: the JSON text has nodes but no 'links' or 'edges'")
    return _from_mapping(document, options)


def _are_vertices(document: dict[str, Any], keys: Sequence[str]) -> bool:
    """In a network of words, "links" is a key like any other, and some vertex has it as a neighbour."""
    return len(document) > 20 and any(
        key in value for key in keys if key in document for value in document.values() if isinstance(value, list | dict)
    )


def _unwrap(document: Any) -> Any:
    while isinstance(document, dict) and not document.keys() & {*_EDGE_KEYS, *_NODE_KEYS, "columns"}:
        key = next((key for key in _WRAPPERS if document.get(key) and isinstance(document[key], list | dict)), None)
        if key is None or len(document) > 20 or "schema" in document:
            break
        document = document[key]
        if key == "graphs" and isinstance(document, list):
            if len(document) > 1:
                raise InputError(f"the JSON text holds {len(document)} graphs, and a file must hold one")
            document = document[0]
    return document


def _from_adjacency(nodes: list[Any], lists: Any, options: ReadOptions) -> Edges:
    if isinstance(lists, dict):
        return _from_mapping(lists, options)
    if len(lists) == len(nodes) and any(
        isinstance(item, dict) for row in lists if isinstance(row, list) for item in row
    ):
        return _from_neighbours(list(zip(map(label_of, nodes), lists, strict=True)), options)
    return _from_links([], lists, options)


def _from_mapping(document: dict[str, Any], options: ReadOptions) -> Edges:
    """Read a table, a matrix with labels, or the neighbours of each key."""
    if table := as_table(document):
        return read_cells("json", as_csv(table), options, header=True)
    if all(isinstance(value, dict) for value in document.values()) and _are_all_pairs(
        sum(map(len, document.values())), len(document)
    ):
        cells = [[node, *item] for node, row in document.items() for item in row.items()]
        if all(isinstance(cell, str | bool | None) for _, _, cell in cells):
            return read_cells("json", as_csv([["source", "target", "value"], *cells]), options, header=True)
    if document and all(isinstance(value, list | dict) for value in document.values()):
        listed = {label_of(item) for value in document.values() for item in value}
        if listed & document.keys():
            return _from_neighbours(list(document.items()), options)
    raise NoGraphError("the JSON text has no list of 'links' or 'edges'")


def _are_all_pairs(links: int, nodes: int) -> bool:
    """Then the links may be the cells of a matrix, and the rules for tables tell which are edges."""
    return nodes > 3 and links in (nodes**2, nodes * (nodes - 1), nodes * (nodes - 1) // 2)


def _from_neighbours(lists: list[tuple[Any, Any]], options: ReadOptions) -> Edges:
    if not all(isinstance(neighbours, list | dict) for _, neighbours in lists):
        raise InputError("the neighbours of a node are not a list")
    nodes = [node for node, _ in lists]
    known = set(nodes)
    if any(isinstance(one, list) and label_of(one) not in known for _, neighbours in lists for one in neighbours):
        raise InputError("the neighbours are lists themselves, as with weights; save a list of edges")
    edges = _edges(nodes, [end for node, neighbours in lists for one in neighbours for end in (node, label_of(one))])
    edges.notes.append("read as lists of neighbours")
    values = (value for _, some in lists for value in (some.values() if isinstance(some, dict) else some))
    are_keyed = all(isinstance(neighbours, dict) for _, neighbours in lists)
    records = (_values_of(value, is_weight=are_keyed) for value in values)
    edges.attributes, edges.lists_both_ways = attributes.of_records(records, options), True
    return edges


def _values_of(item: Any, is_weight: bool = False) -> dict[str, Any]:
    """Return the attributes of an edge. A bare number is its weight where `is_weight` says so."""
    if not isinstance(item, dict):
        return {"weight": item} if is_weight and is_number(str(item)) else {}
    nested = next((item[key] for key in _NESTED_KEYS if isinstance(item.get(key), dict)), None)
    return nested | item if nested else item


def _from_links(nodes: list[Any], links: Any, options: ReadOptions) -> Edges:
    if isinstance(links, dict):
        is_keyed = all(isinstance(link, dict) and named_ends(list(link)[:20]) for link in list(links.values())[:20])
        if not is_keyed:
            return _from_mapping(links, options)
        links = list(links.values())
    if links and all(isinstance(link, dict) for link in links):
        return _from_records(nodes, list(map(record_of, links)), options)
    if links and all(isinstance(link, list) for link in links):
        return _from_rows(nodes, links, options)
    cause = "the JSON list holds neither pairs nor objects with a source and a target"
    raise (InputError if nodes else NoGraphError)(cause)


def _names_edges(key: str) -> bool:
    return key in _EDGE_KEYS or (len(key) > 1 and is_named_like_edges(key))


def _from_records(nodes: list[Any], records: list[dict[str, Any]], options: ReadOptions) -> Edges:
    names = list(dict.fromkeys(key for record in records for key in record))
    chosen = chosen_ends(options.columns, names) if options.columns and nodes else named_ends(names)
    if nodes and not options.columns:
        chosen = _declared_ends(nodes, records, names) or chosen
    if nodes and chosen and max(chosen) < len(names) and not _are_all_pairs(len(records), len(nodes)):
        edges = _with_nodes(nodes, [label_of(record.get(names[end])) for record in records for end in chosen])
        edges.columns = names[chosen[0]], names[chosen[1]]
        edges.attributes = found = attributes.of_records(map(_values_of, records), options)
        found.ends = [0, 1, *(index for index, name in enumerate(found.names) if name in edges.columns)]
        if "directed" in names:
            edges.directed = attributes.declared_directions(list(map(_says_directed, records)))
        return edges
    key = next((key for key in _NEIGHBOUR_KEYS if key in names), None)
    if key and not chosen and not options.columns:
        return _from_neighbours([(label_of(record), record.get(key, [])) for record in records], options)
    try:
        return read_cells("json", as_csv(as_table(records) or []), options, header=True)
    except NoGraphError as error:
        raise (InputError(error.cause) if nodes else error) from None


def _declared_ends(nodes: list[Any], records: list[dict[str, Any]], names: list[str]) -> tuple[int, int] | None:
    """Return the likeliest pair of keys whose values are nodes, which `from` and `to` need not be."""
    known = set(map(label_of, nodes))
    first = records[:200]
    declared = [
        at for at, name in enumerate(names) if sum(label_of(one.get(name)) in known for one in first) > len(first) / 2
    ]
    named = next((pair.ends for pair in named_pairs(names) if set(pair.ends) <= set(declared)), None)
    is_clear = len(declared) == 2 and not all(is_number(label or "") for label in known)
    return named or ((declared[0], declared[1]) if is_clear else None)


def _from_rows(nodes: list[Any], rows: list[list[Any]], options: ReadOptions) -> Edges:
    cells = [[label_of(cell) for cell in row] for row in rows]
    widths = set(map(len, cells))
    if not options.columns:
        if lists := _as_neighbours(cells, options.format == "adjlist"):
            return _from_neighbours(lists, options)
        ends = [end for row in cells for end in row[:2]]
        is_declared = widths <= {2, 3} and nodes and set(ends) <= set(map(label_of, nodes))
        are_bare_pairs = widths == {2} and not options.header
        if is_declared or (are_bare_pairs and not named_ends(list(map(str, cells[0])), True)):
            edges = _with_nodes(nodes, ends)
            if 3 in widths:
                thirds: list[Any] = [row[2] if row[2:] else {} for row in rows]
                records = (third if isinstance(third, dict) else {"value": third} for third in thirds)
                edges.attributes = attributes.of_records(records, options)
            return edges
        if len(widths) > 1 and widths != {2, 3}:
            raise NoGraphError(f"the inner lists differ in length; if they are edges, pass {option('columns', (1, 2))}")
    has_numbers = any(is_number(cell or "") for cell in cells[0][:10])
    options = replace(options, header=False) if has_numbers and options.header is None else options
    return read_cells("json", as_csv(cells), options)


def _as_neighbours(rows: list[list[str | None]], is_asked: bool) -> list[tuple[Any, Any]] | None:
    """Number the rows, if that makes each a list of neighbours that the others confirm."""
    for first in (0, 1):
        lists = {str(vertex): row for vertex, row in enumerate(rows, first)}
        if len(rows) < 4 or not all(one in lists for row in rows for one in row):
            continue
        sets = {vertex: set(row) for vertex, row in lists.items()}
        is_mutual = all(vertex in sets[str(one)] for vertex, row in lists.items() for one in row)
        if is_asked or (is_mutual and any(rows)):
            return list(lists.items())
    return None


def _with_nodes(nodes: list[Any], ends: list[str | None]) -> Edges:
    ids = list(map(label_of, nodes))
    if None in ids or (set(ends).isdisjoint(ids) and set(ends) <= set(map(str, range(len(ids))))):
        ids = list(map(str, range(len(ids))))  # d3's older form refers to nodes by position
    edges = _edges(ids, ends)
    sides = [node.get("bipartite") if isinstance(node, dict) else None for node in nodes]  # as networkx marks them
    if sides and edges.nodes is not None and all(side in (0, 1) for side in sides):
        edges.right = edges.nodes[list(map(bool, sides))]
    return edges


def _edges(nodes: list[str | None], ends: list[str | None]) -> Edges:
    for gap in (None, ""):
        if gap in ends and (gap is None or gap not in nodes):
            raise InputError(f"edge {ends.index(gap) // 2 + 1} lacks its source or target")
    return Edges.from_labels("json", nodes, ends)


def _is_json(content: Content) -> bool:
    return bool(re.match(_SIGNATURE, content.head)) and not re.match(_PRINTED_ARRAY, content.head)


FORMATS = [
    Format(
        "json",
        "node-link, Cytoscape, lists of neighbours or pairs, matrices, pandas' orientations, JSON Lines",
        read_json,
        endings=(".json", ".jsonl", ".ndjson", ".cyjs"),
        aliases=("node-link",),
        signature=_is_json,
        has_lines=False,
    )
]
