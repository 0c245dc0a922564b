"""Make a model of a command line, without running it."""

import dataclasses
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from extval_db.catalog.graphs.own_models import OwnModel
from extval_db.errors import UsageError
from extval_db.models.model import Value
from extval_db.own.measures.commands import PLACEHOLDER, command_origin
from extval_db.own.models.parameters import own_value
from extval_db.readers import ReadOptions
from extval_db.readers.registry import checked_options

_GIVEN = ("n", "seed", "output")


def program_model(
    name: str,
    command: str | Sequence[str],
    parameters: Mapping[str, Any],
    graph_format: str | None,
    watch: Iterable[str],
    meaning: str,
) -> OwnModel:
    """Each {placeholder} is a parameter.

    Braces in a word with spaces may belong to an inline script, so those are filled in only if they get a value.
    """
    checked_options(ReadOptions(format=graph_format))  # refuses an unknown one
    defaults: dict[str, Value] = {key: own_value(key, value) for key, value in parameters.items()}
    origin = command_origin(command, defaults, watch, given=_GIVEN, exit_codes=[0])
    used = {key: word for word in origin.words[1:] for key in PLACEHOLDER.findall(word) if not key.isdigit()}
    if "graph" in used and "graph" not in defaults:
        raise UsageError("A generator reads no {graph}. It prints one, or writes it to the file {output}.")
    if "n" not in used:
        example = shlex.join(origin.words) + " {n} {seed}"
        raise UsageError(f"The command needs {{n}} for the number of vertices, as in: {example}")
    unset = [key for key in used if key not in (*_GIVEN, *defaults)]
    required = [key for key in unset if len(used[key].split()) == 1]
    defaults |= {key: None for key in unset if key not in required}
    origin = dataclasses.replace(origin, graph_format=graph_format or "")
    return OwnModel(name, meaning, defaults, required, origin.settled())
