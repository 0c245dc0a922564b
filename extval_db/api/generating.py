"""The methods of `Catalog` that manage models and make their graphs."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from extval_db.api.arguments import Names
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.models import Recipe
from extval_db.rows import Rows
from extval_db.runner.settings import Settings
from extval_db.support.defaults import DEFAULT_TIMEOUT
from extval_db.support.progress import Progress, silent


class Generating(Store):
    def generate(
        self,
        model: str | Recipe | Iterable[Recipe],
        *,
        parameters: Mapping[str, Any] | None = None,
        collection: str | None = None,
        tags: Names = None,
        jobs: int | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        memory: int | str | None = None,
        retry: bool = False,
        renew: bool = False,
        scheduler: str | None = None,
        dry_run: bool = False,
        progress: Progress = silent,
        **values: Any,
    ) -> Rows:
        """Add the model graphs that the catalog lacks. A built-in model takes about linear time for each.

        Args:
            model: The name of a built-in or own model, or recipes.
            values: `n`, `seed` and the model's parameters. Each is a value or a list; lists make a grid. A
                built-in model also takes `weights` (`uniform`, `exponential` or `geometric`) and `reciprocity`.
            parameters: The same as a dict, for names that this method uses itself.
            collection: The collection that the graphs belong to.
            tags: Tags to give them.
            jobs: The number of worker processes; by default one per core.
            timeout: The limit in seconds for each graph.
            memory: The limit for each graph, such as "4G".
            retry: Try again those that broke these limits before.
            renew: Make the stale graphs of an edited own model again, from their own values. One that comes out
                the same keeps its results; any other is deleted once its successor is there.
            scheduler: The address of a Dask scheduler to run on.
            dry_run: Say what would be added, and run nobody's code.
            progress: Is called with the share done and a line of text.

        Returns:
            A row per graph: `name`, `status`, `n`, `m`, `message`. The status is `added`, `unchanged`, `alias`,
            `refused` (too large for the memory), `timeout`, `memory` or `error`.

        >>> catalog.generate("watts-strogatz", n=200, rewiring=[0.01, 0.1], jobs=1).column("name")
        ['watts-strogatz-n200-k10-rewiring0.01-s1', 'watts-strogatz-n200-k10-rewiring0.1-s1']
        """
        from extval_db.intake.generate import generate

        if not isinstance(parameters, Mapping | None):
            raise UsageError(f"parameters must be a dict, not {type(parameters).__name__}.")
        if twice := values.keys() & (parameters or {}):
            raise UsageError(f"{min(twice)} is given twice.")
        settings = Settings.checked(jobs=jobs, timeout=timeout, memory=memory, scheduler=scheduler)
        return generate(
            self,
            settings,
            model,
            parameters={**values, **(parameters or {})},
            collection=collection,
            tags=tags,
            retry=retry,
            renew=renew,
            dry_run=dry_run,
            progress=progress,
        )

    def generate_preset(
        self,
        name: str,
        *,
        n: int | None = None,
        seeds: int | None = None,
        collection: str | None = None,
        tags: Names = None,
        jobs: int | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        memory: int | str | None = None,
        retry: bool = False,
        scheduler: str | None = None,
        dry_run: bool = False,
        progress: Progress = silent,
    ) -> Rows:
        """Add a named grid, tagged with its name.

        Args:
            name: One of `extval_db.models.preset_names()`.
            n: Another size than the preset's.
            seeds: Use the seeds 1 to `seeds`, in place of the preset's.
            collection: This and the other arguments are those of `generate`.

        Returns:
            Rows as `generate` does.

        >>> len(catalog.generate_preset("rmat", n=1000, seeds=1, dry_run=True))
        18
        """
        from extval_db.catalog.graphs.editing import checked_tags
        from extval_db.intake.generate import generate
        from extval_db.models.grids import preset

        settings = Settings.checked(jobs=jobs, timeout=timeout, memory=memory, scheduler=scheduler)
        recipes, tags = preset(name, n, seeds), [name, *checked_tags(tags)]
        return generate(
            self, settings, recipes, collection=collection, tags=tags, retry=retry, dry_run=dry_run, progress=progress
        )

    def add_model(
        self,
        source: str | os.PathLike[str] | Callable[..., Any],
        *,
        command: str | Sequence[str] | None = None,
        name: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        ranges: Mapping[str, tuple[float, float] | str] | None = None,
        graph_format: str | None = None,
        watch: Names = None,
        meaning: str | None = None,
    ) -> Rows:
        """Add a generator of your own. A script is imported, but no graph is made yet.

        Args:
            source: `FILE.py:FUNCTION`, a function that is defined in a file, or an entry point of the group
                `extval.models`. The function takes `n`, `seed` and its own parameters, and returns any graph that
                `add` takes. With `command`, this is the name of the model.
            command: A program that prints a graph, or writes it to `{output}`. `{n}`, `{seed}` and each other
                `{PARAMETER}` are filled in.
            name: Another name than the function's.
            parameters: Default values.
            ranges: For some parameters, the lowest and the highest value that `hunt` tries.
            graph_format: The format of the program's graph, where its content leaves doubt.
            watch: Further files whose change makes the graphs stale.
            meaning: What the model is, in one line.

        Returns:
            Its row of `list_models`.

        >>> catalog.add_model("path", command=["sh", "-c", "seq {n} | awk '{print $1, $1 + 1}'"])[0]["state"]
        'ready'
        """
        from extval_db.own.models.manage import add_model

        return add_model(
            self,
            source,
            command=command,
            name=name,
            parameters=parameters,
            ranges=ranges,
            graph_format=graph_format,
            watch=watch,
            meaning=meaning,
        )

    def list_models(self, names: Names = None) -> Rows:
        """List the built-in and own models, those of ingested graphs, and entry points. No code is run.

        Args:
            names: Only these.

        Returns:
            A row per model: `name`, `kind`, `state`, the numbers of `graphs`, of `stale` ones among them and of
            `failed` samples, `parameters` with their defaults, `source`, `meaning`, and the `ranges` of a hunt.

        >>> catalog.list_models("rmat")[0]["parameters"]
        'degree=32 a=0.57 b=0.19 c=0.19'
        """
        from extval_db.own.models.manage import list_models

        return list_models(self, names)

    def confirm_model(self, names: Names) -> Rows:
        """Allow `generate` to run own models from someone else's catalog. `list_models` shows what they run.

        Args:
            names: One or several own models.

        Returns:
            Their rows of `list_models`.

        >>> _ = catalog.add_model("mine", command="echo 0 {n}")
        >>> catalog.confirm_model("mine").column("state")
        ['ready']
        """
        from extval_db.own.models.manage import confirm_model

        return confirm_model(self, names)

    def remove_model(self, names: Names, *, dry_run: bool = False) -> Rows:
        """Delete own models, with the graphs that they generated and those graphs' results. Ingested graphs stay.

        Args:
            names: One or several own models.
            dry_run: Only count.

        Returns:
            Each one's `name` and the number of its `graphs`.

        >>> _ = catalog.add_model("mine", command="echo 0 {n}")
        >>> catalog.remove_model("mine")[0]
        {'name': 'mine', 'graphs': 0}
        """
        from extval_db.own.models.manage import remove_model

        return remove_model(self, names, dry_run=dry_run)

    def reclassify(self, model: str, names: Names = None, *, where: str | None = None) -> Rows:
        """Make ingested networks the graphs of a model, or real networks again. Their results stay.

        Args:
            model: The name of any model, which need not be added, or `real`.
            names: The networks.
            where: A condition that chooses them.

        Returns:
            A row per network: `name`, `status` (`changed`, `unchanged` or `refused`), `kind`, `model`, `message`.

        >>> catalog.reclassify("mesh", "mesh-airfoil").column("kind")
        ['model']
        """
        from extval_db.intake.reclassify import reclassify

        return reclassify(self, model, names, where=where)
