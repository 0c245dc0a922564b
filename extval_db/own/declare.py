"""The decorator that marks a function as a measure."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeVar, overload

from extval_db.errors import UsageError
from extval_db.measures.spec import Scale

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
    watch: str | Iterable[str] = ...,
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
    watch: str | Iterable[str] = (),
) -> F | Callable[[F], F]:
    """Mark a function for `extval measure add`. It stays an ordinary function.

    It takes an igraph graph, or the CSR arrays `indptr, indices`, and returns a number, a dict of numbers or
    `Undefined(reason)`. Its further arguments are parameters, but for `seed`, which counts from 0 to `seeds` - 1.
    `scale` is one for all values, or a dict with one for each. `timed` adds columns for CPU time and peak memory.
    `watch` names files beside the script whose change makes the results stale.

    >>> @measure(scale="relative_n")
    ... def leaves(graph):
    ...     return graph.degree().count(1)
    """
    watched = [os.fspath(path) for path in ([watch] if isinstance(watch, str | os.PathLike) else watch)]

    def mark(marked: F) -> F:
        if not callable(marked):
            raise UsageError(f"@measure takes its options by name, as in @measure(name={marked!r}).")
        options = {"name": name, "scale": scale, "takes": takes, "seeds": seeds, "timed": timed, "watch": watched}
        setattr(marked, MARK, options)
        return marked

    return mark if function is None else mark(function)
