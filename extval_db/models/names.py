"""What a model may be called."""

import re

from extval_db.errors import UsageError
from extval_db.models.registry import builtin_model

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}")
_RESERVED = ("preset", "real", "twin")


def checked_model_name(name: str) -> str:
    """Return the name as the column `model` holds it.

    >>> checked_model_name("Chung-Lu"), checked_model_name("LFR")
    ('chung_lu', 'LFR')
    """
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise UsageError(f"{name!r} cannot name a model: use up to 100 letters, digits, _, . and -.")
    if name.lower() in _RESERVED:
        raise UsageError(f"{name!r} cannot name a model, as it means something else here. Choose another name.")
    builtin = builtin_model(name)
    return builtin.name if builtin else name
