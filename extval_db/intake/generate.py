"""`generate`: add the model graphs that a catalog lacks."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from extval_db.catalog.graphs.editing import checked_tags, remove
from extval_db.catalog.graphs.own_models import OwnModel, own_models, save_model
from extval_db.catalog.graphs.samples import (
    failed_samples,
    renew_stale_graphs,
    replace_failures,
    stale_names,
    stale_samples,
    stored_samples,
)
from extval_db.catalog.graphs.storing import Entry, add_entries, annotate
from extval_db.catalog.measures.followed import model_owner, save_followed
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.intake.sample_job import Sample
from extval_db.models.grids import combinations
from extval_db.models.model import Model
from extval_db.models.recipe import Recipe, lack_of_memory
from extval_db.models.registry import builtin_model, builtin_models
from extval_db.own.code import Code
from extval_db.own.following.adopting import adopt_earlier_graphs
from extval_db.own.models.functions import ENTRY_POINTS
from extval_db.own.models.parameters import as_model
from extval_db.own.models.runnable import runnable
from extval_db.own.sources import installed
from extval_db.rows import Row, Rows
from extval_db.runner.job import Outcome
from extval_db.runner.route import run_jobs
from extval_db.runner.settings import Settings
from extval_db.runner.vetting import Vetting
from extval_db.support.hints import command, option
from extval_db.support.memory import usable_memory
from extval_db.support.progress import Progress, silent

_COLUMNS = ("name", "status", "n", "m", "message")


def generate(
    store: Store,
    settings: Settings,
    model: str | Recipe | Iterable[Recipe],
    *,
    parameters: Mapping[str, Any] | None = None,
    collection: str | None = None,
    tags: str | Iterable[str] | None = None,
    retry: bool = False,
    renew: bool = False,
    dry_run: bool = False,
    progress: Progress = silent,
) -> Rows:
    """Make and store the samples that are due, and return a row for each sample."""
    if not isinstance(collection, str | None):
        raise UsageError(f"{option('collection')} must be text.")
    tags = checked_tags(tags)
    predecessors = _renewals(store, model, parameters or {}, dry_run) if renew else []
    samples = [sample for sample, _ in predecessors] if renew else _samples(store, model, parameters or {}, dry_run)
    keeper = _Keeper(store, settings, collection, tags, {sample.key: hashes for sample, hashes in predecessors})
    stored: dict[str, Row] = {}
    failed: dict[str, Row] = {}
    if store.exists():
        with store.reading() as connection:
            stored, failed = stored_samples(connection), failed_samples(connection)
    usable = usable_memory()
    due = []
    for sample in samples:
        if (key := sample.key) in stored:
            keeper.rows[key] = stored[key] | {"status": "unchanged"}
        elif obstacle := _obstacle(sample, failed.get(key), settings, retry, usable):
            keeper.rows[key] = obstacle
        else:
            keeper.rows[key] = {"name": sample.label, "status": "added"}
            due.append(sample)
    if not dry_run:
        keeper.settle_unchanged()
        vetting = Vetting(due)
        run_jobs(store, due, functools.partial(keeper.save, vetting), settings, progress, noun="graph", in_order=True)
        for sample, reason in vetting.rejected():
            keeper.rows[sample.key] = {"name": sample.label, "status": "error", "message": reason}
    return Rows.from_dicts(_COLUMNS, keeper.rows.values())


def _samples(store: Store, model: Any, parameters: Mapping[str, Any], dry_run: bool) -> list[Sample]:
    if isinstance(model, str):
        if builtin := builtin_model(model):
            return [Sample(recipe) for recipe in combinations(builtin, parameters)]
        own = _own_model(store, model, dry_run)
        code = Code.read(model, own.origin)
        return [Sample(recipe, code) for recipe in combinations(as_model(own), parameters)]
    recipes = list(model) if isinstance(model, Iterable) else [model]
    if wrong := [type(recipe).__name__ for recipe in recipes if not isinstance(recipe, Recipe)]:
        hint = f" {command('add_model')} makes a model of a function." if callable(model) else ""
        raise UsageError(f"Give the name of a model, or recipes, not {wrong[0]}.{hint}")
    if parameters:
        raise UsageError(f"Recipes carry their own parameters, so {', '.join(parameters)} cannot be given.")
    own_names = {recipe.model for recipe in recipes if recipe.definition.is_own}
    codes = {name: Code.read(name, _own_model(store, name, dry_run).origin) for name in own_names}
    return [Sample(recipe, codes.get(recipe.model)) for recipe in dict.fromkeys(recipes)]


def model_named(store: Store, name: str) -> Model:
    """Return a built-in model, or an own one as its files have it now."""
    return builtin_model(name) or as_model(_own_model(store, name, dry_run=False))


def _renewals(store: Store, name: Any, parameters: Mapping[str, Any], dry_run: bool) -> list[tuple[Sample, list[str]]]:
    """Return a sample for each recipe of a model's stale graphs, with the hashes of those that it replaces."""
    if not isinstance(name, str) or builtin_model(name):
        raise UsageError(f"{option('renew', True)} takes the name of an own model; no other graphs go stale.")
    if parameters:
        raise UsageError(
            f"{option('renew', True)} keeps each graph's values, so {', '.join(parameters)} cannot be given."
        )
    own = _own_model(store, name, dry_run)
    model, code = as_model(own), Code.read(name, own.origin)
    with store.reading() as connection:
        stale = stale_samples(connection, name, own.origin.fingerprint)
    hashes = defaultdict(list)
    for row in stale:
        kept = {key: value for key, value in row["parameters"].items() if key in (*own.defaults, *own.required)}
        try:
            hashes[Recipe(model, row["n"], seed=row["seed"], parameters=kept)].append(row["hash"])
        except UsageError as error:
            deleting = command("remove", where="model_stale")
            raise UsageError(f"The stale graphs cannot be made again. {error} {deleting} deletes them.") from None
    return [(Sample(recipe, code), replaced) for recipe, replaced in hashes.items()]


def _own_model(store: Store, name: str, dry_run: bool) -> OwnModel:
    """Return the model as its files have it now, and record an edit."""
    known = {}
    if store.exists():
        with store.reading() as connection:
            known = own_models(connection)
    if name not in known:
        if ".py" in name or name in installed(ENTRY_POINTS):
            raise UsageError(f"{name} is not yet a model of this catalog. Add it with {command('add_model', name)}.")
        raise unknown_name("model", name, [*builtin_models(), *known])
    model = runnable(known[name], load=not dry_run)
    if model != known[name] and not dry_run:
        with store.writing() as connection:
            save_model(connection, model)
            model.permit.grant()
    if not dry_run:
        adopt_earlier_graphs(store, model)
    return model


def _obstacle(sample: Sample, failure: Row | None, settings: Settings, retry: bool, usable: int) -> Row | None:
    """Return the row of a sample that is not to be tried."""
    if settings.scheduler is None and sample.memory > usable:
        return {"name": sample.label, "status": "refused", "message": lack_of_memory(sample.memory, usable)}
    # An error is usually quick, and its cause may lie outside the code, so only broken limits hold a sample back.
    if failure is None or failure["status"] == "error":
        return None
    if settings.is_due(failure, retry):
        return None
    hint = f"{option('retry', True)} or a higher limit tries it again"
    return failure | {"message": f"earlier, {failure['message']}; {hint}"}


class _Keeper:
    """Stores what the jobs give, and keeps a row for each sample by its key.

    `replaced` has the hashes of the stale graphs that go once the sample with that key is there.
    """

    def __init__(
        self,
        store: Store,
        settings: Settings,
        collection: str | None,
        tags: Sequence[str],
        replaced: Mapping[str, list[str]],
    ) -> None:
        self.rows: dict[str, Row] = {}
        self._store, self._collection, self._tags, self._replaced = store, collection, tags, replaced
        self._limits = settings.limit_columns

    def settle_unchanged(self) -> None:
        names = {key: row["name"] for key, row in self.rows.items() if row["status"] == "unchanged"}
        self._remove_replaced(names, kept=set())
        if names and (self._collection or self._tags):
            with self._store.writing() as connection:
                notes = {"collection": self._collection, "tags": self._tags}
                annotate(connection, [{"name": name, **notes} for name in names.values()])

    def save(self, vetting: Vetting, outcomes: list[Outcome]) -> None:
        outcomes = vetting.passed(outcomes)
        fingerprints = {code.name: code.origin.fingerprint for outcome in outcomes if (code := outcome.job.code)}
        uses = [(model_owner(name), fingerprint, vetting.parts(name)) for name, fingerprint in fingerprints.items()]
        made = [outcome for outcome in outcomes if outcome.status == "ok"]
        entries = [self._entry(outcome) for outcome in made]
        failures = [self._failure(outcome) for outcome in outcomes if outcome.status != "ok"]
        # First, so that the new graphs get their names.
        self._remove_replaced([outcome.job.key for outcome in made], kept={entry.network_hash for entry in entries})
        with self._store.writing() as connection:
            replace_failures(connection, [outcome.job.key for outcome in outcomes], failures)
            save_followed(connection, uses)
            renew_stale_graphs(connection, entries)
            placements = add_entries(connection, entries) if entries else []
        self.rows |= {failure["recipe"]: failure for failure in failures}
        for outcome, placement in zip(made, placements, strict=True):
            graph, message = outcome.value.graph, "; ".join(filter(None, [placement.message, *outcome.value.notes]))
            values = (placement.name, placement.status, graph.n, graph.m, message or None)
            self.rows[outcome.job.key] = dict(zip(_COLUMNS, values, strict=True))

    def _remove_replaced(self, keys: Iterable[str], kept: set[str]) -> None:
        if hashes := {one for key in keys for one in self._replaced.get(key, ())} - kept:
            with self._store.reading() as connection:
                names = stale_names(connection, hashes)
            if names:
                remove(self._store, names)

    def _entry(self, outcome: Outcome) -> Entry:
        sample, made = outcome.job, outcome.value
        filed: dict[str, Any] = {"collection": self._collection, "tags": self._tags, "details": sample.columns}
        return Entry(made.graph, sample.label, "model", **filed, extras=made.extras)

    def _failure(self, outcome: Outcome) -> Row:
        sample = outcome.job
        cause = {"status": outcome.status, "message": outcome.message}
        limits = self._limits | {"memory_limit": outcome.memory_limit}
        return {"name": sample.label, "recipe": sample.key, **sample.columns, **cause, **limits}
