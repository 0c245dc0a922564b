"""Add what the user docs show to the list that every later release must still offer.

The references show every command, flag, measure, exported function and method of `Catalog`. Of other types and of the
views, the docs show only a part, which the tables below name.
"""

import inspect
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import extval_db
import extval_db.models
from scripts.build_reference import commands
from scripts.python_reference import INTERNAL_PARAMETERS, public_methods, public_names

PINNED = Path(__file__).parents[1] / "tests" / "released" / "interface.txt"

_ATTRIBUTES = {
    "Axis": "column low high weight log",
    "Graph": "n m indptr indices from_sorted_edges to_igraph",
    "Limits": "vertices",
    "Map": "x y columns",
    "ReadOptions": "format limits",
    "Recipe": "name sample",
    "Rows": "columns tuples column from_dicts",
    "Snapshot": "matching row",
    "Undefined": "reason",
}
_MODEL_NAMES = "Recipe grid preset preset_names"
_QUERIES = "claims-search columns failures louvain-variants"
# Every column of `networks` is shown too.
_COLUMNS = {
    "edges": "graph_id source target",
    "estimator_errors": "name method samples",
    "first_names": "",
    "grid_dots": "metric",
    "map_places": "heterogeneity locality",
    "metric_scales": "",
    "metric_values": "name metric value",
    "model_graphs": "",
    "networks": "",
    "residuals": "name metric observed expected residual score",
    "results": "name measure status seconds message time_limit memory_limit peak_memory host finished_at machine",
    "seed_values": "name measure column seed value",
    "timings": "name measure repeats spread error",
    "twins": "name twin_of variant seed scale parameters reached locality_error distance_error",
}


def _callable_lines(name: str, thing: Any) -> Iterator[str]:
    yield f"python {name}"
    if name == "Catalog" or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return
    for position, parameter in enumerate(inspect.signature(thing).parameters.values()):
        is_starred = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        if is_starred or parameter.name in INTERNAL_PARAMETERS:
            continue
        yield f"python {name}({parameter.name}=)"
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"python {name}({parameter.name} at {position})"


def _python_lines() -> Iterator[str]:
    for name in public_names():
        yield from _callable_lines(name, getattr(extval_db, name))
    for name, method in public_methods().items():
        yield from _callable_lines(f"Catalog.{name}", method)
    for type_name, shown in _ATTRIBUTES.items():
        kind = getattr(extval_db, type_name)
        offered = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
        yield from (f"python {type_name}.{name}" for name in shown.split() if name in offered)
    yield from (f"python models.{name}" for name in _MODEL_NAMES.split() if hasattr(extval_db.models, name))


def _command_lines() -> Iterator[str]:
    for name, command in commands():
        yield f"command {name}"
        for parameter in command.params:
            flags = parameter.opts + parameter.secondary_opts
            yield from (f"command {name} {flag}" for flag in flags if flag.startswith("-"))


def _catalog_lines(catalog: extval_db.Catalog) -> Iterator[str]:
    for view, shown in _COLUMNS.items():
        yield f"view {view}"
        for column in catalog.sql(f"FROM {view}").columns:
            if view == "networks" or column in shown.split():
                yield f"column {view}.{column}"
    yield from (f"measure {name}" for name in catalog.measures())
    yield from (f"query {name}" for name in extval_db.named_queries().column("name") if name in _QUERIES.split())


def interface() -> set[str]:
    """Return the documented names that this code offers."""
    with tempfile.TemporaryDirectory() as folder:
        catalog = extval_db.open(Path(folder) / "pin.duckdb")
        catalog.add([(0, 1)], "edge")
        return {*_python_lines(), *_command_lines(), *_catalog_lines(catalog)}


if __name__ == "__main__":
    pinned = PINNED.read_text(encoding="utf-8").splitlines() if PINNED.exists() else []
    PINNED.write_text("".join(f"{line}\n" for line in sorted(interface().union(pinned))), encoding="utf-8")
