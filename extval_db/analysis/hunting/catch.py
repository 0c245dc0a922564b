"""What a finished hunt has found, and the real networks to hold it against."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from extval_db.analysis.comparing.results import DISPUTED
from extval_db.analysis.hunting import judging
from extval_db.analysis.hunting.hunt import Hunt, Sample
from extval_db.analysis.hunting.judging import Judgement
from extval_db.catalog.selection import select
from extval_db.map import REACH, Map
from extval_db.models.model import spelled
from extval_db.rows import Row

ANSWERS_DIFFER = "answers differ"
VALUES_DIFFER = "values differ"
IN_RANGE = "in range"
NONE_IN_RANGE = "none in range"
SIZE_FACTOR = 3  # real networks within this factor in n are of the same size
DEGREE_FACTOR = 2
_LEAST_TIME_FACTOR = 1.5  # the speed of a machine can drift by less between the first round and the last
_REAL = "kind = 'real' AND duplicate_of IS NULL AND NOT retired AND NOT list_contains(tags, 'synthetic')"


@dataclass(frozen=True)
class Catch:
    hunt: Hunt
    map: Map
    judgement: Judgement
    graphs: dict[int, Row]  # the size and place of the samples, by network id
    real: list[Row]

    @classmethod
    def of(cls, hunt: Hunt, on: Map) -> "Catch":
        columns = ", ".join(dict.fromkeys(["network_id", "name", "n", "m", "avg_degree", on.sql]))
        names = [sample.name for sample in hunt.samples if sample.network_id is not None]
        with hunt.store.reading() as connection:
            graphs = {row["network_id"]: row for row in select(connection, columns, names=names)}
            real = list(select(connection, columns, _REAL))
        return cls(hunt, on, _judgement(hunt), graphs, real)

    @cached_property
    def hard(self) -> list[Sample]:
        """The samples that the hunt was after, the hardest first."""
        found = [sample for sample, is_hard in zip(self.hunt.samples, self.judgement.hard, strict=True) if is_hard]
        return sorted(found, key=lambda sample: -sample.reading.score)

    @cached_property
    def hard_graphs(self) -> list[Row]:
        return [self.graph_of(sample) for sample in self.hard]

    def graph_of(self, sample: Sample) -> Row:
        return {} if sample.network_id is None else self.graphs[sample.network_id]

    @property
    def tag(self) -> str:
        """That of the hard graphs."""
        order = self.hunt.order
        name = "-vs-".join(order.names)
        return f"{name}-{'..'.join(map(spelled, order.between))}" if order.between else f"hard-{name}"

    @cached_property
    def same_size(self) -> list[Row]:
        """The real networks with about as many vertices as the hard graphs."""
        n = float(np.median([graph["n"] for graph in self.hard_graphs]))
        return [row for row in self.real if n / SIZE_FACTOR <= row["n"] <= n * SIZE_FACTOR]

    def is_placed(self, graph: Row) -> bool:
        return all(graph.get(column) is not None for column in self.map.columns)

    def neighbours(self, *, of_like_degree: bool = False) -> list[Row]:
        """Return the real networks within reach of a hard graph on the map, the nearest first."""
        places = [
            self.map.places({column: [row[column] for row in rows] for column in self.map.columns})
            for rows in (self.real, self.hard_graphs)
        ]
        distances = np.nan_to_num(np.linalg.norm(places[0][:, None] - places[1], axis=2), nan=np.inf)
        if of_like_degree:
            theirs, ours = (np.log([row["avg_degree"] for row in rows]) for rows in (self.real, self.hard_graphs))
            distances[np.abs(theirs[:, None] - ours) > np.log(DEGREE_FACTOR)] = np.inf
        nearest = distances.min(axis=1, initial=np.inf)
        return [self.real[at] for at in np.argsort(nearest, kind="stable") if nearest[at] <= REACH]


def _judgement(hunt: Hunt) -> Judgement:
    scores = np.where(hunt.is_new_graph, hunt.scores, np.nan)
    statuses = np.array([sample.reading.status for sample in hunt.samples])
    if hunt.order.between:
        low, high = hunt.wanted_scores
        inside = (statuses == "ok") & (low <= scores) & (scores <= high)
        return Judgement(IN_RANGE if inside.any() else NONE_IN_RANGE, inside)
    # A wrong answer is no matter of luck: one graph shows it.
    if (disputed := (statuses == DISPUTED) & hunt.is_new_graph).any():
        return Judgement(ANSWERS_DIFFER, disputed)
    roles = [sample.role for sample in hunt.samples]
    found = judging.judged(scores, roles, _LEAST_TIME_FACTOR if hunt.quarry.is_time else None)
    if hunt.are_usually_equal and (unequal := (statuses == "ok") & ~np.isnan(scores) & (scores != 1)).any():
        return found if found.verdict == judging.HARD_REGION else Judgement(VALUES_DIFFER, unequal)
    if hunt.quarry.is_duel and found.verdict == judging.HARD_REGION and found.confirmed <= 1:
        return replace(found, verdict=judging.NO_HARD_REGION, hard=np.zeros_like(found.hard))  # it only wins by less
    return found
