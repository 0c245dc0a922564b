"""Random graphs for other programs to write, and the check that one came back."""

import ast
import functools
import re
from dataclasses import dataclass

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse

from extval_db.errors import InputError
from extval_db.readers import ReadOptions, from_object, read_graph

SHAPES = ("uniform", "hubs", "ring", "tree")
ORDERS = ("sorted", "shuffled")


@dataclass(frozen=True)
class Sample:
    """A connected graph on 0..n-1, with its edges in some order."""

    n: int
    shape: str = "uniform"
    order: str = "shuffled"
    seed: int = 0

    def rng(self, stream=0):
        return np.random.default_rng([self.seed, self.n, stream])

    @functools.cached_property
    def pairs(self):
        n, rng = self.n, self.rng()
        later = np.arange(1, n)
        if self.shape == "ring":
            ends = [(np.arange(n), (np.arange(n) + step) % n) for step in (1, 2)]
        else:
            skew = 3 if self.shape == "hubs" else 1
            ends = [(later, (later * rng.random(n - 1) ** skew).astype(int))]
            ends += [((n * rng.random(2 * n) ** skew).astype(int), rng.integers(n, size=2 * n))] * (
                self.shape != "tree"
            )
        pairs = np.concatenate([np.column_stack(pair) for pair in ends])
        pairs = pairs if self.shape in ("ring", "hubs") else rng.permutation(n)[pairs]
        pairs = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0)
        return pairs if self.order == "sorted" else rng.permuted(rng.permutation(pairs), axis=1)

    @property
    def m(self):
        return len(self.pairs)

    @functools.cached_property
    def names(self):
        syllables = np.array([a + b for a in "bdfgklmrst" for b in "aeiou"])
        return np.array(["".join(syllables[[v % 50, v // 50 % 50, v // 2500]]).title() for v in range(self.n)])

    def frame(self, named=False, columns=("source", "target"), **extra):
        """Each of `extra` is the kind of a further column."""
        rng = self.rng(1)
        kinds = {
            "fraction": lambda: rng.random(self.m).round(3) + 0.001,
            "count": lambda: rng.integers(1, 10, self.m),
            "year": lambda: rng.integers(1990, 2021, self.m),
            "time": lambda: np.sort(rng.integers(1_600_000_000, 1_600_100_000, self.m)),
            "date": lambda: (np.datetime64("2020-01-01") + rng.integers(0, 900, self.m)).astype(str),
            "word": lambda: rng.choice(["likes", "knows", "cites"], self.m),
            "row": lambda: np.arange(self.m),
            "id": lambda: rng.permutation(5 * self.m)[: self.m] + 1000,
        }
        frame = pd.DataFrame(self.names[self.pairs] if named else self.pairs, columns=list(columns))
        return frame.assign(**{name: kinds[kind]() for name, kind in extra.items()})

    def networkx(self, named=False, weighted=False):
        frame = self.frame(named, weight="fraction")
        return nx.from_pandas_edgelist(frame, edge_attr="weight" if weighted else None)

    def igraph(self):
        graph = igraph.Graph(self.n, self.pairs.tolist(), vertex_attrs={"name": self.names.tolist()})
        graph.es["weight"] = self.frame(weight="count")["weight"].tolist()
        return graph

    def sparse(self, weighted=False):
        weights = self.frame(w="fraction")["w"].to_numpy() if weighted else np.ones(self.m, int)
        half = scipy.sparse.coo_array((weights, self.pairs.T), (self.n, self.n))
        return (half + half.T).tocsr()

    def lines(self, pattern, named=False, first=0):
        ends = self.names[self.pairs] if named else self.pairs + first
        return "".join(pattern.format(u, v, i=i, w=i % 7 + 1) + "\n" for i, (u, v) in enumerate(ends.tolist()))

    def lists(self, first=0, once=False):
        lists = {v + first: [] for v in range(self.n)}
        for u, v in (self.pairs + first).tolist():
            lists[u].append(v)
            lists[v] += [] if once else [u]
        return lists

    def is_read_as(self, network):
        return signature(network.graph) == signature(from_object(self.pairs, "expected").graph)


def signature(graph):
    """The same for any numbering: each vertex's degree, and the sum of its neighbours'."""
    sums = np.add.reduceat(graph.degrees[graph.indices], graph.indptr[:-1])
    return sorted(zip(graph.degrees.tolist(), sums.tolist(), strict=True))


def save(writer, sample, path):
    """A writer returns the content, or writes it itself."""
    content = writer(sample, path)
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")


def outcome(sample, path):
    """Return `read`, `advised` if an option that the refusal suggests gives the graph, or `refused`."""
    try:
        network = read_graph(path)
    except InputError as error:
        assert "reader failed" not in str(error)
        advice = suggested(str(error))
        if not advice:
            return "refused"
        assert any(_leads_to(sample, path, options) for options in advice), str(error)
        return "advised"
    assert sample.is_read_as(network), (sample, network.format, network.graph.n, network.graph.m, network.notes)
    return "read"


def suggested(message):
    readings = [re.findall(r"`(?:options\.)?(\w+)=([^`]+)`", part) for part in message.split(", or ")]
    return [{key: ast.literal_eval(value) for key, value in reading} for reading in readings if reading]


def _leads_to(sample, path, options):
    try:
        return sample.is_read_as(read_graph(path, ReadOptions(**options)))
    except InputError as error:
        further = [more for more in suggested(str(error)) if more.keys().isdisjoint(options)]
        return any(_leads_to(sample, path, options | more) for more in further)
