"""The built-in models: each module in `samplers/` that has a `MODEL`."""

import functools

from extval_db.models.model import Model
from extval_db.support.discovery import declared

PAPER_MODELS = ("er", "chung_lu", "girg")


@functools.cache
def builtin_models() -> dict[str, Model]:
    """Return the models by name, the paper's first."""
    found = {model.name: model for model in declared("extval_db.models.samplers", "MODEL")}
    return {name: found[name] for name in (*PAPER_MODELS, *found)}


def builtin_model(name: str) -> Model | None:
    """Find a model in any case, and with - and _ alike."""
    return next((model for model in builtin_models().values() if _plain(model.name) == _plain(name)), None)


def _plain(name: str) -> str:
    return name.lower().replace("-", "_")
