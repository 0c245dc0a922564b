"""The methods of `Catalog` that carry out a whole study."""

from pathlib import Path

from extval_db.catalog.store import Store
from extval_db.runner.settings import Settings
from extval_db.support.defaults import Timeout
from extval_db.support.progress import Progress, silent


class Studies(Store):
    def demo(self, *, jobs: int | None = None, progress: Progress = silent) -> Path:
        """Add the starter networks, their twins and the demo grid, measure them, and write a report.

        Other networks in the catalog are left as they are, and a second call computes nothing again.

        Args:
            jobs: How many workers; by default one per core.

        Returns:
            The path of the report, beside the catalog.

        >>> catalog.demo().name
        'extval-report.html'
        """
        from extval_db.studies.demo import demo

        return demo(self, Settings.checked(jobs=jobs), progress)

    def reproduce(
        self,
        *,
        n: int | None = None,
        seeds: int | None = None,
        fetch_networks: bool = False,
        mirror: str | None = None,
        jobs: int | None = None,
        timeout: Timeout = "auto",
        progress: Progress = silent,
    ) -> Path:
        """Build the paper's model grids, measure them and the catalog's real networks, and write the report.

        The study is that of Bläsius and Fischbeck (2022), with their measures only. At full size it makes 2,480 graphs.
        A second call goes on where the first stopped.

        Args:
            n, seeds: Vertices per model graph and seeds per configuration, to make the grids smaller.
            fetch_networks: First add the paper's own real networks, from Zenodo or from `mirror`.
            jobs: How many workers; by default one per core.
            timeout: The limit of each job, as for `run`.

        Returns:
            The path of the report, beside the catalog.

        >>> catalog.reproduce(n=5000, seeds=1)  # doctest: +SKIP
        """
        from extval_db.studies.paper import fetch_paper_networks, reproduce

        settings = Settings.checked(jobs=jobs, timeout=timeout)
        if fetch_networks:
            fetch_paper_networks(self, mirror, progress)
        return reproduce(self, settings, n, seeds, progress)
