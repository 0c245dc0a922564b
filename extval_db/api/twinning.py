"""The methods of `Catalog` that fit twins, and explain costs with them."""

import os
from collections.abc import Iterable

from extval_db.analysis.selection import Selection
from extval_db.catalog.store import Store
from extval_db.rows import Rows
from extval_db.runner.settings import Settings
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
        seeds: int = 1,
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
        Unless a `variant` is named, each twin comes with a `size` twin, as a control that has no row here.

        Args:
            names: Real networks; by default all that meet `where`.
            where: A SQL condition on the view `networks`.
            variant: What the twin keeps: `size`, `rewired`, `degrees`, `distances` (the default) or `power-law`.
            seed: Another seed gives another twin.
            seeds: How many twins, with the seeds from `seed` on. The scores use their mean.
            scale: One or more multiples of the network's size. Only twins of scale 1 are scored.
            jobs: Fits at once; by default one per core.
            timeout: The limit of each fit, in seconds.
            memory: The limit of each fit, in bytes or as text like `4G`.
            retry: Fit again where a fit has failed. A higher limit does so too.
            dry_run: Change nothing, and give the fits that are due the status `missing`.
            scheduler: The address of a Dask scheduler, whose workers then do the fits.
            progress: Is called with the share that is done and a line of text.

        Returns:
            A row per twin, with its `name` and its errors. The `status` is `added`, `alias` (the twin equals a stored
            graph), `unchanged`, `undefined` (a tree or complete graph has no locality to keep), `timeout`, `memory`,
            `error`, or `skipped` for a stored failure.

        >>> [row] = catalog.twin("power-ieee-118", variant="rewired", jobs=1)
        >>> row["name"], row["reached"]
        ('power-ieee-118-twin-rewired', True)
        """
        from extval_db.catalog.selection import as_names
        from extval_db.intake.twins import fit_twins, real_networks, report_skipped, wanted_fits, without_controls

        settings = Settings.checked(jobs=jobs, timeout=timeout, memory=memory, scheduler=scheduler)
        fits = wanted_fits(real_networks(self, as_names(names), where), variant, seed, seeds, scale)
        rows = fit_twins(self, fits, settings, retry=retry, dry_run=dry_run, progress=progress)
        rows = without_controls(rows, variant)
        report_skipped(rows)
        return rows

    def explain(
        self,
        metric: str,
        network: str | None = None,
        *,
        where: str | None = None,
        group_by: str | None = None,
        seeds: int | None = None,
        compute: bool = False,
        jobs: int | None = None,
        timeout: float | None = None,
        memory: int | str | None = None,
        scheduler: str | None = None,
        plot: str | os.PathLike[str] | None = None,
        progress: Progress = silent,
    ) -> Rows:
        """Find out which structure decides a metric, from twins that keep more and more of each network.

        Without `compute` it only reads, and a notice says what the missing twins would cost.

        Args:
            metric: The name of a metric or of its column.
            network: One real network, to compare with the spread of its twins. By default the study set is scored.
            where: A condition that chooses among the real networks of the study set.
            group_by: A column or SQL expression whose equal values mark related networks, as in `validity`.
            seeds: The twins that each network should have on each rung: by default 2, or 5 for one network.
            compute: First fit and measure the twins that are missing.
            jobs: Jobs at once; by default one per core.
            timeout: The limit for measuring a twin, in seconds; by default the one that the networks had.
            memory: The limit of each job, in bytes or as text like `4G`.
            scheduler: The address of a Dask scheduler, whose workers then do the jobs.
            plot: A file to draw the ladder to, in any format of `plot`.
            progress: Is called with the share that is done and a line of text.

        Returns:
            A row per `variant`, from least to most kept, with what it `keeps` and whether it `suffices`. Many networks
            give `spearman`, `skill` and `ceiling`; one gives `observed`, and its twins' `expected`, `low` and `high`.
            The last row has the `finding`, in plain sentences. docs/explain.md explains each column.

        >>> rows = catalog.explain("degeneracy_exponent", "power-ieee-118", seeds=3, compute=True, jobs=1)
        >>> rows.column("variant"), rows.column("twins")
        (['size', 'rewired', 'degrees', 'distances'], [3, 3, 3, 3])
        """
        from extval_db.analysis.explaining.explain import explain

        if plot is not None:
            from extval_db.plots.figures.ladder import ladder_figure
            from extval_db.plots.save import check_target, save_chart

            self.refuse_as_output(check_target(plot))
        settings = Settings.checked(jobs=jobs, timeout=timeout, memory=memory, scheduler=scheduler)
        rows = explain(
            self,
            metric,
            network,
            Selection(where=where, group_by=group_by),
            seeds=seeds,
            compute=compute,
            settings=settings,
            inherits_timeout=timeout is None,
            progress=progress,
        )
        if plot is not None:
            save_chart(ladder_figure(rows).chart(), plot)
        return rows
