"""The methods of `Catalog` that carry out a whole study."""

import threading
from collections.abc import Callable
from pathlib import Path

from extval_db.api.arguments import PathLike
from extval_db.catalog.selection import networks
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.rows import Rows
from extval_db.runner.settings import Settings
from extval_db.support.defaults import Timeout
from extval_db.support.hints import option
from extval_db.support.progress import Progress, notices, silent


class Studies(Store):
    def update(
        self,
        file: PathLike | None = None,
        *,
        yes: bool = False,
        dry_run: bool = False,
        watch: bool = False,
        jobs: int | None = None,
        ask: Callable[[str], bool] | None = None,
        on_rows: Callable[[Rows], object] | None = None,
        stop: threading.Event | None = None,
        progress: Progress = silent,
    ) -> Rows:
        """Do in this catalog what a study file describes and is still missing. docs/studies.md explains the file.

        Args:
            file: By default `extval.toml` beside the catalog, or else in the current folder.
            yes: Allow the file's code to run. Where there is no file, write one that describes the catalog.
            dry_run: Change nothing, and return the plan. Its `seconds` are estimates.
            watch: Update again whenever the file, its networks or its code change, until `stop` is set or Ctrl-C.
            jobs: How many run at once, in place of what the file says.
            ask: Without `yes`, it is called with each question, and returns the answer. By default that is no.
            on_rows: Is called with the rows of each update.
            progress: Is called with the share that is done and a line of text.

        Returns:
            A row for each network that arrived, changed or left, each job, each changed verdict and each file that
            was written: `step`, `name`, `measure`, `status`, `seconds`, `message`. With nothing to do there is none.

        >>> from pathlib import Path
        >>> _ = Path("extval.toml").write_text("[[generate]]\\nmodel = 'er'\\nn = 300")
        >>> [row["name"] for row in catalog.update() if row["step"] == "generate"]
        ['er-n300-k10-s1']
        >>> len(catalog.update())
        0
        """
        from extval_db.studies.describing.study_file import StudyFile, located
        from extval_db.studies.updating.update import COLUMNS, update

        Settings.checked(jobs=jobs)
        if watch and dry_run:
            raise UsageError(f"{option('watch', True)} and {option('dry_run', True)} exclude each other.")
        path, updates = located(self, file), [Rows(COLUMNS, [])]

        def agrees(question: str) -> bool:
            return yes or bool(ask and ask(question))

        def update_once() -> None:
            study = StudyFile.read(self, path)
            study = study.setting(self, jobs=jobs) if jobs else study
            updates[:] = [update(self, study, agrees, progress, dry_run=dry_run)]
            if on_rows:
                on_rows(updates[0])

        if not path.exists():
            from extval_db.studies.describing.drafting import offer_draft

            offer_draft(self, path, agrees, dry_run=dry_run)
        if watch:
            from extval_db.studies.updating import watching

            watching.watch(self, path, update_once, stop or threading.Event())
        else:
            update_once()
        return updates[0]

    def pack(self, path: PathLike, *, file: PathLike | None = None, progress: Progress = silent) -> Path:
        """Write the study to one archive: its file, graphs, your code, all results and versions, and the credits.

        Paths become relative, and tokens, the home folder and the names of hosts are taken out.

        Args:
            path: A .zip file.
            file: The study file, as for `update`. Where there is none, the pack gets one that describes the catalog.
            progress: Is called with the share that is done and a line of text.

        Returns:
            The path of the archive.

        >>> import zipfile
        >>> "extval.toml" in zipfile.ZipFile(catalog.pack("study.zip")).namelist()
        True
        """
        from extval_db.studies.packing.pack import pack

        return pack(self, path, file, progress)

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
        from extval_db.studies.describing.study_file import StudyFile
        from extval_db.studies.updating.update import run_built_in

        Settings.checked(jobs=jobs)
        study = StudyFile.built_in(self, "demo").setting(self, jobs=jobs)
        return run_built_in(self, study, jobs, progress, warm_up=True)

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
        from extval_db.studies.describing.study_file import StudyFile
        from extval_db.studies.updating.update import run_built_in

        Settings.checked(jobs=jobs, timeout=timeout)
        study = StudyFile.built_in(self, "paper").setting(self, jobs=jobs, mirror=mirror)
        study = study if timeout == "auto" else study.setting(self, timeout=timeout)
        study = study.setting(self, "generate", n=n, seeds=seeds)
        report = run_built_in(self, study if fetch_networks else study.without("fetch"), jobs, progress, warm_up=False)
        if not networks(self, "in_study", columns="name"):
            fetching = option("fetch_networks", True)
            notices.warning("The catalog has no real networks to compare with. Ingest some, or pass %s.", fetching)
        return report
