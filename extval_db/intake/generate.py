"""`generate`: model graphs."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from extval_db.catalog.editing import checked_tags
from extval_db.catalog.graphs import Entry, annotate
from extval_db.catalog.store import Store
from extval_db.errors import InputError, UsageError
from extval_db.graph import Graph
from extval_db.intake.admit import Arrival, admit
from extval_db.models import Recipe, grid, preset
from extval_db.rows import Rows
from extval_db.runner.run import available_cores
from extval_db.support.progress import Progress, silent

_RECIPE_COLUMNS = {"target_n": "n", "target_degree": "degree"} | {
    name: name for name in ("model", "beta", "temperature", "dimension", "ground_space", "seed")
}


def generate(
    store: Store,
    model: str | Recipe | Iterable[Recipe],
    *,
    collection: str | None = None,
    tags: str | Iterable[str] | None = None,
    dry_run: bool = False,
    progress: Progress = silent,
    **parameters: Any,
) -> Rows:
    """See `Catalog.generate`."""
    if isinstance(model, str):
        model = grid(model, **parameters)
    elif parameters:
        raise UsageError(f"Recipes carry their own parameters, so {', '.join(parameters)} cannot be given.")
    recipes = list(dict.fromkeys([model] if isinstance(model, Recipe) else model))
    tags = checked_tags(tags)
    stored = _stored_recipes(store)
    missing = [recipe for recipe in recipes if _key(recipe) not in stored]

    def arrivals() -> Iterator[Arrival]:
        samples = _samples([] if dry_run else missing)
        made = 0
        for recipe in recipes:
            if _key(recipe) in stored:
                yield stored[_key(recipe)] | {"status": "unchanged"}
                continue
            progress(made / len(missing), f"{made:,}/{len(missing):,} graphs")
            made += 1
            if dry_run:
                yield {"name": recipe.name, "status": "added"}
                continue
            try:
                graph = next(samples).result()
            except InputError as error:
                yield {"name": recipe.name, "status": "refused", "message": str(error)}
                continue
            details = dict(zip(_RECIPE_COLUMNS, _key(recipe), strict=True))
            yield Entry(graph, recipe.name, "model", collection=collection, tags=tags, details=details), []

    rows = admit(store, arrivals(), dry_run=dry_run)
    if not dry_run and len(missing) < len(recipes) and (collection or tags):
        with store.writing() as connection:
            annotate(
                connection, [{"name": name, "collection": collection, "tags": tags} for name in rows.column("name")]
            )
    return Rows.from_dicts(rows.columns[1:], rows)


def generate_preset(
    store: Store,
    name: str,
    *,
    n: int | None = None,
    seeds: int | None = None,
    collection: str | None = None,
    tags: str | Iterable[str] | None = None,
    dry_run: bool = False,
    progress: Progress = silent,
) -> Rows:
    """Add a named grid, tagged with its name. `n` and the number of `seeds` override the preset's."""
    tags = [name, *checked_tags(tags)]
    return generate(store, preset(name, n, seeds), collection=collection, tags=tags, dry_run=dry_run, progress=progress)


def _key(recipe: Recipe) -> tuple[Any, ...]:
    return tuple(getattr(recipe, attribute) for attribute in _RECIPE_COLUMNS.values())


def _stored_recipes(store: Store) -> dict[tuple[Any, ...], dict[str, Any]]:
    if not store.exists():
        return {}
    rows = store.query(
        f"SELECT name, n, m, {', '.join(_RECIPE_COLUMNS)} FROM names JOIN graphs ON graphs.id = graph_id "
        "WHERE kind = 'model'"
    )
    return {tuple(row[column] for column in _RECIPE_COLUMNS): row for row in rows}


def _samples(recipes: list[Recipe]) -> Iterator[Future[Graph]]:
    """Sample a few graphs ahead, in threads: the kernels release the GIL."""
    cores = available_cores()
    pool = ThreadPoolExecutor(cores)
    ahead: deque[Future[Graph]] = deque()
    try:
        for recipe in recipes:
            ahead.append(pool.submit(recipe.sample))
            if len(ahead) > 2 * cores:
                yield ahead.popleft()
        while ahead:
            yield ahead.popleft()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
