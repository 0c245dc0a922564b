"""Find out when a result on random graphs also holds on real networks.

`extval_db.open(path)` returns a `Catalog`, which has a method for each command of `extval`.
"""

import importlib
from typing import Any

from extval_db.version import __version__ as __version__

# Imported at first use, so that the command line starts quickly.
_HOMES = {
    "api": ["Catalog", "open"],
    "catalog.queries": ["named_queries"],
    "errors": ["CatalogError", "ExtvalError", "InputError", "UsageError"],
    "graph": ["Graph"],
    "measures.registry": ["compute"],
    "measures.spec": ["Undefined"],
    "models": ["Recipe"],
    "own.declare": ["measure"],
    "plots.save": ["save_chart"],
    "readers": ["Limits", "ReadOptions", "read_graph"],
    "rows": ["Rows"],
    "tables": ["format_rows", "save_rows"],
}
__all__ = sorted(name for names in _HOMES.values() for name in names if name != "open")  # `import *` keeps the builtin


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "open", "__version__"]
