"""DIMACS shortest-path and flow files: arcs with whole weights. They are recognised as `dimacs`."""

from collections.abc import Iterator

import numpy as np

from extval_db.extras import Extras
from extval_db.handover import HandOver
from extval_db.readers.format import Format
from extval_db.readers.formats.benchmarks.dimacs import read_dimacs
from extval_db.readers.text import writing


def _write_paths(given: HandOver, labels: list[str] | None) -> Iterator[str]:
    return _write("sp", "", given, labels)


def _write_flow(given: HandOver, labels: list[str] | None) -> Iterator[str]:
    """The source has the most arcs out, and the sink the most arcs in among the others. The lowest number wins ties."""
    indptr, heads, _ = given.csr
    source = int(np.diff(indptr).argmax())
    arriving = np.bincount(heads, minlength=given.graph.n)
    arriving[source] = -1
    return _write("max", f"n {source + 1} s\nn {int(arriving.argmax()) + 1} t\n", given, labels)


def _write(kind: str, terminals: str, given: HandOver, labels: list[str] | None) -> Iterator[str]:
    """An undirected edge is two arcs. Without weights, each has the weight 1."""
    graph, (indptr, heads, weights) = given.graph, given.csr
    tails = np.repeat(np.arange(graph.n, dtype=np.int32), np.diff(indptr))
    yield writing.label_comments("c", labels, graph)
    if weights is not None:
        weights, comment = writing.as_integers(weights, "c")
        yield comment
    yield f"p {kind} {graph.n} {len(heads)}\n{terminals}"
    yield from writing.weighted_lines((tails, heads), weights, writing.numbers(graph, 1), "a {} {} 1\n", "a {} {} {}\n")


def _objection_to_flow(extras: Extras) -> str | None:
    if extras.weights is not None and extras.weights.min() < 0:
        return "a capacity cannot be negative"
    return writing.too_large_for_integers(extras)


FORMATS = [
    Format(
        "dimacs-sp",
        "DIMACS shortest paths: `p sp`, then `a` lines with lengths",
        read_dimacs,
        endings=(".sp",),
        write=_write_paths,
        holds=("weights", "directions"),
        objection=writing.too_large_for_integers,
    ),
    Format(
        "dimacs-max",
        "DIMACS maximum flow: `p max`, a source and a sink, then `a` lines with capacities",
        read_dimacs,
        endings=(".max",),
        write=_write_flow,
        holds=("weights", "directions"),
        objection=_objection_to_flow,
    ),
]
