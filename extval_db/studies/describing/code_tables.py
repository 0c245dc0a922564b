"""The table of a study file that adds a stored measure or model again, with the same results."""

import math
import os
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from extval_db.catalog.graphs.own_models import OwnModel
from extval_db.catalog.measures.origins import CodeOrigin, FunctionOrigin, ProgramOrigin, code_origin
from extval_db.measures.spec import Measure
from extval_db.own.measures.functions import ENTRY_POINTS as MEASURE_ENTRY_POINTS
from extval_db.own.measures.sweeps import scales_by_key
from extval_db.own.models.functions import ENTRY_POINTS as MODEL_ENTRY_POINTS
from extval_db.own.sources import installed

Table = dict[str, Any]
_SAME_NAMES = ("seeds", "timed", "threads", "anytime", "needs", "shuffle")
_USUAL = {"graph_format": "edgelist", "exit_codes": [0], "seeds": 1, "threads": 1, "scale": {"": "linear"}}


def code_tables(measures: Mapping[str, Measure], models: Mapping[str, OwnModel], folder: str) -> dict[str, Table]:
    """Paths are relative to `folder`. A module that is no entry point cannot be named in a file, and is left out."""
    tables = {
        "models": {name: _model_table(model, folder) for name, model in models.items()},
        "measures": {name: _measure_table(measure, folder) for name, measure in measures.items()},
    }
    runnable = {
        kind: {name: one for name, one in some.items() if one.get("source", True)} for kind, some in tables.items()
    }
    return {kind: some for kind, some in runnable.items() if some}


def _measure_table(measure: Measure, folder: str) -> Table:
    origin = code_origin(measure.origin)
    if isinstance(origin, FunctionOrigin):
        # What the decorator says is left to it.
        said = {key: value for key, value in origin.options.items() if key not in ("watch", "added_in")}
    else:
        fields = ("graph_format", "pattern", "exit_codes", *_SAME_NAMES, "bounds", "higher", "titles", "answers")
        said = {key: getattr(origin, key) for key in fields} | {"parameters": dict(measure.parameters)}
        scales = scales_by_key(measure.name, origin)
        said["scale"] = {key: scale for key, scale in scales.items() if not key or scale != _usual_scale(origin, key)}
        said["meaning"] = "" if measure.meaning == measure.name else measure.meaning
        said = {key: value for key, value in said.items() if value and value != _USUAL.get(key)}
    if "bounds" in said:
        said["bounds"] = {key: _ends(*both) for key, both in said["bounds"].items()}
    renamed = {"higher": "higher_is_better", "titles": "title", "answers": "answer"}
    table = {renamed.get(key, key): _plain(key, value) for key, value in said.items() if value != {}}
    return _what_runs(origin, folder, MEASURE_ENTRY_POINTS) | table


def _usual_scale(origin: ProgramOrigin, key: str) -> str:
    return "log" if origin.timed and key in ("seconds", "memory") else origin.scale


def _ends(lowest: float | None, highest: float | None) -> list[float]:
    return [-math.inf if lowest is None else lowest, math.inf if highest is None else highest]


def _plain(key: str, value: Any) -> Any:
    """The key "" stands for all values, and needs no mention where it is alone."""
    if key == "higher" and value == [""]:
        return True
    if key == "parameters":
        return {name: one for name, one in value.items() if one is not None}
    return value[""] if isinstance(value, dict) and list(value) == [""] else value


def _model_table(model: OwnModel, folder: str) -> Table:
    origin = model.origin
    if isinstance(origin, FunctionOrigin):
        said = {key: origin.options.get(key) for key in ("parameters", "meaning")}
    else:
        said = {"parameters": model.defaults, "meaning": model.meaning, "graph_format": origin.graph_format}
    table = {key: _plain(key, value) for key, value in said.items() if value}
    table["ranges"] = {key: list(ends) for key, ends in model.ranges.items()}
    return _what_runs(origin, folder, MODEL_ENTRY_POINTS) | {key: value for key, value in table.items() if value}


def _what_runs(origin: CodeOrigin, folder: str, entry_points: str) -> Table:
    added_in = origin.added_in if "added_in" in origin.options or isinstance(origin, ProgramOrigin) else folder
    table: Table = {}
    if isinstance(origin, ProgramOrigin):
        is_expanded = any(word.startswith("~") for word in origin.words)  # in a line, but not in a list
        table["command"] = origin.words if is_expanded else " ".join(map(_quoted, origin.words))
    elif os.sep in origin.source:
        table["source"] = f"{os.path.relpath(origin.source, added_in)}:{origin.function}"
    else:
        targets = (origin.source, f"{origin.source}:{origin.function}")
        table["source"] = next((name for name, target in installed(entry_points).items() if target in targets), None)
    if Path(added_in) != Path(folder):
        table["folder"] = os.path.relpath(added_in, folder)
    if watched := origin.options.get("watch"):
        table["watch"] = [os.path.relpath(path, added_in) for path in watched]
    return table


def _quoted(word: str) -> str:
    bare = word.replace("{", "").replace("}", "")
    return word if bare and shlex.quote(bare) == bare else shlex.quote(word)
