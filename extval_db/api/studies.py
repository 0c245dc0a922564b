"""The methods of `Catalog` that carry out a whole study."""

from pathlib import Path

from extval_db.catalog.store import Store
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, silent


class Studies(Store):
    def demo(self, *, jobs: int | None = None, progress: Progress = silent) -> Path:
        """Add the starter networks and the demo grid, measure them, and write a report beside the catalog.

        Returns the report's path. Other networks in the catalog are left as they are.
        """
        from extval_db.studies.demo import demo

        return demo(self, jobs=jobs, progress=progress)

    def reproduce(
        self,
        *,
        n: int | None = None,
        seeds: int | None = None,
        fetch_networks: bool = False,
        mirror: str | None = None,
        jobs: int | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        progress: Progress = silent,
    ) -> Path:
        """Build the paper's model grids, measure them and the catalog's real networks, and write the report.

        Returns the report's path. A second call goes on where the first stopped. `fetch_networks` first adds the
        paper's own real networks from Zenodo; `n` and `seeds` make the grids smaller.
        """
        from extval_db.studies.paper import reproduce

        return reproduce(
            self,
            n=n,
            seeds=seeds,
            fetch_networks=fetch_networks,
            mirror=mirror,
            jobs=jobs,
            timeout=timeout,
            progress=progress,
        )
