"""The tables of a study file, and how their keys become the arguments of a method of `Catalog`.

The keys are read from the method's signature. Only the flags that have another name than their argument are listed.
"""

import dataclasses
import inspect
import json
import types
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from extval_db.errors import UsageError, unknown_name
from extval_db.models.recipe import FIELD_PARAMETERS
from extval_db.readers.options import Limits, ReadOptions
from extval_db.support.flag_values import (
    bounds_by_key,
    comma_list,
    parameters_and_sweep,
    ranges_by_key,
    scales_by_key,
    titles_by_key,
)
from extval_db.support.sizes import parse_size

Arguments = dict[str, Any]
# In the order in which they are carried out.
INPUTS = ("starter", "ingest", "fetch")
CODE = ("models", "measures")
WORK = ("generate", "tag", "twin", "run", "import", "estimators")
OUTPUTS = ("validity", "outliers", "explain", "compare", "scaling", "plot", "report")
TABLES = (*INPUTS, *CODE, *WORK, *OUTPUTS)

_ARGUMENT_OF_FLAG = {
    "param": "parameters",
    "range": "ranges",
    "tag": "tags",
    "measure": "measures",
    "metric": "metrics",
    "label": "labels",
    "predictor": "predictors",
    "output": "path",
    "file": "path",
    "input_format": "format",
    "no_title": "titled",
    "no_header": "header",
    "maximise": "higher_is_better",
    "square": "ground_space",
}
_LIMIT_OF_FLAG = {
    "max_unpacked": "unpacked_bytes",
    "max_nesting": "archive_depth",
    "max_line": "line_length",
    "max_vertices": "vertices",
}
_NO_KEYS = ("progress", "dry_run", "options", "values", "limits")
_READ_OPTIONS = {one.name: one.type for one in dataclasses.fields(ReadOptions) if one.name not in _NO_KEYS}
_COMMA_LISTS = ("measures", "metrics", "predictors", "answer", "by", "panels", "log", "needs")
_AXES = ("n", "seed", *FIELD_PARAMETERS, "weights", "reciprocity")  # of a grid of model graphs
_NUMBER_LISTS = ("exit_codes", "samples", *_AXES)
_SPELLED_BY_KEY: dict[str, Callable[[list[str]], Any]] = {
    "scale": scales_by_key,
    "bounds": bounds_by_key,
    "title": titles_by_key,
    "ranges": ranges_by_key,
}
_KINDS_IN_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


class WrongKey(UsageError):
    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


@dataclass(frozen=True)
class Call:
    method: str
    arguments: Arguments


def method_of(table: str, keys: Iterable[str]) -> str:
    match table:
        case "measures":
            return "add_command" if "command" in keys else "add_measure"
        case "generate" if "preset" in keys:
            return "generate_preset"
    return {"models": "add_model", "import": "import_measure"}.get(table, table)


def known_keys(catalog: object, table: str, method: str) -> dict[str, Any]:
    """Return the type that each key takes."""
    if table == "starter":
        return {}
    parameters = inspect.signature(getattr(catalog, method)).parameters.values()
    keys = {one.name: one.annotation for one in parameters if one.name not in _NO_KEYS}
    if table in ("ingest", "fetch"):
        keys |= _READ_OPTIONS | dict.fromkeys(_LIMIT_OF_FLAG, int | str) | {"weight": int | str, "columns": Any}
    if table in CODE:
        keys |= {"folder": str, "source": str}
        del keys["name"]
    if table in OUTPUTS:
        keys |= {"path": str}
    if method == "generate":
        keys |= dict.fromkeys(_AXES, Any) | {"seeds": int, "model": str}
    if method == "generate_preset":
        keys |= {"preset": keys.pop("name"), "model": typing.Literal["preset"]}
    flags = {flag: Any for flag, argument in _ARGUMENT_OF_FLAG.items() if argument in keys and flag not in keys}
    flags.pop("output" if table == "import" else "file", None)
    return keys | flags


def call_of(catalog: object, table: str, given: Mapping[str, Any]) -> Call:
    """Raises WrongKey."""
    method = method_of(table, given)
    known = known_keys(catalog, table, method)
    arguments: Arguments = {}
    for written, value in given.items():
        key = written.replace("-", "_")
        if key not in known:
            raise WrongKey(written, _why_unknown(catalog, table, written, known))
        name = _ARGUMENT_OF_FLAG[key] if _ARGUMENT_OF_FLAG.get(key) in known and known[key] is Any else key
        try:
            read = _read(method, key, name, value)
        except UsageError as error:
            raise WrongKey(written, str(error)) from None
        for argument, one in read.items():
            if argument in arguments:
                raise WrongKey(written, f"{written} repeats what another key of this table says.")
            if not _fits(one, known.get(argument, Any)):
                raise WrongKey(written, f"{written} takes {_in_words(known[argument])}, not {value!r:.60}.")
            arguments[argument] = one
    return Call(method, _gathered(method, arguments))


def _why_unknown(catalog: object, table: str, key: str, known: Mapping[str, Any]) -> str:
    if table == "measures" and key.replace("-", "_") in known_keys(catalog, table, "add_command"):
        return f"{key} goes with a command."
    if table == "generate" and key in known_keys(catalog, table, "generate"):
        return f"A preset takes no {key}."
    others = {"measures": ["command"], "generate": ["preset"]}.get(table, [])
    return str(unknown_name(f"key of [{table}]", key, [*known, *others]))


def _read(method: str, key: str, name: str, value: Any) -> Arguments:
    """Return the arguments that a value stands for, which may be spelled as on the command line."""
    texts = [value] if isinstance(value, str) else value
    is_spelled = isinstance(texts, list) and all(isinstance(text, str) for text in texts)
    if key.startswith("no_") and isinstance(value, bool):
        return {name: not value}
    if key == "square" and isinstance(value, bool):
        return {name: ["square"]} if value else {}
    if name == "parameters":
        return _parameters(method, parameters_and_sweep(texts, "KEY=VALUE") if is_spelled else {name: value})
    if not is_spelled:
        return {name: value}
    if name in _NUMBER_LISTS or (method, name) == ("twin", "scale"):
        numbers = [_number(text) for text in comma_list(texts)]
        return {name: numbers[0] if method == "generate_preset" and len(numbers) == 1 else numbers}
    if name in _SPELLED_BY_KEY:
        by_key = _SPELLED_BY_KEY[name](texts) or {}
        return {name: by_key[""] if list(by_key) == [""] else by_key}
    is_list = name in _COMMA_LISTS or key == "maximise" or (method, name) == ("plot", "against")
    return {name: comma_list(texts) if is_list and (method, name) != ("validity", "by") else value}


def _parameters(method: str, read: Arguments) -> Arguments:
    if "sweep" not in read:
        return read
    if method == "generate":
        grid = read["sweep"] | {key: [text] for key, text in read["parameters"].items()}
        return {"parameters": {key: [_number(text) for text in texts] for key, texts in grid.items()}}
    if method == "add_model":
        return {"parameters": read["parameters"] | {key: ",".join(texts) for key, texts in read["sweep"].items()}}
    return {argument: values for argument, values in read.items() if values}


def _number(text: str) -> Any:
    """Text that is no number stays as it is."""
    try:
        return json.loads(text.replace("inf", "Infinity"))
    except ValueError:
        return text


def _gathered(method: str, arguments: Arguments) -> Arguments:
    """Put together the keys that the method takes as one argument."""
    if method in ("ingest", "fetch"):
        sizes = {name: arguments.pop(flag) for flag, name in _LIMIT_OF_FLAG.items() if flag in arguments}
        limits = Limits(**{name: parse_size(size) if isinstance(size, str) else size for name, size in sizes.items()})
        options = {name: arguments.pop(name) for name in _READ_OPTIONS if name in arguments}
        arguments["options"] = ReadOptions(**options, limits=limits)
    if method == "generate" and "seeds" in arguments:
        if "seed" in arguments:
            raise WrongKey("seeds", "Give seed or seeds, not both.")
        arguments["seed"] = range(1, arguments.pop("seeds") + 1)
    if method == "generate_preset":
        arguments.pop("model", None)
        arguments["name"] = arguments.pop("preset")
    return arguments


def _alternatives(annotation: Any) -> list[Any]:
    is_union = typing.get_origin(annotation) in (types.UnionType, typing.Union)
    return list(typing.get_args(annotation)) if is_union else [annotation]


def _fits(value: Any, annotation: Any) -> bool:
    return any(_is_of(value, kind) for kind in _alternatives(annotation))


def _is_of(value: Any, kind: Any) -> bool:
    outer, inner = typing.get_origin(kind) or kind, typing.get_args(kind)
    if kind is Any or isinstance(kind, str | typing.ForwardRef):
        return True
    if outer is typing.Literal:
        return value in inner
    if outer in (Iterable, Sequence, list, tuple):
        return isinstance(value, list) and all(_fits(one, inner[0]) for one in value)
    if outer is Mapping:
        return isinstance(value, dict)
    return type(value) is outer or (outer, type(value)) == (float, int)


def _in_words(annotation: Any) -> str:
    words: list[str] = []
    for kind in _alternatives(annotation):
        outer = typing.get_origin(kind) or kind
        if outer is typing.Literal:
            words += map(json.dumps, typing.get_args(kind))
        elif outer in (Iterable, Sequence, list, tuple, Mapping):
            words.append("a table" if outer is Mapping else "a list")
        elif outer in _KINDS_IN_WORDS:
            words.append(_KINDS_IN_WORDS[outer])
    return " or ".join(dict.fromkeys(words))
