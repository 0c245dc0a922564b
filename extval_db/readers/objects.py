"""Graphs that are Python objects already. Their libraries are recognised without being imported."""

from typing import Any

import numpy as np

from extval_db.errors import InputError
from extval_db.graph import Array, Graph
from extval_db.readers.network import Edges, Network, build_network
from extval_db.readers.options import ReadOptions
from extval_db.readers.tables import columns

_ACCEPTED = "an igraph or networkx graph, a scipy sparse matrix, a data frame, or an array or list of pairs"


def from_object(obj: Any, name: str, bipartite: bool = False) -> Network:
    """Normalise a graph object. An igraph vertex is labelled by its `name` if all have distinct ones.

    >>> from_object([("b", "a"), ("b", "c")], "path").labels.tolist()
    ['a', 'b', 'c']
    """
    options = ReadOptions(bipartite=bipartite)
    try:
        return build_network(_edges(obj, options), name, "python", options)
    except InputError as error:
        raise InputError(error.cause, source=name) from None


def _edges(obj: Any, options: ReadOptions) -> Edges:
    if isinstance(obj, Graph):
        return Edges("extval", np.column_stack(obj.edges()))
    if hasattr(obj, "get_edgelist"):
        pairs = np.array(obj.get_edgelist(), np.int64).reshape(-1, 2)
        names = obj.vs["name"] if "name" in obj.vs.attributes() else []
        if not names or None in names or len(set(map(str, names))) < len(names):
            return Edges("igraph", pairs, declared_vertices=obj.vcount())
        return Edges("igraph", ~pairs, list(map(str, names)), ~np.arange(len(names)))
    if hasattr(obj, "is_multigraph"):
        edges = Edges.from_labels("networkx", list(obj), [end for edge in obj.edges() for end in edge])
        if len(edges.texts) < len(obj):
            raise InputError("two nodes are spelled alike, such as 1 and '1'; relabel them")
        return edges
    if hasattr(obj, "tocoo"):
        if obj.ndim != 2:
            raise InputError("the sparse array is not a matrix")
        entries = obj.tocoo()
        return Edges.from_matrix("scipy", np.column_stack([entries.row, entries.col]), obj.shape, options)
    if hasattr(obj, "columns"):
        return _from_frame(obj)
    if hasattr(obj, "__array__"):
        return _from_array(np.asarray(obj))
    if isinstance(obj, str | bytes | dict) or not hasattr(obj, "__iter__"):
        raise InputError(f"expected {_ACCEPTED}, not {type(obj).__name__}")
    rows = list(obj)
    if not all(isinstance(row, tuple | list | set | frozenset | np.ndarray) and len(row) > 1 for row in rows):
        raise InputError("each edge must be a pair")
    if any(len(row) > 3 for row in rows):
        raise InputError("an edge has more than two ends and a weight; pass a matrix as scipy.sparse.coo_array(matrix)")
    return _from_columns(
        "pairs", *(np.fromiter((tuple(row)[end] for row in rows), object, len(rows)) for end in (0, 1))
    )


def _from_array(array: Array) -> Edges:
    if array.ndim == 2 and array.shape[0] == 2 and array.shape[1] > 3:  # as PyTorch Geometric keeps edges
        array = array.T
    if array.ndim != 2 or array.shape[1] not in (2, 3) or (array.shape == (3, 3) and np.isin(array, (0, 1)).all()):
        raise InputError(
            f"an edge array has one pair a row, and this one has the shape {array.shape}; "
            "pass an adjacency matrix as scipy.sparse.coo_array(matrix)"
        )
    return _from_columns("array", array[:, 0], array[:, 1])


def _from_frame(frame: Any) -> Edges:
    keys = list(getattr(frame, "column_names", None) if hasattr(type(frame), "column_names") else frame.columns)  # type: ignore[arg-type]
    names = list(map(str, keys))
    if len(names) < 2:
        raise InputError("a data frame needs two columns")
    ends = columns.named_ends(names) or (len(names) == 2 and (0, 1))
    if not ends:
        head = [list(map(str, np.asarray(frame[key])[:1000].tolist())) for key in keys]
        try:
            ends = columns.guessed_ends(names, list(zip(*head, strict=True)))
        except InputError:
            raise InputError(f"select the two edge columns from {', '.join(names[:12])}") from None
    edges = _from_columns("data frame", np.asarray(frame[keys[ends[0]]]), np.asarray(frame[keys[ends[1]]]))
    if len(names) > 2:
        edges.notes.append(f"edges from the columns {names[ends[0]]} and {names[ends[1]]}")
    return edges


def _from_columns(format: str, sources: Array, targets: Array) -> Edges:
    if all(end.dtype.kind in "iu" and len(end) and end.min() >= 0 and end.max() < 2**63 for end in (sources, targets)):
        return Edges(format, np.column_stack([sources.astype(np.int64), targets.astype(np.int64)]))
    ends = np.column_stack([sources.astype(object), targets.astype(object)]).reshape(-1).tolist()
    for index, end in enumerate(ends):
        if end is None or (isinstance(end, float | np.floating) and np.isnan(end)) or type(end).__name__ == "NAType":
            raise InputError(f"an end of edge {index // 2 + 1} is missing")
    return Edges.from_labels(format, [], ends)
