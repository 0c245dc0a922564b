"""The methods of `Catalog` that manage users' own measures."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from extval_db.api.arguments import Names, Scales
from extval_db.catalog.store import Store
from extval_db.rows import Rows


class OwnMeasures(Store):
    def add_measure(
        self,
        source: str | os.PathLike[str],
        *,
        name: str | None = None,
        scale: Scales | None = None,
        parameters: Mapping[str, Any] | None = None,
        seeds: int | None = None,
        timed: bool | None = None,
        watch: Names = None,
        meaning: str | None = None,
    ) -> Rows:
        """Add the decorated functions of `FILE.py`, the one of `FILE.py:FUNCTION`, or those of a package's entry point.

        The script is imported, but no function is called. The options override the decorator's; with another `name`,
        one function can be added several times. Returns rows as `list_measures` does.
        """
        from extval_db.own.manage import add_measure

        return add_measure(
            self,
            source,
            name=name,
            scale=scale,
            parameters=parameters,
            seeds=seeds,
            timed=timed,
            watch=watch,
            meaning=meaning,
        )

    def add_command(
        self,
        name: str,
        command: str | Sequence[str],
        *,
        graph_format: str = "edgelist",
        pattern: str | None = None,
        scale: Scales = "linear",
        parameters: Mapping[str, Any] | None = None,
        seeds: int = 1,
        timed: bool = False,
        exit_codes: Iterable[int] = (0,),
        watch: Names = None,
        meaning: str | None = None,
    ) -> Rows:
        """Add a program, without running it. `{graph}`, `{seed}`, `{n}`, `{m}` and `{PARAMETER}` are filled in per job.

        Its values are the last number or JSON object that it prints, or the groups of `pattern`. Returns rows as
        `list_measures` does.
        """
        from extval_db.own.manage import add_command

        return add_command(
            self,
            name,
            command,
            graph_format=graph_format,
            pattern=pattern,
            scale=scale,
            parameters=parameters,
            seeds=seeds,
            timed=timed,
            exit_codes=exit_codes,
            watch=watch,
            meaning=meaning,
        )

    def remove_measure(self, names: Names) -> Rows:
        """Delete own measures with all their results. Returns each one's `name` and the number of `results`."""
        from extval_db.own.manage import remove_measure

        return remove_measure(self, names)

    def confirm_measure(self, names: Names) -> Rows:
        """Allow `run` to execute own measures from someone else's catalog. `list_measures` shows what they run."""
        from extval_db.own.manage import confirm_measure

        return confirm_measure(self, names)

    def list_measures(self, names: Names = None) -> Rows:
        """Return the measures: `name`, `kind`, `state`, `columns`, `parameters`, `source`, `meaning`.

        Entry points that were not added have the state `available`. No code is run.
        """
        from extval_db.own.manage import list_measures

        return list_measures(self, names)
