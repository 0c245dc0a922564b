"""Read graphs from files, folders, archives and Python objects. Formats are told by content.

This module is light to import, since every command needs the options.
"""

import os
from collections.abc import Iterator
from typing import Any

from extval_db.readers.folders import list_files
from extval_db.readers.options import DEFAULT_OPTIONS, Limits, ReadOptions
from extval_db.readers.outcomes import Network, Outcome, Refused, Skipped

__all__ = [
    "Limits",
    "Network",
    "ReadOptions",
    "Refused",
    "Skipped",
    "from_object",
    "list_files",
    "read_file",
    "read_graph",
    "read_path",
]


def read_graph(path: str | os.PathLike[str], options: ReadOptions = DEFAULT_OPTIONS) -> Network:
    """Read the one graph in a file, folder or archive, and normalise it. Takes O(m log m) time.

    Args:
        path: Where it is; `-` is standard input.
        options: What to do where the content does not settle the format, the columns or the like.

    Returns:
        A network with its `graph`, the `labels` of its vertices, its `format`, `notes` on what was guessed, and
        `extras` with its `arcs`, `weights` and `sides`. `Catalog.add` and `compute` take it.

    Raises:
        InputError: There is no graph, there are several, or the file could mean more than one.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "trees.csv")
    ...     _ = path.write_text("weight,from,to\\n0.5,oak,elm\\n1.5,elm,fir\\n")
    ...     network = read_graph(path)
    >>> network.format, network.labels.tolist(), network.graph.m
    ('csv', ['elm', 'fir', 'oak'], 2)
    """
    from extval_db.readers.paths import only_graph

    return only_graph(path, options)


def read_path(path: str | os.PathLike[str], options: ReadOptions = DEFAULT_OPTIONS) -> Iterator[Outcome]:
    """Read each graph in a file, folder or archive, or in standard input for `-`. Bad input is yielded, not raised.

    >>> [outcome.reason for outcome in read_path("nowhere.csv")]
    ['there is no such file or folder']
    """
    from extval_db.readers.paths import outcomes_of_path

    return outcomes_of_path(path, options)


def read_file(
    path: str | os.PathLike[str], options: ReadOptions = DEFAULT_OPTIONS, in_folder: bool = False
) -> Iterator[Outcome]:
    """Read one file or archive. With `in_folder`, READMEs, label files and the like are skipped.

    >>> [outcome.reason for outcome in read_file("README.md", in_folder=True)]
    ['a README']
    """
    from extval_db.readers.paths import outcomes_of_file

    return outcomes_of_file(path, options, in_folder)


def from_object(obj: Any, name: str, bipartite: bool = False, **options: Any) -> Network:
    """Normalise a graph that is a Python object. Takes O(m log m) time.

    Args:
        obj: An igraph or networkx graph, a sparse or square matrix, a data frame, an array or list of pairs, or what
            `read_graph` returned. An igraph vertex is labelled by its `name` if all have distinct ones.
        name: The network's name.
        bipartite: The two ends of the edges have separate id spaces.
        options: `weight`, `directed`, `repeated` and `one_mode`, as in `ReadOptions`.

    Raises:
        UsageError: The object is of none of these types.
        InputError: It holds no graph.

    >>> from_object([("b", "a"), ("b", "c")], "path").labels.tolist()
    ['a', 'b', 'c']
    """
    from extval_db.readers.objects import network_of

    return network_of(obj, name, ReadOptions(bipartite=bipartite, **options))
