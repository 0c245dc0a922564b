"""The methods of `Catalog` that manage users' own measures."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from extval_db.api.arguments import Names, Scales
from extval_db.catalog.store import Store
from extval_db.errors import UsageError
from extval_db.own.arguments import check_types, texts, whole_numbers
from extval_db.own.measures.needs import checked_needs
from extval_db.own.measures.scoring import Better, Bounds, Titles, scoring
from extval_db.rows import Rows


class OwnMeasures(Store):
    def add_measure(
        self,
        source: str | os.PathLike[str] | Callable[..., Any],
        *,
        name: str | None = None,
        scale: Scales | None = None,
        parameters: Mapping[str, Any] | None = None,
        seeds: int | None = None,
        timed: bool | None = None,
        threads: int | None = None,
        anytime: bool | None = None,
        needs: Names = None,
        shuffle: bool | None = None,
        watch: Names = None,
        meaning: str | None = None,
        sweep: Mapping[str, Iterable[Any]] | None = None,
        bounds: Bounds | None = None,
        higher_is_better: Better | None = None,
        title: Titles | None = None,
        answer: Names = None,
    ) -> Rows:
        """Add a Python function as a measure, for `run` to compute. Its script is imported, but nothing is called.

        The options override those of the decorator `extval_db.measure`, which says what the function takes and gives.

        Args:
            source: A function at the top level of a file, or `FILE.py:FUNCTION`; neither needs the decorator. Or
                `FILE.py` for all its decorated functions, or the name of a package's entry point.
            name: With another name, one function can be added several times.
            scale: `linear`, `log`, `relative_n`, `relative_m`, `exponent_n` or `exponent_m`; or a dict by value.
            parameters: Values for the function's further arguments.
            seeds: Store the mean over so many seeds. The view `seed_values` has each.
            timed: Add the columns `NAME_seconds` and `NAME_memory`.
            threads: The cores that each job takes; by default 1. OpenMP and BLAS are told to use as many.
            anytime: At the time limit, ask it to stop, and store its best value in place of a time-out.
            needs: Which of `weights`, `directions` and `sides` it gets. On a network without them it is undefined.
            shuffle: Number the vertices of every graph at random, anew for each seed.
            watch: Further files whose change makes the results stale.
            meaning: One line on what it measures; by default the first of its docstring.
            sweep: Lists of values for parameters. Each combination becomes a measure `NAME_KEY_VALUE`.
            bounds: The lowest and the highest possible value, with None for no bound; or a dict by value.
            higher_is_better: True for a quality in place of a cost, or the keys of the values that are one.
            title: What a sentence calls it; or a dict by value.
            answer: The key of a value on which all correct solvers agree; for its only value, any name for that answer.
                It is checked across the measures that name the key, their versions and their seeds.

        Returns:
            A row per measure, as `list_measures` does.

        >>> from pathlib import Path
        >>> _ = Path("mine.py").write_text("def hubs(graph, least=5): return sum(d >= least for d in graph.degree())")
        >>> catalog.add_measure("mine.py:hubs", sweep={"least": [5, 50]}).column("name")
        ['hubs_least_5', 'hubs_least_50']
        """
        from extval_db.own.measures.commands import absolute
        from extval_db.own.measures.manage import add_all, function_measures

        check_types(name=name, scale=scale, parameters=parameters, seeds=seeds, meaning=meaning, sweep=sweep)
        watched = [absolute(Path.cwd(), path) for path in texts("watch", watch)] or None
        given = {"scale": scale, "seeds": seeds and int(seeds), "timed": timed, "watch": watched, "meaning": meaning}
        check_types(threads=threads)
        given |= {"threads": threads and int(threads), "anytime": anytime, "added_in": str(Path.cwd())}
        given |= {"needs": None if needs is None else checked_needs(needs), "shuffle": shuffle}
        options = {key: value for key, value in given.items() if value is not None}
        options |= scoring(bounds, higher_is_better, title, answer)
        return add_all(self, function_measures(source, name, options, parameters or {}, sweep))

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
        threads: int = 1,
        anytime: bool = False,
        needs: Names = None,
        shuffle: bool = False,
        exit_codes: Iterable[int] = (0,),
        watch: Names = None,
        meaning: str | None = None,
        sweep: Mapping[str, Iterable[Any]] | None = None,
        bounds: Bounds | None = None,
        higher_is_better: Better | None = None,
        title: Titles | None = None,
        answer: Names = None,
    ) -> Rows:
        """Add a program as a measure, without running it. The arguments not given here are those of `add_measure`.

        Args:
            name: Of the measure.
            command: A line, which no shell runs, or its words. `{graph}`, `{seed}`, `{n}`, `{m}`, `{threads}` and
                `{PARAMETER}` are filled in for each job. Without `{graph}`, the graph comes on standard input.
            graph_format: In which it reads the graph, such as `metis`, `dimacs`, or `pace:ds` for the header `p ds`.
            pattern: A regular expression whose groups are its values. By default they are the last number or JSON
                object that it prints.
            exit_codes: Those that mean success.

        Returns:
            A row per measure, as `list_measures` does.

        >>> catalog.add_command("lines", "wc -l {graph}", timed=True).column("columns")
        [['lines_seconds', 'lines_memory']]
        """
        from extval_db.own.measures.manage import add_all, program_measures

        if name is None or command is None:
            raise UsageError("A program needs a name and a command.")
        check_types(name=name, command=command, graph_format=graph_format, pattern=pattern, scale=scale)
        check_types(parameters=parameters, seeds=seeds, threads=threads, meaning=meaning, sweep=sweep)
        fields: dict[str, Any] = {"graph_format": graph_format, "pattern": pattern or "", "seeds": seeds and int(seeds)}
        fields |= {"timed": bool(timed), "exit_codes": sorted(whole_numbers("exit_codes", exit_codes))}
        fields |= {"threads": threads and int(threads), "anytime": bool(anytime)}
        fields |= {"needs": checked_needs(needs), "shuffle": bool(shuffle)}
        fields |= scoring(bounds, higher_is_better, title, answer)
        measures = program_measures(
            name,
            command,
            fields,
            meaning=meaning or name,
            scale=scale,
            parameters=parameters or {},
            sweep=sweep,
            watch=texts("watch", watch),
        )
        return add_all(self, measures)

    def remove_measure(self, names: Names) -> Rows:
        """Delete own measures with all their results. Returns each one's `name` and the number of `results`.

        `NAME@N` deletes only the results of that version.

        >>> _ = catalog.add_command("lines", "wc -l")
        >>> catalog.remove_measure("lines").tuples
        [('lines', 0)]
        """
        from extval_db.own.measures.manage import remove_measure

        return remove_measure(self, names)

    def measure_history(self, name: str) -> Rows:
        """Return the versions of an own measure: each code and parameters with which it has run.

        Returns:
            A row per `version`, from 1: whether it is `current`, its `date` and git `commit`, its `results` and the
            `failed` among them, its `parameters`, and what `changed` since the version before.

        >>> _ = catalog.add_command("lines", "wc -l")
        >>> catalog.measure_history("lines").tuples
        []
        """
        from extval_db.own.measures.history import measure_history

        check_types(name=name)
        return measure_history(self, name)

    def disputes(self, measures: Names = None, *, where: str | None = None, names: Names = None) -> Rows:
        """Return the networks on which answers disagree: `name`, `answer`, `measures`, `message`.

        Args:
            measures: Only the disputes in which one of these takes part.
            where: A SQL condition on the view `networks`.
            names: Networks, by name.

        >>> catalog.disputes().tuples
        []
        """
        from extval_db.own.measures.disputing import list_disputes

        return list_disputes(self, texts("measures", measures), where, names)

    def confirm_measure(self, names: Names) -> Rows:
        """Allow `run` to execute own measures from someone else's catalog. `list_measures` shows what they run.

        >>> _ = catalog.add_command("lines", "wc -l")
        >>> catalog.confirm_measure("lines").column("state")
        ['ready']
        """
        from extval_db.own.measures.manage import confirm_measure

        return confirm_measure(self, names)

    def list_measures(self, names: Names = None) -> Rows:
        """Return the measures: `name`, `kind`, `state`, `columns`, `parameters`, `source`, `meaning`.

        Entry points that were not added have the state `available`. No code is run.

        >>> catalog.list_measures("diameter").column("kind")
        ['built-in']
        """
        from extval_db.own.measures.manage import list_measures

        return list_measures(self, names)
