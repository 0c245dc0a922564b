"""The fit of one twin as a job of the runner, and how its outcome is stored."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from extval_db.catalog.graphs.storing import Entry, add_entries
from extval_db.catalog.graphs.twins import networks_by_name, replace_fits
from extval_db.catalog.store import Store
from extval_db.graph import Graph
from extval_db.handover import HandOver
from extval_db.models.twins.dressing.network_twins import NetworkTwin, fit_network_twin
from extval_db.models.twins.dressing.reweightings import REWEIGHTINGS
from extval_db.models.twins.fitting import NoTwin, Twin, warm_up
from extval_db.models.twins.registry import DEFAULT, variant_named
from extval_db.rows import Row
from extval_db.runner.job import Job, Outcome, Setup, StoredGraph
from extval_db.runner.measuring.job import kernels_of
from extval_db.runner.settings import Settings

# Scripts rely on the short name NETWORK-twin for both, so it goes to whichever a network gets first.
_SHORT_NAMED = (DEFAULT, "degrees")

Key = tuple[str, str, int, float]  # the real network's name, the variant, the seed and the scale


@dataclass(frozen=True)
class TwinFit(Job):
    graph: StoredGraph
    variant: str
    seed: int = 1
    scale: float = 1.0
    guide: Mapping[str, float] | None = None
    is_control: bool = False  # it was not asked for, but comes with a default twin

    bytes_per_edge = 400

    @property
    def key(self) -> Key:
        return self.graph.name, self.variant, self.seed, self.scale

    @property
    def first(self) -> "TwinFit":
        return TwinFit(self.graph, self.variant)

    @property
    def label(self) -> str:
        return "-".join(["twin", self.variant.replace("_", "-"), *self._suffixes()])

    @property
    def edges(self) -> int:
        return round(self.graph.m * max(self.scale, 1))

    @property
    def needs(self) -> Sequence[str]:
        waits = variant_named(self.variant).guided and self.guide is None and self.key != self.first.key
        return [self.first.label] if waits else []

    def after(self, needed: Mapping[str, Outcome]) -> "TwinFit":
        guides = [outcome.value.draft.parameters for outcome in needed.values() if isinstance(outcome.value, Twin)]
        return dataclasses.replace(self, guide=guides[0]) if guides else self

    def setups(self) -> Sequence[Setup]:
        return [] if self.variant in REWEIGHTINGS else [kernels_of("locality"), twin_kernels(self.variant)]

    def run(self, graph: Graph) -> NetworkTwin | str:
        """Return the twin, or the reason why this graph has none."""
        real = HandOver(graph, self.graph.recast.extras)
        try:
            return fit_network_twin(real, self.variant, self.seed, self.scale, self.guide, is_control=self.is_control)
        except NoTwin as reason:
            return str(reason)

    def twin_name(self, twin_hash: str, taken: Mapping[str, str]) -> str:
        """`taken` has the hash for each name. A save that is repeated after Ctrl-C must choose the same name again."""
        short = "-".join([self.graph.name, "twin", *self._suffixes()])
        is_free = taken.get(short, twin_hash) == twin_hash
        return short if self.variant in _SHORT_NAMED and is_free else f"{self.graph.name}-{self.label}"

    def _suffixes(self) -> list[str]:
        scale = [] if self.scale == 1 else [f"x{self.scale:.12g}"]
        seed = [] if self.seed == 1 else [f"s{self.seed}"]
        return scale + seed


def twin_kernels(variant: str) -> Setup:
    return Setup(f"twin {variant}", warm_up, (variant,))


def save_fits(store: Store, outcomes: Sequence[Outcome], settings: Settings) -> dict[Key, Row]:
    """Store twins together with the record of their fit, and return the rows to report."""
    with store.writing() as connection:
        networks = networks_by_name(connection)
        taken = {name: network["network_hash"] for name, network in networks.items()}
        rows: dict[Key, Row] = {}
        entries: dict[Key, Entry] = {}
        for outcome in outcomes:
            job: TwinFit = outcome.job
            real = networks.get(job.graph.name)
            if real is None or real["hash"] != job.graph.hash:  # it was removed meanwhile
                continue
            rows[job.key] = _record(outcome, settings) | {column: real[column] for column in ("network_id", "graph_id")}
            if isinstance(twin := outcome.value, NetworkTwin):
                entry = _entry(job, twin, job.twin_name(twin.network_hash, taken), real["network_hash"])
                entries[job.key], taken[entry.name] = entry, twin.network_hash
        replace_fits(connection, list(rows.values()))
        for key, placed in zip(entries, add_entries(connection, list(entries.values())), strict=True):
            rows[key] |= {"name": placed.name, "status": placed.status, "message": placed.message or None}
    return rows


def _record(outcome: Outcome, settings: Settings) -> Row:
    job, twin = outcome.job, outcome.value
    row = {"variant": job.variant, "seed": job.seed, "scale": job.scale, "seconds": outcome.seconds}
    row |= settings.limit_columns
    if isinstance(twin, str):
        return row | {"status": "undefined", "message": twin}
    row |= {"status": outcome.status, "message": outcome.message}
    if twin is not None:
        row |= dataclasses.asdict(twin.errors) | {"reached": twin.reached, "twin_hash": twin.network_hash}
        row["reciprocity_error"] = twin.reciprocity_error
        row["parameters"] = json.dumps(dict(twin.draft.parameters), sort_keys=True)
    return row


def _entry(job: TwinFit, twin: NetworkTwin, name: str, real_hash: str) -> Entry:
    recipe = ("model", "beta", "temperature", "dimension", "ground_space")
    details = {field: getattr(twin.draft, field) for field in recipe} | {"seed": job.seed, "twin_of": real_hash}
    details["target_degree"] = twin.draft.target_degree or 2 * job.graph.m / job.graph.n
    return Entry(twin.graph, name, "twin", details=details, extras=twin.extras)
