"""What a worker calls in its process, which holds one graph at a time."""

from collections.abc import Callable
from typing import Any

from extval_db.graph import Graph
from extval_db.runner.job import Setup
from extval_db.runner.packing import PackedGraph

_held: list[Graph] = []


def hold(packed: PackedGraph | None) -> None:
    _held.clear()
    if packed:
        _held.append(packed.open())


def set_up(setup: Setup) -> None:
    setup.function(*setup.arguments)


def on_graph(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(_held[0] if _held else None, *arguments)
