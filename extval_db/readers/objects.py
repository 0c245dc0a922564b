"""Graphs that are Python objects already. Their libraries are recognised without being imported."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from extval_db.errors import InputError, UsageError
from extval_db.graph import Array, Graph
from extval_db.readers import arrays, attributes
from extval_db.readers.labels import encode
from extval_db.readers.network import Edges, build_network
from extval_db.readers.options import ReadOptions
from extval_db.readers.outcomes import Network
from extval_db.readers.tables.ends.choice import Table, choose_ends
from extval_db.readers.weights import position_of

_ACCEPTED = "an igraph or networkx graph, a sparse or square matrix, a data frame, or an array or list of pairs"


def network_of(obj: Any, name: str, options: ReadOptions) -> Network:
    if isinstance(obj, Network):
        if options.weight or options.directed or options.repeated or options.one_mode:
            raise UsageError("This network has been read already. Pass the options to `read_graph`.")
        return replace(obj, name=name)
    try:
        return build_network(_edges(obj, options), name, "python", options)
    except InputError as error:
        raise InputError(error.cause, source=name) from None


def column_names(frame: Any) -> list[Any]:
    """Of a pandas, Polars or Arrow table."""
    return list(frame.column_names if hasattr(type(frame), "column_names") else frame.columns)


def _edges(obj: Any, options: ReadOptions) -> Edges:
    if isinstance(obj, type):
        raise UsageError(f"A graph must be {_ACCEPTED}, not the class {obj.__name__}.")
    if isinstance(obj, Graph):
        return Edges("extval", np.column_stack(obj.edges()))
    if hasattr(obj, "get_edgelist"):
        return _from_igraph(obj)
    if hasattr(obj, "is_multigraph"):
        return _from_networkx(obj, options)
    if hasattr(obj, "tocoo"):
        return arrays.from_sparse("scipy", obj, options)
    if hasattr(obj, "columns") and hasattr(obj, "__getitem__"):
        return _from_frame(obj, options)
    if hasattr(obj, "__array__") and np.ndim(obj):
        return _from_array(np.asarray(obj), options)
    if isinstance(obj, str | bytes | dict) or not hasattr(obj, "__iter__") or hasattr(obj, "__array__"):
        raise UsageError(f"A graph must be {_ACCEPTED}, not {type(obj).__name__}.")
    return _from_rows(list(obj), options)


def _from_igraph(graph: Any) -> Edges:
    pairs = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    if not names or None in names or len(set(map(str, names))) < len(names):
        edges = Edges("igraph", pairs, declared_vertices=graph.vcount())
    else:
        edges = Edges("igraph", ~pairs, list(map(str, names)), ~np.arange(len(names)))
    edges.directed = bool(graph.is_directed())
    edges.attributes = attributes.of_columns(graph.es.attributes(), graph.es.get_attribute_values)
    if "type" in graph.vs.attributes():
        _set_sides(edges, graph.vs["type"])
    return edges


def _from_networkx(graph: Any, options: ReadOptions) -> Edges:
    edges = Edges.from_labels("networkx", list(graph), [end for edge in graph.edges() for end in edge])
    if len(edges.texts) < len(graph):
        raise InputError("two nodes are spelled alike, such as 1 and '1'; relabel them")
    edges.directed = bool(graph.is_directed())
    edges.attributes = attributes.of_records((values for _, _, values in graph.edges(data=True)), options)
    _set_sides(edges, [side for _, side in graph.nodes(data="bipartite")])
    return edges


def _set_sides(edges: Edges, marks: list[Any]) -> None:
    """Both libraries mark each vertex of a two-sided graph with 0 or 1."""
    if all(np.isscalar(mark) and mark in (0, 1) for mark in marks):
        right = np.flatnonzero(marks)
        edges.right = right if edges.nodes is None else edges.nodes[right]


def _from_rows(rows: list[Any], options: ReadOptions) -> Edges:
    for row in rows:
        if not isinstance(row, tuple | list | set | frozenset | np.ndarray):
            raise UsageError(f"Each edge must be a pair, not {type(row).__name__}.")
    if any(len(row) < 2 for row in rows):
        raise InputError("each edge must be a pair")
    if any(len(row) > 3 for row in rows):
        raise InputError("an edge has more than two ends and a weight; pass a matrix as numpy.array(matrix)")
    ends = (np.fromiter((tuple(row)[end] for row in rows), object, len(rows)) for end in (0, 1))
    edges = _from_columns("pairs", *ends)
    if any(len(row) == 3 for row in rows):
        thirds: list[Any] = [tuple(row)[2] if len(row) == 3 else {} for row in rows]
        records = (third if isinstance(third, dict) else {"3": third} for third in thirds)
        edges.attributes = attributes.of_records(records, options)
    return edges


def _from_array(array: Array, options: ReadOptions) -> Edges:
    if array.ndim == 2 and array.dtype.kind in "biuf":
        rows, columns = array.shape
        is_small_matrix = rows == columns == 3 and np.isin(array, (0, 1)).all()
        is_large_matrix = min(rows, columns) > 3 and (rows == columns or options.bipartite)
        if is_small_matrix or is_large_matrix:
            return arrays.from_array("array", array, replace(options, format="matrix"))
    if array.ndim == 2 and array.shape[0] == 2 and array.shape[1] > 3:  # as PyTorch Geometric keeps edges
        array = array.T
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise InputError(f"an array must be square or have one pair a row, and this one has the shape {array.shape}")
    edges = _from_columns("array", array[:, 0], array[:, 1])
    edges.attributes = attributes.of_columns(range(1, array.shape[1] + 1), lambda at: array[:, at - 1], (0, 1))
    return edges


def _from_frame(frame: Any, options: ReadOptions) -> Edges:
    keys = column_names(frame)
    names = list(map(str, keys))
    if len(names) < 2 or len(set(names)) < len(names):
        raise InputError("a data frame needs two columns, and a different name for each")
    columns = [np.asarray(frame[key]) for key in keys]
    if not len(columns[0]):
        raise InputError("there is no edge")
    is_square = len(keys) == len(columns[0])
    if is_square and len(keys) > 3 and list(getattr(frame, "index", ())) == keys:
        edges = arrays.from_array("data frame", np.column_stack(columns), replace(options, format="matrix"))
        return replace(edges, pairs=~edges.pairs, texts=names)
    first, second = (0, 1) if len(names) == 2 else _ends(names, columns, options)
    edges = _from_columns("data frame", columns[first], columns[second])
    edges.columns = names[first], names[second]
    edges.attributes = attributes.of_columns(names, lambda name: columns[names.index(name)], (first, second))
    if len(names) > 2:
        edges.notes.append("edges from the columns {} and {}".format(*edges.columns))
    return edges


def _ends(names: list[str], columns: list[Array], options: ReadOptions) -> tuple[int, int]:
    """Choose by the rules for files."""

    def load(indices: Sequence[int]) -> tuple[Array, list[str]]:
        chosen = [columns[index] for index in indices]
        if all(map(arrays.are_naturals, chosen)):
            return np.column_stack([column.astype(np.int64) for column in chosen]), []
        codes, texts = encode(cell for column in chosen for cell in column.tolist())
        return codes.reshape(len(chosen), -1).T, texts

    first_rows = list(zip(*(map(str, column[:1000].tolist()) for column in columns), strict=True))
    weight = position_of(options.weight, names) if options.weight else None
    try:
        return choose_ends(Table(names, first_rows, load, weight=weight)).ends
    except InputError:
        raise InputError(f"select the two edge columns from {', '.join(names[:12])}") from None


def _from_columns(format: str, sources: Array, targets: Array) -> Edges:
    if arrays.are_naturals(sources) and arrays.are_naturals(targets):
        return Edges(format, np.column_stack([sources.astype(np.int64), targets.astype(np.int64)]))
    ends = np.column_stack([sources.astype(object), targets.astype(object)]).reshape(-1).tolist()
    for index, end in enumerate(ends):
        is_nan = isinstance(end, float | np.floating) and np.isnan(end)
        if end is None or is_nan or type(end).__name__ == "NAType":
            raise InputError(f"an end of edge {index // 2 + 1} is missing")
    return Edges.from_labels(format, [], ends)
