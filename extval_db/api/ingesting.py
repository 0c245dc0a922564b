"""The methods of `Catalog` that bring in real networks."""

import os
import threading
from collections.abc import Callable, Iterable
from typing import Any, Literal

from extval_db.api.arguments import PathLike
from extval_db.catalog.store import Store
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
from extval_db.rows import Row, Rows
from extval_db.runner.settings import Settings
from extval_db.support.defaults import Timeout
from extval_db.support.progress import Progress, silent
from extval_db.support.type_checks import require_path


class Ingesting(Store):
    def add(
        self,
        graph: Any,
        name: str,
        *,
        collection: str | None = None,
        tags: str | Iterable[str] | None = None,
        bipartite: bool = False,
        weight: str | int | None = None,
        directed: bool = False,
        repeated: Literal["min", "max", "sum"] | None = None,
        one_mode: bool = False,
        model: str | None = None,
    ) -> Row:
        """Add a graph that is a Python object, as its largest component, with any directions, weights and sides.

        Takes O(m log m) time.

        Args:
            graph: An igraph or networkx graph, a sparse or square matrix, a data frame, an array or list of pairs, or
                what `read_graph` returned.
            name: What to call it.
            collection: The collection to file it under.
            tags: One tag or several.
            bipartite: The two ends of the edges have separate id spaces.
            weight: The column or attribute with the weights, if it is not called so: its name, or its position from 1.
            directed: Each pair is an arc, although the object does not say so.
            repeated: How the weights of a repeated edge or arc combine.
            one_mode: Row i and column i of a rectangular matrix are one vertex, as in the paper.
            model: The name of the generator that made it, if it is no real network.

        Returns:
            A row, as `ingest` gives for a file.

        >>> row = catalog.add(nx.petersen_graph(), "petersen")
        >>> row["status"], row["n"], row["m"]
        ('added', 10, 15)
        """
        from extval_db.intake.files import add
        from extval_db.intake.filing import Filing

        filing = Filing.checked(name, collection, tags, model)
        options = {"weight": weight, "directed": directed, "repeated": repeated, "one_mode": one_mode}
        return add(self, graph, filing, bipartite=bipartite, **options)

    def ingest(
        self,
        paths: PathLike | Iterable[PathLike],
        *,
        name: str | None = None,
        collection: str | None = None,
        tags: str | Iterable[str] | None = None,
        model: str | None = None,
        options: ReadOptions = DEFAULT_OPTIONS,
        metadata: PathLike | None = None,
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> Rows:
        """Add the graphs in files, folders and archives. Each takes O(m log m) time.

        Args:
            paths: One or several; `-` is standard input.
            name: For a single file; by default, each is named after its file.
            collection: The collection to file them under.
            tags: One tag or several.
            model: The name of the generator that made them. They are then its graphs and no real networks, also those
                that were ingested before.
            options: What to do where the content does not settle the format, the columns or the like.
            metadata: A table with a row for each network, whose other columns become columns of `networks`. Without
                `paths`, it describes those that the catalog has.
            dry_run: Store nothing, and add the columns `format`, `columns` and `first_edges`, which show how each file
                was understood. It does not look for isomorphic copies.
            progress: Called with the share done and a text.

        Returns:
            A row per file: `source`, `name`, `status`, `n`, `m`, `message`. A bad file gets the status `refused` and
            does not stop the others.

        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = pathlib.Path(folder, "trees.csv").write_text("weight,from,to\\n0.5,oak,elm\\n1.5,elm,fir\\n")
        ...     [row] = catalog.ingest(folder, dry_run=True)
        >>> row["name"], row["format"], row["columns"], row["first_edges"]
        ('trees', 'csv', 'from,to', 'oak – elm, elm – fir')
        """
        from extval_db.intake.files import ingest
        from extval_db.intake.filing import Filing

        filing = Filing.checked(name, collection, tags, model)
        if metadata is not None:
            require_path("metadata", metadata)
        return ingest(self, paths, filing, options=options, metadata=metadata, dry_run=dry_run, progress=progress)

    def watch(
        self,
        folder: str | os.PathLike[str],
        *,
        collection: str | None = None,
        tags: str | Iterable[str] | None = None,
        model: str | None = None,
        options: ReadOptions = DEFAULT_OPTIONS,
        settle: float = 3.0,
        jobs: int | None = None,
        timeout: Timeout = "auto",
        on_rows: Callable[[Rows], object] | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        """Ingest, twin and measure what is in a folder and what arrives there, until `stop` is set or Ctrl-C.

        A file is read once it has not changed for `settle` seconds and no process has it open for writing. `on_rows` is
        called with the rows of each ingest. It polls, since change events do not cross network file systems. `jobs`
        and `timeout` are those of `run`, and the other arguments those of `ingest`.

        >>> import tempfile, threading
        >>> stop = threading.Event()
        >>> stop.set()  # after one look
        >>> with tempfile.TemporaryDirectory() as inbox:
        ...     catalog.watch(inbox, stop=stop)
        """
        from extval_db.intake.watch import watch

        watch(
            self,
            Settings.checked(jobs=jobs, timeout=timeout),
            folder,
            collection=collection,
            tags=tags,
            model=model,
            options=options,
            settle=settle,
            on_rows=on_rows,
            stop=stop,
        )

    def fetch(
        self,
        sources: str | Iterable[str],
        *,
        name: str | None = None,
        collection: str | None = None,
        tags: str | Iterable[str] | None = None,
        options: ReadOptions = DEFAULT_OPTIONS,
        mirror: str | None = None,
        cache: str | os.PathLike[str] | None = None,
        refresh: bool = False,
        retries: int = 5,
        progress: Progress = silent,
    ) -> Rows:
        """Download networks given as URLs or as `SOURCE:NAME`, and ingest them. Returns rows as `ingest` does.

        `mirror` is a base URL that stands in for the source's own. `refresh` downloads again what is in the `cache`.
        A download that fails for a passing reason is tried again `retries` times. The other arguments are those of
        `ingest`.

        >>> catalog.fetch(["snap:ca-GrQc", "suitesparse:HB/1138_bus"]).column("status")  # doctest: +SKIP
        ['added', 'added']
        """
        from extval_db.fetching.fetch import fetch

        return fetch(
            self,
            sources,
            name=name,
            collection=collection,
            tags=tags,
            options=options,
            mirror=mirror,
            cache=cache,
            refresh=refresh,
            retries=retries,
            progress=progress,
        )
