"""The methods of `Catalog` that make model graphs."""

from collections.abc import Iterable
from typing import Any

from extval_db.catalog.store import Store
from extval_db.models import Recipe
from extval_db.rows import Rows
from extval_db.support.progress import Progress, silent


class Generating(Store):
    def generate(
        self,
        model: str | Recipe | Iterable[Recipe],
        *,
        collection: str | None = None,
        tags: str | Iterable[str] | None = None,
        dry_run: bool = False,
        progress: Progress = silent,
        **parameters: Any,
    ) -> Rows:
        """Add model graphs that the catalog lacks. Returns a row for each: `name`, `status`, `n`, `m`, `message`.

        `model` is `er`, `chung_lu` or `girg`, or a list of recipes. The `parameters` are `n`, `degree`, `beta`,
        `temperature`, `dimension`, `ground_space` and `seed`; lists make a grid.
        """
        from extval_db.intake.generate import generate

        return generate(self, model, collection=collection, tags=tags, dry_run=dry_run, progress=progress, **parameters)

    def generate_preset(
        self,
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
        from extval_db.intake.generate import generate_preset

        return generate_preset(
            self, name, n=n, seeds=seeds, collection=collection, tags=tags, dry_run=dry_run, progress=progress
        )
