"""Find out when a result on random graphs also holds on real networks.

`extval_db.open(path)` returns a `Catalog`, which has a method for each command of `extval`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from extval_db.version import __version__ as __version__

if TYPE_CHECKING:
    from extval_db.api import Catalog as Catalog
    from extval_db.api import open as open
    from extval_db.api.computing import compute as compute
    from extval_db.catalog.questions.queries import named_queries as named_queries
    from extval_db.catalog.questions.snapshot import Snapshot as Snapshot
    from extval_db.errors import CatalogError as CatalogError
    from extval_db.errors import ExtvalError as ExtvalError
    from extval_db.errors import InputError as InputError
    from extval_db.errors import UsageError as UsageError
    from extval_db.graph import Graph as Graph
    from extval_db.handover import HandOver as HandOver
    from extval_db.map import Axis as Axis
    from extval_db.map import Map as Map
    from extval_db.measures.spec import Undefined as Undefined
    from extval_db.models import Recipe as Recipe
    from extval_db.output.tables import format_rows as format_rows
    from extval_db.output.tables import save_rows as save_rows
    from extval_db.own.measures.declare import measure as measure
    from extval_db.plots.save import save_chart as save_chart
    from extval_db.readers import Limits as Limits
    from extval_db.readers import ReadOptions as ReadOptions
    from extval_db.readers import read_graph as read_graph
    from extval_db.rows import Rows as Rows

# Imported at first use, so that the command line starts quickly.
_HOMES = {
    "api": ["Catalog", "open"],
    "catalog.questions.queries": ["named_queries"],
    "catalog.questions.snapshot": ["Snapshot"],
    "errors": ["CatalogError", "ExtvalError", "InputError", "UsageError"],
    "graph": ["Graph"],
    "handover": ["HandOver"],
    "api.computing": ["compute"],
    "map": ["Axis", "Map"],
    "measures.spec": ["Undefined"],
    "models": ["Recipe"],
    "own.measures.declare": ["measure"],
    "plots.save": ["save_chart"],
    "readers": ["Limits", "ReadOptions", "read_graph"],
    "rows": ["Rows"],
    "output.tables": ["format_rows", "save_rows"],
}
__all__ = sorted(name for names in _HOMES.values() for name in names if name != "open")  # `import *` keeps the builtin


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "open", "__version__"]
