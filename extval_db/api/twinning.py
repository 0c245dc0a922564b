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
        scale: float | Iterable[float] = 1,
        jobs: int | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        memory: int | str | None = None,
        retry: bool = False,
        dry_run: bool = False,
        scheduler: str | None = None,
        progress: Progress = silent,
    ) -> Rows:
        """Give each chosen real network a twin: a random graph that keeps some of its structure.

        A fit draws and measures up to a few dozen graphs, each in about linear time. It never sees a cost.

        Args:
            names: Real networks; by default all that meet `where`.
            where: A SQL condition on the view `networks`.
            variant: What the twin keeps: `size`, `rewired`, `degrees`, `distances` (the default) or `power-law`.
            seed: Another seed gives another twin.
            scale: One or more multiples of the network's size. Only twins of scale 1 are scored.
            jobs: Fits at once; by default one per core.
            timeout: The limit of each fit, in seconds.
            memory: The limit of each fit, in bytes or as text like `4G`.
            retry: Fit again where a fit has failed. A higher limit does so too.
            dry_run: Change nothing, and give the fits that are due the status `missing`.
            scheduler: The address of a Dask scheduler, whose workers then do the fits.
            progress: Is called with the share that is done and a line of text.

        Returns:
            A row per network and scale, with the twin's `name` and its errors. The `status` is `added`, `alias` (the
            twin equals a stored graph), `unchanged`, `undefined` (a tree or complete graph has no locality to keep),
            `timeout`, `memory`, `error`, or `skipped` for a stored failure.

        >>> [row] = catalog.twin("power-ieee-118", variant="rewired", jobs=1)
        >>> row["name"], row["reached"]
        ('power-ieee-118-twin-rewired', True)
        """
        from extval_db.intake.twins import twin

        return twin(
            self,
            names,
            where=where,
            variant=variant,
            seed=seed,
            scale=scale,
            jobs=jobs,
            timeout=timeout,
            memory=memory,
            retry=retry,
            dry_run=dry_run,
            scheduler=scheduler,
            progress=progress,
        )
