"""The methods of `Catalog` that fit twins."""

from collections.abc import Iterable

from extval_db.catalog.store import Store
from extval_db.rows import Rows
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, silent


class Twinning(Store):
    def twin(
        self,
        names: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        variant: str | None = None,
        seed: int = 1,
        jobs: int | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        memory: int | str | None = None,
        retry: bool = False,
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> Rows:
        """Give each chosen real network a twin of this `variant` and `seed`, unless it has one. Returns a row for each.

        The `status` is `added`, `alias` (the twin equals a stored graph), `unchanged`, `undefined` (a tree or complete
        graph), `timeout`, `memory` or `error`; in a dry run, `missing`. A stored failure is `skipped` without `retry`.
        """
        from extval_db.intake.twins import twin

        return twin(
            self,
            names,
            where=where,
            variant=variant,
            seed=seed,
            jobs=jobs,
            timeout=timeout,
            memory=memory,
            retry=retry,
            dry_run=dry_run,
            progress=progress,
        )
