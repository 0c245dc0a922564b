"""`generate`: add the model graphs that a catalog lacks."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from extval_db.catalog.editing import checked_tags
from extval_db.catalog.graphs import Entry, add_entries, annotate
from extval_db.catalog.own_models import own_models, save_model
from extval_db.catalog.samples import failed_samples, renew_stale_graphs, replace_failures, stored_samples
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.intake.sample_job import Sample
from extval_db.models.grids import combinations, preset
from extval_db.models.recipe import Recipe
from extval_db.models.registry import builtin_model, builtin_models
from extval_db.own.code import Code
from extval_db.own.models.functions import ENTRY_POINTS
from extval_db.own.models.parameters import as_model
from extval_db.own.models.runnable import runnable
from extval_db.own.sources import installed
from extval_db.rows import Row, Rows
from extval_db.runner.job import Outcome
from extval_db.runner.route import run_jobs
from extval_db.runner.settings import Settings
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.hints import command, option
from extval_db.support.memory import usable_memory
from extval_db.support.progress import Progress, silent
from extval_db.support.sizes import format_size

_COLUMNS = ("name", "status", "n", "m", "message")


def generate(
    store: Store,
    model: str | Recipe | Iterable[Recipe],
    *,
    parameters: Mapping[str, Any] | None = None,
    collection: str | None = None,
    tags: str | Iterable[str] | None = None,
    jobs: int | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    memory: int | str | None = None,
    retry: bool = False,
    scheduler: str | None = None,
    dry_run: bool = False,
    progress: Progress = silent,
) -> Rows:
    """See `Catalog.generate`."""
    settings = Settings.checked(jobs=jobs, timeout=timeout, memory=memory, scheduler=scheduler)
    if not isinstance(collection, str | None):
        raise UsageError(f"{option('collection')} must be text.")
    keeper = _Keeper(store, settings, collection, checked_tags(tags))
    samples = _samples(store, model, parameters or {}, dry_run)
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
        keeper.annotate_unchanged()
        run_jobs(store, due, keeper.save, settings, progress, noun="graph", in_order=True)
    return Rows.from_dicts(_COLUMNS, keeper.rows.values())


def generate_preset(
    store: Store,
    name: str,
    *,
    n: int | None = None,
    seeds: int | None = None,
    tags: str | Iterable[str] | None = None,
    **options: Any,
) -> Rows:
    """See `Catalog.generate_preset`. The `options` are those of `generate`."""
    return generate(store, preset(name, n, seeds), tags=[name, *checked_tags(tags)], **options)


def _samples(store: Store, model: Any, parameters: Mapping[str, Any], dry_run: bool) -> list[Sample]:
    if isinstance(model, str):
        if builtin := builtin_model(model):
            return [Sample(recipe) for recipe in combinations(builtin, parameters)]
        return _own_samples(store, model, parameters, dry_run)
    recipes = list(model) if isinstance(model, Iterable) else [model]
    if wrong := [type(recipe).__name__ for recipe in recipes if not isinstance(recipe, Recipe)]:
        hint = f" {command('add_model')} makes a model of a function." if callable(model) else ""
        raise UsageError(f"Give the name of a model, or recipes, not {wrong[0]}.{hint}")
    if parameters:
        raise UsageError(f"Recipes carry their own parameters, so {', '.join(parameters)} cannot be given.")
    return [Sample(recipe) for recipe in dict.fromkeys(recipes)]


def _own_samples(store: Store, name: str, parameters: Mapping[str, Any], dry_run: bool) -> list[Sample]:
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
    code = Code.read(name, model.origin)
    return [Sample(recipe, code) for recipe in combinations(as_model(model), parameters)]


def _obstacle(sample: Sample, failure: Row | None, settings: Settings, retry: bool, usable: int) -> Row | None:
    """Return the row of a sample that is not to be tried."""
    if settings.scheduler is None and sample.memory > usable:
        message = f"it needs about {format_size(sample.memory)} of memory, and {format_size(usable)} can be used here"
        return {"name": sample.label, "status": "refused", "message": message}
    # An error is usually quick, and its cause may lie outside the code, so only broken limits hold a sample back.
    if failure is None or failure["status"] == "error":
        return None
    if settings.is_due(failure["status"], failure["time_limit"], failure["memory_limit"], retry):
        return None
    hint = f"{option('retry', True)} or a higher limit tries it again"
    return failure | {"message": f"earlier, {failure['message']}; {hint}"}


class _Keeper:
    """Stores what the jobs give, and keeps a row for each sample by its key."""

    def __init__(self, store: Store, settings: Settings, collection: str | None, tags: Sequence[str]) -> None:
        self.rows: dict[str, Row] = {}
        self._store, self._collection, self._tags = store, collection, tags
        self._limits = {"time_limit": settings.timeout, "memory_limit": settings.memory}

    def annotate_unchanged(self) -> None:
        names = [row["name"] for row in self.rows.values() if row["status"] == "unchanged"]
        if names and (self._collection or self._tags):
            with self._store.writing() as connection:
                notes = {"collection": self._collection, "tags": self._tags}
                annotate(connection, [{"name": name, **notes} for name in names])

    def save(self, outcomes: list[Outcome]) -> None:
        made = [outcome for outcome in outcomes if outcome.status == "ok"]
        entries = [self._entry(outcome) for outcome in made]
        failures = [self._failure(outcome) for outcome in outcomes if outcome.status != "ok"]
        with self._store.writing() as connection:
            replace_failures(connection, [outcome.job.key for outcome in outcomes], failures)
            renew_stale_graphs(connection, entries)
            placements = add_entries(connection, entries) if entries else []
        self.rows |= {failure["recipe"]: failure for failure in failures}
        for outcome, placement in zip(made, placements, strict=True):
            graph, message = outcome.value.graph, "; ".join(filter(None, [placement.message, *outcome.value.notes]))
            values = (placement.name, placement.status, graph.n, graph.m, message or None)
            self.rows[outcome.job.key] = dict(zip(_COLUMNS, values, strict=True))

    def _entry(self, outcome: Outcome) -> Entry:
        sample, graph = outcome.job, outcome.value.graph
        return Entry(graph, sample.label, "model", collection=self._collection, tags=self._tags, details=sample.columns)

    def _failure(self, outcome: Outcome) -> Row:
        sample = outcome.job
        cause = {"status": outcome.status, "message": outcome.message}
        return {"name": sample.label, "recipe": sample.key, **sample.columns, **cause, **self._limits}
