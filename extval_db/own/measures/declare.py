"""The decorator that marks a function as a measure."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeVar, overload

from extval_db.errors import UsageError
from extval_db.measures.spec import Scale
from extval_db.own.arguments import check_types, texts
from extval_db.own.measures.needs import checked_needs
from extval_db.own.measures.scoring import Better, Bounds, Keys, Titles, scoring

F = TypeVar("F", bound=Callable[..., Any])
MARK = "__extval_measure__"


@overload
def measure(function: F, /) -> F: ...
@overload
def measure(
    *,
    name: str | None = ...,
    scale: Scale | Mapping[str, Scale] = ...,
    takes: Literal["igraph", "csr"] | None = ...,
    seeds: int = ...,
    timed: bool = ...,
    threads: int = ...,
    anytime: bool = ...,
    needs: str | Iterable[str] = ...,
    shuffle: bool = ...,
    watch: str | Iterable[str] = ...,
    bounds: Bounds | None = ...,
    higher_is_better: Better = ...,
    title: Titles | None = ...,
    answer: Keys | None = ...,
) -> Callable[[F], F]: ...
def measure(
    function: F | None = None,
    /,
    *,
    name: str | None = None,
    scale: Scale | Mapping[str, Scale] = "linear",
    takes: Literal["igraph", "csr"] | None = None,
    seeds: int = 1,
    timed: bool = False,
    threads: int = 1,
    anytime: bool = False,
    needs: str | Iterable[str] = (),
    shuffle: bool = False,
    watch: str | Iterable[str] = (),
    bounds: Bounds | None = None,
    higher_is_better: Better = False,
    title: Titles | None = None,
    answer: Keys | None = None,
) -> F | Callable[[F], F]:
    """Mark a function for `extval measure add`. It stays an ordinary function.

    It takes an igraph graph, or the CSR arrays `indptr, indices`, and returns a number, a dict of numbers or
    `Undefined(reason)`. Its further arguments are parameters, but for `seed`, which counts from 0 to `seeds` - 1.

    Args:
        name: Its name in the catalog; by default the function's.
        scale: On which its values are compared: one for all, or a dict with one for each.
        takes: The form of the graph. By default `csr` if the arguments are called `indptr, indices`.
        seeds: Store the mean over so many seeds.
        timed: Add columns for CPU time and peak memory.
        threads: The cores that each of its jobs takes.
        anytime: At the time limit, it gets a KeyboardInterrupt, and what it then returns counts. If it yields its
            values, the last one counts.
        needs: Which of `weights`, `directions` and `sides` it gets. In igraph they are the edge attribute `weight`,
            a directed graph and the vertex attribute `type`. With arrays, it takes `weights` and `sides` too.
        shuffle: Number the vertices at random, anew for each seed.
        watch: Files beside the script whose change makes the results stale.
        bounds: The lowest and the highest possible value, with None for no bound; or a dict of such pairs.
        higher_is_better: True for a quality in place of a cost, or the keys of the values that are one.
        title: What a sentence calls it, such as "the number of leaves"; or a dict with one for each value.
        answer: The key of a value on which all correct solvers agree. For its only value, any name for that answer.

    >>> @measure(scale="relative_n", bounds=(0, None), title="the share of leaves")
    ... def leaves(graph):
    ...     return graph.degree().count(1)
    """
    check_types(name=name, scale=scale, seeds=seeds, threads=threads)
    options: dict[str, Any] = {"name": name, "scale": scale, "takes": takes, "seeds": seeds, "timed": timed}
    options |= {"threads": threads, "anytime": anytime, "needs": checked_needs(needs), "shuffle": shuffle}
    options |= {"watch": texts("watch", watch)} | scoring(bounds, higher_is_better, title, answer)

    def mark(marked: F) -> F:
        if not callable(marked):
            raise UsageError(f"@measure takes its options by name, as in @measure(name={marked!r}).")
        setattr(marked, MARK, options)
        return marked

    return mark if function is None else mark(function)
