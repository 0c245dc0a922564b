"""A network and its twin, pictured in the same way."""

from dataclasses import dataclass
from functools import cached_property

from extval_db.analysis.portraits import distributions, layouts
from extval_db.analysis.portraits.matrix import COMMUNITIES_UP_TO, Matrix, matrix
from extval_db.catalog.graphs import storing
from extval_db.catalog.questions.snapshot import Snapshot
from extval_db.catalog.store import Store
from extval_db.graph import Graph
from extval_db.models.twins.registry import preferred, variant_named


@dataclass(frozen=True)
class Portrait:
    """Each part is computed when it is first read. `model` is the graph whose size chooses the methods."""

    name: str
    graph: Graph
    model: Graph

    @cached_property
    def drawing(self) -> layouts.Drawing | None:
        """None where a drawing would show nothing. The matrix then does."""
        return layouts.drawing(self.graph) if layouts.can_be_drawn(self.model) else None

    @cached_property
    def matrix(self) -> Matrix:
        return matrix(self.graph, by_communities=self.model.m <= COMMUNITIES_UP_TO)

    @cached_property
    def degrees(self) -> distributions.Distribution:
        return distributions.degrees(self.graph)

    @cached_property
    def distances(self) -> distributions.Distribution:
        return distributions.distances(self.graph)


def portraits(store: Store, name: str, twin: str | None = None) -> list[Portrait]:
    """Return the portrait of a network, and then that of its twin if one is named."""
    graph = storing.graph(store, name)
    own = Portrait(name, graph, graph)
    return [own] if twin is None else [own, Portrait(twin, storing.graph(store, twin), graph)]


def twin_to_show(snapshot: Snapshot, name: str, variant: str | None = None) -> str | None:
    """Return the name of a network's first twin of this variant, or else of the best variant that it has."""
    network_id = snapshot.columns["network_id"][snapshot.positions[name]]
    own = [twin for twin in snapshot.twins if twin["real_network_id"] == network_id]
    if not own:
        return None
    wanted = variant_named(variant).name if variant else preferred({twin["variant"]: 1 for twin in own})
    return min((twin["name"] for twin in own if twin["variant"] == wanted), default=None)
