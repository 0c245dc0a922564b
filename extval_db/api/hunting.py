"""The method of `Catalog` that searches for hard graphs."""

from collections.abc import Mapping
from typing import Any

from extval_db.api.arguments import Names, PathLike
from extval_db.api.comparing import check_figure
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.map import Axes
from extval_db.rows import Rows
from extval_db.runner.settings import Settings
from extval_db.support.defaults import HUNT_TIMEOUT, Timeout
from extval_db.support.hints import option
from extval_db.support.progress import Progress, silent
from extval_db.support.type_checks import require_count, require_flags, require_text, require_type


class Hunting(Store):
    def hunt(
        self,
        column: str,
        *,
        model: str = "girg",
        n: int = 1000,
        samples: int = 120,
        seed: int = 1,
        versus: str | None = None,
        between: tuple[float, float] | str | None = None,
        parameters: Mapping[str, Any] | None = None,
        higher_is_better: bool | None = None,
        tags: Names = None,
        jobs: int | None = None,
        timeout: Timeout = "auto",
        memory: int | str | None = None,
        scheduler: str | None = None,
        axes: Axes = None,
        plot: PathLike | None = None,
        width: str | None = None,
        labels: Names = None,
        titled: bool = True,
        progress: Progress = silent,
    ) -> Rows:
        """Search a model's parameters for the graphs with the worst value. The same call resumes an interrupted hunt.

        The samples are stored as model graphs with the tag `hunted`, which keeps them out of the grid and all scores.

        Args:
            column: A measure, metric or column. A run that hits a limit is the hardest outcome.
            model: A built-in or own model.
            n: The number of vertices of every sample, before the largest component is taken.
            samples: How many graphs to make, those that try the best settings again included.
            seed: Another seed gives another hunt.
            versus: Seek the graphs on which `column` loses most to this one, or on which their answers differ.
            between: Seek a varied set with values in this range, in place of the worst.
            parameters: For each, a range `(low, high)`, a list of choices, or a fixed value. The others have their
                declared range, or else their default.
            higher_is_better: By default as the measure declares.
            tags: Further tags for the samples.
            jobs, memory, scheduler, progress: As for `run`.
            timeout: CPU seconds for each job. `auto` is 60, or twice the upper end of a range of seconds.
            axes: The map's two columns.
            plot: A file to draw the samples in, on the map.
            width, labels, titled: As for `plot`.

        Returns:
            A row per sample: `name`, `value`, `status`, `settings`, `round`, `role`, its size and its place. Those that
            the hunt was after are `hard`, and come first. The first row has the `finding` in words. The `verdict` is
            `hard region`, `no hard region`, `mostly over the limit`, `too few samples`, `answers differ`,
            `values differ`, `in range` or `none in range`.

        >>> catalog.hunt("m", model="er", n=50, samples=4, jobs=1)[0]["verdict"]
        'too few samples'
        """
        from extval_db.analysis.hunting.catch import Catch
        from extval_db.analysis.hunting.findings import sample_rows
        from extval_db.analysis.hunting.hunt import MOST_SAMPLES, Hunt, Order
        from extval_db.analysis.hunting.search import FEWEST_SAMPLES
        from extval_db.analysis.hunting.space import Space
        from extval_db.catalog.graphs.editing import checked_tags, tag
        from extval_db.catalog.questions.grid import resolve_map
        from extval_db.intake.generate import model_named
        from extval_db.models.ranges import ends_of

        require_text("column", column)
        require_text("model", model)
        require_text("versus", versus, optional=True)
        require_count("seed", seed)
        require_count("samples", samples, FEWEST_SAMPLES)
        if samples > MOST_SAMPLES:
            raise UsageError(f"{option('samples')} can be at most {MOST_SAMPLES:,}.")
        require_flags(higher_is_better=higher_is_better)
        require_type("parameters", parameters, Mapping | None, "a dict")
        check_figure(self, plot, titled, width=width, labels=labels)
        has_timeout = timeout != "auto"
        settings = Settings.checked(
            jobs=jobs, timeout=timeout if has_timeout else HUNT_TIMEOUT, memory=memory, scheduler=scheduler
        )
        order = Order(
            names=[column] if versus is None else [column, versus],
            higher_is_better=higher_is_better,
            between=None if between is None else ends_of(option("between"), between),
            samples=int(samples),
            seed=int(seed),
            tags=checked_tags(tags),
            has_timeout=has_timeout,
        )
        hunt = Hunt(self, settings, Space.of(model_named(self, model), n, parameters or {}), order, progress)
        with (self.reading if self.exists() else self.writing)() as connection:
            on = resolve_map(connection, axes)
        hunt.run(on)
        with self.reading() as connection:
            on = resolve_map(connection, axes)  # other axes than the paper's may have had no values before
        catch = Catch.of(hunt, on)
        if catch.hard:
            tag(self, catch.tag, [sample.name for sample in catch.hard])
        if plot is not None:
            from extval_db.plots.choices import network_names
            from extval_db.plots.hunting import hunt_figure
            from extval_db.plots.plot import finished

            finished(hunt_figure(catch, network_names(self, labels)), plot, titled, width)
        return sample_rows(catch)
