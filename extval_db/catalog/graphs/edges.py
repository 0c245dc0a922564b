"""The table `edges`. What leaves it is verified: kernels trust their input, and results are stored under the hash."""

import hashlib
import itertools
import zlib
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from extval_db.catalog.sqltext import Connection, append_arrays
from extval_db.catalog.storage.failures import CatalogDamaged
from extval_db.graph import Array, Graph
from extval_db.rows import Row

# n, sources and targets: what `Graph.from_sorted_edges` takes. It travels to workers without loading numba here.
EdgeList = tuple[int, Array, Array]
# A graph's id, n and m.
Wanted = tuple[int, int, int]
_SMALL_EDGES = 20_000
_EDGES_AT_ONCE = 32 * 122_880  # whole row groups; DuckDB holds a copy of what one query returns
_EDGES_PER_STEP = 4_000_000
_GRAPHS_PER_STEP = 500


def graph_row(graph: Graph) -> Row:
    """Return the columns of `graphs` that follow from the edges."""
    histogram = np.bincount(graph.degrees).astype("<i8")
    digest = hashlib.sha256(histogram.data).hexdigest()[:16]
    return {"hash": graph.hash, "n": graph.n, "m": graph.m, "max_degree": len(histogram) - 1, "degree_digest": digest}


def in_steps(graphs: Iterable[Row]) -> Iterator[list[Row]]:
    """Part rows of `graphs` into lists whose edges fit in memory together."""
    step: list[Row] = []
    edges = 0
    for row in graphs:
        if step and (len(step) >= _GRAPHS_PER_STEP or edges + row["m"] > _EDGES_PER_STEP):
            yield step
            step, edges = [], 0
        step.append(row)
        edges += row["m"]
    if step:
        yield step


def store_edges(connection: Connection, graphs: Iterable[tuple[int, Array, Array]]) -> list[int]:
    """Store each graph's id, sources and targets, and return its checksum. Small ones share a statement."""
    checksums: list[int] = []
    for is_small, run in itertools.groupby(graphs, lambda graph: len(graph[1]) <= _SMALL_EDGES):
        while some := list(itertools.islice(run, _GRAPHS_PER_STEP if is_small else 1)):
            ids, sources, targets = zip(*some, strict=True)
            checksums += map(checksum_of, sources, targets)
            if is_small:
                owners = np.repeat(np.array(ids, np.int32), list(map(len, sources)))
                ends = {"source": np.concatenate(sources), "target": np.concatenate(targets)}
                append_arrays(connection, "edges", "*", graph_id=owners, **ends)
            else:
                append_arrays(connection, "edges", f"{ids[0]}, *", source=sources[0], target=targets[0])
    return checksums


def checksum_of(sources: Array, targets: Array) -> int:
    first, second = (np.ascontiguousarray(ends, "<i4").data for ends in (sources, targets))
    return zlib.crc32(second, zlib.crc32(first))


def load_edges(connection: Connection, graph_id: int, n: int, m: int) -> EdgeList:
    """Return a graph's edges in ascending order, or raise CatalogDamaged."""
    return load_many(connection, [(graph_id, n, m)])[graph_id]


def load_many(connection: Connection, graphs: Sequence[Wanted]) -> dict[int, EdgeList]:
    """As `load_edges` for each (id, n, m), in fewer queries."""
    if not graphs:
        return {}
    found = read_edges(connection, graphs)
    loaded = {}
    query = f"SELECT id, hash, edges_checksum FROM graphs WHERE id IN ({_ids(graphs)})"
    for graph_id, graph_hash, recorded in connection.execute(query).fetchall():
        if (edges := found[graph_id]) and _is_unchanged(edges, graph_hash, recorded):
            loaded[graph_id] = edges
    for graph_id in found.keys() - loaded.keys():
        [(name,)] = connection.execute(f"SELECT arg_min(name, id) FROM names WHERE graph_id = {graph_id}").fetchall()
        raise CatalogDamaged(f"the edges of {name or f'graph {graph_id}'} are not those that were stored")
    return loaded


def _is_unchanged(edges: EdgeList, graph_hash: str, checksum: int | None) -> bool:
    if checksum is None:
        return Graph.from_sorted_edges(*edges).hash == graph_hash
    return checksum_of(*edges[1:]) == checksum


def read_edges(connection: Connection, graphs: Sequence[Wanted]) -> dict[int, EdgeList | None]:
    """Return the edges unverified, but safe for a kernel; None where they are no simple graph of the given size."""
    found = {one[0]: _read_large(connection, *one) for one in graphs if one[2] > _SMALL_EDGES}
    # A query costs more than a small graph's edges, so those share one.
    if small := [one for one in graphs if one[0] not in found]:
        query = f"SELECT graph_id, source, target FROM edges WHERE graph_id IN ({_ids(small)})"
        columns = connection.execute(query).fetchnumpy()
        order = np.argsort(columns["graph_id"], kind="stable")
        owners, sources, targets = (np.asarray(column)[order] for column in columns.values())
        for graph_id, n, m in small:
            rows = slice(*owners.searchsorted(np.array([graph_id, graph_id + 1], owners.dtype)))
            found[graph_id] = _in_order(n, m, sources[rows], targets[rows])
    return found


def _ids(graphs: Sequence[Wanted]) -> str:
    return ", ".join(str(int(graph_id)) for graph_id, _, _ in graphs)


def _read_large(connection: Connection, graph_id: int, n: int, m: int) -> EdgeList | None:
    own = f"FROM edges WHERE graph_id = {int(graph_id)}"
    if m <= _EDGES_AT_ONCE:
        columns = connection.execute(f"SELECT source, target {own}").fetchnumpy()
        return _in_order(n, m, np.asarray(columns["source"]), np.asarray(columns["target"]))
    [(count, first, last)] = connection.execute(f"SELECT count(*), min(rowid), max(rowid) {own}").fetchall()
    if count != m:
        return None
    sources, targets, filled = np.empty(m, np.int32), np.empty(m, np.int32), 0
    for start in range(first, last + 1, _EDGES_AT_ONCE):
        query = f"SELECT source, target {own} AND rowid >= {start} AND rowid < {start + _EDGES_AT_ONCE}"
        columns = connection.execute(query).fetchnumpy()
        rows = slice(filled, filled + len(columns["source"]))
        sources[rows], targets[rows], filled = columns["source"], columns["target"], rows.stop
    return _in_order(n, m, sources[:filled], targets[:filled])


def _in_order(n: int, m: int, sources: Array, targets: Array) -> EdgeList | None:
    if not _ascending(sources, targets):  # SQL promises no order
        _, order = np.unique(sources.astype(np.int64) << 32 | targets, return_index=True)
        if len(order) != len(sources):
            return None
        sources, targets = sources[order], targets[order]
    if not 0 < m == len(sources):
        return None
    ends_fit = sources[0] >= 0 and targets.max() == n - 1 and (sources < targets).all()
    could_be_connected = m >= n - 1
    if not (ends_fit and could_be_connected):
        return None
    return n, sources, targets


def _ascending(sources: Array, targets: Array) -> bool:
    step = 2**16  # pieces that stay in the cache
    for start in range(0, len(sources), step):
        tails, heads = sources[start : start + step + 1], targets[start : start + step + 1]
        next_tail = tails[1:] > tails[:-1]
        next_head = (tails[1:] == tails[:-1]) & (heads[1:] > heads[:-1])
        if not (next_tail | next_head).all():
            return False
    return True
