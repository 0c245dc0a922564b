"""Give a stored twin the weights and directions that its network has gained. Its graph and its results stay."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from extval_db.catalog.graphs.edges import EdgeList, load_edges
from extval_db.catalog.graphs.extending import extend
from extval_db.catalog.graphs.storing import Entry
from extval_db.catalog.graphs.twins import networks_by_name, renew_twin_hash
from extval_db.catalog.measures.job_records import graphs_by_hash
from extval_db.catalog.sqltext import Connection
from extval_db.catalog.store import Store
from extval_db.graph import Graph
from extval_db.handover import HandOver
from extval_db.intake.twin_job import Key, TwinFit
from extval_db.models.twins.dressing.network_twins import dressed_twin, reciprocity_error
from extval_db.rows import Row
from extval_db.runner.job import Job, Outcome, StoredGraph
from extval_db.runner.route import run_jobs
from extval_db.runner.settings import Settings
from extval_db.support.progress import Progress


@dataclass(frozen=True)
class Dressing(Job):
    graph: StoredGraph  # the real network's
    fit: TwinFit
    twin: Row  # of `networks_by_name`
    twin_edges: EdgeList | None = None  # loaded when the job is about to start

    bytes_per_edge = 400

    @property
    def label(self) -> str:
        return self.fit.label

    def run(self, graph: Graph) -> HandOver:
        assert self.twin_edges is not None
        real, bare = HandOver(graph, self.graph.recast.extras), Graph.from_sorted_edges(*self.twin_edges)
        return dressed_twin(real, bare, None, self.fit.variant, self.fit.seed, self.fit.scale)


def dress_twins(store: Store, jobs: Sequence[Dressing], settings: Settings, progress: Progress) -> dict[Key, Row]:
    """Return the `status` and the `message` of each."""
    rows: dict[Key, Row] = {}

    def with_edges(connection: Connection, due: list[Job]) -> list[Job | None]:
        dressings = [job for job in due if isinstance(job, Dressing)]
        stored = graphs_by_hash(connection, [job.twin["hash"] for job in dressings])
        return [
            replace(job, twin_edges=load_edges(connection, *stored[key]))
            if (key := job.twin["hash"]) in stored
            else None
            for job in dressings
        ]

    def save(outcomes: list[Outcome]) -> None:
        with store.writing() as connection:
            networks = networks_by_name(connection)
            for outcome in outcomes:
                job, name = outcome.job, outcome.job.twin["name"]
                rows[job.fit.key] = {"status": outcome.status, "message": outcome.message}
                if outcome.status == "ok" and networks.get(name) == job.twin:
                    twin = outcome.value
                    error = reciprocity_error(job.graph.recast.extras, job.graph.m, twin)
                    entry = Entry(twin.graph, name, "twin", extras=twin.extras)
                    extend(connection, name, entry)
                    renew_twin_hash(connection, networks[job.graph.name], job.twin, entry.network_hash, error)
                    rows[job.fit.key]["status"] = "extended"

    run_jobs(store, jobs, save, settings, progress, noun="twin", revise=with_edges)
    return rows
