"""The job that makes one model graph."""

from dataclasses import dataclass, field
from typing import Any

from extval_db.catalog.graphs.samples import recipe_columns, recipe_key
from extval_db.extras import PLAIN, Extras
from extval_db.graph import Graph
from extval_db.models.model import Model
from extval_db.models.recipe import Recipe
from extval_db.own.code import Code
from extval_db.own.models.sampling import own_sample, warm_up_reading
from extval_db.runner.job import Job, Setup

_TRIAL_SIZE = 100
_STORING_BYTES_PER_EDGE = 60  # in the process that writes the catalog, while the worker may go on to its next graph


@dataclass(frozen=True)
class Sampled:
    graph: Graph
    notes: list[str] = field(default_factory=list)
    extras: Extras = PLAIN


@dataclass(frozen=True)
class Sample(Job):
    recipe: Recipe
    code: Code | None = None  # of an own model

    @property
    def label(self) -> str:
        return self.recipe.name

    @property
    def columns(self) -> dict[str, Any]:
        return recipe_columns(self.recipe, self.code.origin.fingerprint if self.code else None)

    @property
    def key(self) -> str:
        return recipe_key(self.columns)

    @property
    def edges(self) -> int:
        return self.recipe.edges

    @property
    def memory(self) -> int:
        """About the bytes that it takes to make the graph and store it."""
        return self.recipe.memory + _STORING_BYTES_PER_EDGE * self.edges

    @property
    def bytes_per_edge(self) -> int:  # type: ignore[override]
        return self.memory // self.edges

    def setups(self) -> list[Setup]:
        model = self.recipe.definition
        if self.code is None:
            return [Setup(f"model {model.name}", _warm_up, (model,))]
        return [Setup("reading", warm_up_reading), Setup(f"model {model.name}", self.code.load, users_code=True)]

    def run(self, graph: None) -> Sampled:
        if self.code is None:
            given = self.recipe.sample_network()
            made, extras, notes = given.graph, given.extras, []
        else:
            network = own_sample(self.recipe, self.code)
            # The note below counts from the n that was asked for.
            notes = [note for note in network.notes if "largest component" not in note]
            made, extras = network.graph, network.extras
        if 2 * made.n < self.recipe.n:
            notes.append(f"its largest component has only {made.n:,} of the {self.recipe.n:,} vertices asked for")
        return Sampled(Graph(made.indptr, made.indices), notes, extras)


def _warm_up(model: Model) -> None:
    Recipe(model, _TRIAL_SIZE).sample()
