"""The methods of `Catalog` that compute what is missing."""

from collections.abc import Iterable, Mapping
from typing import Any

from extval_db.catalog.store import Store
from extval_db.rows import Rows
from extval_db.runner.settings import Settings
from extval_db.support.defaults import DEFAULT_TIMEOUT, Timeout
from extval_db.support.progress import Progress, silent


class Running(Store):
    def run(
        self,
        measures: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        names: str | Iterable[str] | None = None,
        jobs: int | None = None,
        timeout: Timeout = "auto",
        memory: int | str | None = None,
        retry: bool = False,
        again: bool = False,
        parameters: Mapping[str, Any] | None = None,
        dry_run: bool = False,
        scheduler: str | None = None,
        sweep: Mapping[str, Iterable[Any]] | None = None,
        progress: Progress = silent,
    ) -> Rows:
        """Compute the missing results. They are saved as they finish, so it is safe to interrupt.

        Args:
            measures: Names of measures, groups, columns or metrics; by default all. What they need is computed too.
            where: A SQL condition on the view `networks`.
            names: Networks, by name.
            jobs: How many run at once; by default one per core, or per thread of the cluster. Timed jobs then take
                at most half of the cores.
            timeout: CPU seconds for each job, or for each of its seeds; None for no limit. `auto` is 1,800, but for a
                built-in measure at most 60 and one more for every 1,000 edges.
            memory: Bytes for each job, or text like `4G`.
            retry: Run stored failures again. Without it, only those are whose limit is higher now.
            again: Repeat the stored jobs. New times replace this machine's, and stand beside other machines'.
                The values of a measure that is not timed stay as they are stored.
            parameters: Such as `{"avg_distance.method": "exact"}`. They become the catalog's setting.
            dry_run: Only return the jobs, with the status `missing`.
            scheduler: The address or the file of a Dask scheduler, whose workers then do the jobs.
            sweep: Such as `{"solver.depth": [1, 2]}`, for own measures. It adds and runs a measure for each value.
            progress: Is called with the share that is done and a line of text.

        Returns:
            A row per job: `name`, `measure`, `status`, `seconds`, `message`. With `again` also `earlier_seconds`,
            `earlier_machine`, and in `differs` each value that is not the stored one, times and memory apart.

        >>> _ = catalog.add(nx.petersen_graph(), "petersen")
        >>> catalog.run("diameter", names="petersen").column("status")
        ['ok']
        """
        from extval_db.runner.run import run

        settings = Settings.checked(jobs=jobs, timeout=timeout, memory=memory, scheduler=scheduler)
        return run(
            self,
            settings,
            measures,
            where=where,
            names=names,
            retry=retry,
            again=again,
            parameters=parameters,
            dry_run=dry_run,
            sweep=sweep,
            progress=progress,
        )

    def estimators(
        self,
        names: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        repeats: int = 50,
        samples: int | Iterable[int] | None = None,
        jobs: int | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        memory: int | str | None = None,
        scheduler: str | None = None,
        progress: Progress = silent,
    ) -> Rows:
        """Repeat weighted, uncorrected and uniform sampling, and store each run. Runs that are stored are not redone.

        Args:
            names: Networks, by name. Without these and `where`, it takes from each corner of the map the two real
                networks nearest to 10,000 vertices.
            where: A SQL condition on the view `networks`.
            repeats: Runs for each method and sample size.
            samples: The sizes k; by default 50 to 800, and up to 6,400 for uniform sampling.
            jobs, timeout, memory, scheduler, progress: As for `run`. The limits hold for each single run.

        Returns:
            A row per `name`, `method` and `samples`. The view `estimator_errors` has the single runs.

        Raises:
            ExtvalError: A run failed or broke a limit. All others are stored, and the next call tries it again.

        >>> _ = catalog.add(nx.petersen_graph(), "petersen")
        >>> catalog.estimators("petersen", repeats=3, samples=5).column("method")
        ['uncorrected', 'uniform', 'weighted']
        """
        from extval_db.studies.estimators import chosen_networks, estimators

        settings = Settings.checked(jobs=jobs, timeout=timeout, memory=memory, scheduler=scheduler)
        networks = chosen_networks(self, names, where)
        return estimators(self, settings, networks, repeats=repeats, samples=samples, progress=progress)
