"""The methods of `Catalog` that bring in real networks."""

import os
import threading
from collections.abc import Callable, Iterable
from typing import Any

from extval_db.api.arguments import PathLike
from extval_db.catalog.store import Store
from extval_db.readers.options import DEFAULT_OPTIONS, ReadOptions
from extval_db.rows import Row, Rows
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, silent


class Ingesting(Store):
    def add(
        self,
        graph: Any,
        name: str,
        *,
        collection: str | None = None,
        tags: str | Iterable[str] | None = None,
        bipartite: bool = False,
    ) -> Row:
        """Add an igraph or networkx graph, a scipy sparse matrix, or an edge array. Returns a row as `ingest` does."""
        from extval_db.intake.files import add

        return add(self, graph, name, collection=collection, tags=tags, bipartite=bipartite)

    def ingest(
        self,
        paths: PathLike | Iterable[PathLike],
        *,
        name: str | None = None,
        collection: str | None = None,
        tags: str | Iterable[str] | None = None,
        options: ReadOptions = DEFAULT_OPTIONS,
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> Rows:
        """Add the graphs in files, folders and archives; `-` is standard input.

        Returns a row per file: `source`, `name`, `status`, `n`, `m`, `message`. A bad file gets the status `refused`
        and does not stop the others. A dry run stores nothing, and does not look for isomorphic copies.
        """
        from extval_db.intake.files import ingest

        return ingest(
            self,
            paths,
            name=name,
            collection=collection,
            tags=tags,
            options=options,
            dry_run=dry_run,
            progress=progress,
        )

    def watch(
        self,
        folder: str | os.PathLike[str],
        *,
        collection: str | None = None,
        tags: str | Iterable[str] | None = None,
        options: ReadOptions = DEFAULT_OPTIONS,
        settle: float = 3.0,
        jobs: int | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        on_rows: Callable[[Rows], object] | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        """Ingest and measure what is in a folder and what arrives there, until `stop` is set or Ctrl-C.

        A file is read once it has not changed for `settle` seconds and no process has it open for writing. `on_rows` is
        called with the rows of each ingest. It polls, since change events do not cross network file systems.
        """
        from extval_db.intake.watch import watch

        watch(
            self,
            folder,
            collection=collection,
            tags=tags,
            options=options,
            settle=settle,
            jobs=jobs,
            timeout=timeout,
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
