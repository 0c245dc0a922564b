"""The methods of `Catalog` that compute what is missing."""

from collections.abc import Iterable, Mapping
from typing import Any

from extval_db.catalog.store import Store
from extval_db.rows import Rows
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, silent


class Running(Store):
    def run(
        self,
        measures: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        names: str | Iterable[str] | None = None,
        jobs: int | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        memory: int | str | None = None,
        retry: bool = False,
        parameters: Mapping[str, Any] | None = None,
        dry_run: bool = False,
        scheduler: str | None = None,
        progress: Progress = silent,
    ) -> Rows:
        """Compute the missing results, and return a row per job: `name`, `measure`, `status`, `seconds`, `message`.

        `measures` are names of measures, groups, columns or metrics; what they need is computed too. `timeout` (seconds
        by the clock) and `memory` (bytes, or text like `4G`) limit each job. A stored failure is run again with
        `retry`, or when the limit that stopped it is higher. `parameters`, such as `{"avg_distance.method": "exact"}`,
        become the catalog's setting. A dry run returns the jobs with the status `missing`. With the address of a Dask
        `scheduler`, its workers do the jobs, and `jobs` limits how many run at once.
        """
        from extval_db.runner.run import run

        return run(
            self,
            measures,
            where=where,
            names=names,
            jobs=jobs,
            timeout=timeout,
            memory=memory,
            retry=retry,
            parameters=parameters,
            dry_run=dry_run,
            scheduler=scheduler,
            progress=progress,
        )

    def estimators(
        self,
        names: str | Iterable[str] | None = None,
        *,
        where: str | None = None,
        repeats: int = 50,
        samples: int | Iterable[int] | None = None,
        progress: Progress = silent,
    ) -> Rows:
        """Repeat weighted, uncorrected and uniform sampling, and store each run. Runs that are stored are not redone.

        Without `names` or `where`, it takes from each corner of the map the two real networks nearest to 10,000
        vertices. `samples` are the sizes k: by default 50 to 800, and up to 6,400 for uniform sampling. Returns a row
        per `name`, `method` and `samples`; the view `estimator_errors` has the single runs.
        """
        from extval_db.studies.estimators import estimators

        return estimators(self, names, where=where, repeats=repeats, samples=samples, progress=progress)
