"""How every registry finds its entries, so that adding one is adding one file."""

import importlib
import pkgutil
from collections.abc import Iterator
from typing import Any


def declared(package: str, attribute: str) -> Iterator[Any]:
    """Yield `attribute` of each module below `package` that has it, at any depth and in order of module name."""
    for found in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        module = importlib.import_module(found.name)
        if not found.ispkg and hasattr(module, attribute):
            yield getattr(module, attribute)
