"""Link each real network to an earlier isomorphic one."""

import time
from collections import Counter, defaultdict
from typing import Self

from extval_db.catalog.graphs.duplicates import candidates, save_findings
from extval_db.catalog.graphs.edges import EdgeList, in_steps, load_many
from extval_db.catalog.store import Store
from extval_db.intake.canonical_forms import canonical_digest, canonical_method, colour_digest
from extval_db.processes.worker import CallFailed, WorkerProcess
from extval_db.rows import Row
from extval_db.support.memory import usable_memory
from extval_db.support.progress import Progress, notices, silent

ISOMORPHISM_SECONDS = 20.0
_SAVE_EVERY_SECONDS = 2.0
_UNDECIDED = "undecided"


class DuplicateFinder:
    """Compares degrees, then refined colours, and only then canonical forms. Each is found once per graph, and kept."""

    def __init__(self, store: Store, timeout: float = ISOMORPHISM_SECONDS, *, progress: Progress = silent) -> None:
        self._store, self._timeout, self._progress = store, timeout, progress
        self._worker: WorkerProcess | None = None
        self._unsaved: dict[str, Row] = {}
        self._saved_at = time.monotonic()
        self._step_of: dict[int, list[Row]] = {}
        self._loaded: dict[int, EdgeList] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._worker:
            self._worker.close()

    def link(self) -> dict[str, str]:
        """Settle every graph that was not compared yet. Returns the original's name for each duplicate's hash."""
        with self._store.reading() as connection:
            graphs = candidates(connection)
        self._saved_at = time.monotonic()
        try:
            originals = self._settle(graphs)
        except KeyboardInterrupt:
            self._save()
            raise
        finally:
            self._loaded = {}
        self._save()
        return originals

    def _settle(self, graphs: list[Row]) -> dict[str, str]:
        due = [graph for graph in graphs if not graph["compared"]]
        alike = self._sharing("degree_digest", graphs, due)
        self._expect([graph for graph in alike if graph["colour_digest"] is None])
        for done, graph in enumerate(alike):
            if graph["colour_digest"] is None:
                self._progress(done / len(alike), f"looking for copies: {graph['name']}")
                self._record(graph, colour_digest=colour_digest(*self._edges(graph)))
        alike = self._sharing("colour_digest", alike, due)
        originals = self._compare_forms(alike)
        for graph in due:
            if not graph["compared"]:
                self._record(graph, compared=True)
        return originals

    @staticmethod
    def _sharing(digest: str, graphs: list[Row], due: list[Row]) -> list[Row]:
        """Return the graphs that have this digest in common with another, if one of them is due."""
        counts, wanted = Counter(graph[digest] for graph in graphs), {graph[digest] for graph in due}
        return [graph for graph in graphs if counts[graph[digest]] > 1 and graph[digest] in wanted]

    def _compare_forms(self, graphs: list[Row]) -> dict[str, str]:
        method = canonical_method() if graphs else ""
        lacking = [graph for graph in graphs if not (graph["canonical_digest"] or "").startswith(f"{method}:")]
        self._expect(lacking)
        originals: dict[str, str] = {}
        earlier: dict[str, dict[str, Row]] = defaultdict(dict)  # by colours, then by form
        undecided = f"{method}:{_UNDECIDED}"
        # A graph that has just become real may be older than the settled ones.
        for done, graph in enumerate(sorted(graphs, key=lambda graph: not graph["compared"])):
            if graph["id"] in self._step_of:
                self._progress(done / len(graphs), f"looking for copies: {graph['name']}")
                self._record(graph, canonical_digest=f"{method}:{self._form(graph)}")
            form, forms = graph["canonical_digest"], earlier[graph["colour_digest"]]
            if not graph["compared"]:
                if form == undecided:
                    original, rival = None, next(iter(forms.values()), None)
                else:
                    original, rival = forms.get(form), forms.get(undecided)
                if original:
                    originals[graph["hash"]] = original["name"]
                elif rival:
                    message = "%s and %s may be isomorphic, which %g s did not settle; both stay in the study set."
                    notices.warning(message, graph["name"], rival["name"], self._timeout)
                self._record(graph, compared=True, original=original and original["hash"])
            forms.setdefault(form, graph)
        return originals

    def _form(self, graph: Row) -> str:
        edges = self._edges(graph)
        if self._worker is None or not self._worker.alive:
            self._worker = WorkerProcess()
            self._worker.call(_start_up)
        try:
            return str(self._worker.call(canonical_digest, *edges, timeout=self._timeout, memory=usable_memory() // 2))
        except CallFailed:
            return _UNDECIDED

    def _expect(self, graphs: list[Row]) -> None:
        """Say whose edges will be needed. Opening the catalog for each would cost more than a small graph's form."""
        self._step_of = {graph["id"]: step for step in in_steps(graphs) for graph in step}

    def _edges(self, graph: Row) -> EdgeList:
        if graph["id"] not in self._loaded:
            self._loaded = {}
            with self._store.reading() as connection:
                wanted = [(one["id"], one["n"], one["m"]) for one in self._step_of[graph["id"]]]
                self._loaded = load_many(connection, wanted)
        return self._loaded[graph["id"]]

    def _record(self, graph: Row, **found: object) -> None:
        graph.update(found)
        self._unsaved[graph["hash"]] = graph
        if time.monotonic() - self._saved_at >= _SAVE_EVERY_SECONDS:
            self._save()

    def _save(self) -> None:
        if self._unsaved:
            with self._store.writing() as connection:
                save_findings(connection, self._unsaved.values())
        self._unsaved, self._saved_at = {}, time.monotonic()


def _start_up() -> None:
    """Import igraph before the clock runs."""
    import igraph  # noqa: F401
