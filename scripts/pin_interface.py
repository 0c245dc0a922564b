"""Add today's public functions, flags and columns to the list that every later release must still offer."""

import dataclasses
import inspect
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import extval_db
from scripts.build_reference import commands

PINNED = Path(__file__).parents[1] / "tests" / "released" / "interface.txt"
_VIEWS = (
    "networks",
    "results",
    "metric_values",
    "grid_dots",
    "residuals",
    "twins",
    "estimator_errors",
    "edges",
    "seed_values",
    "timings",
)


def _own_bases(kind: type) -> list[type]:
    return [base for base in kind.__mro__ if base is kind or base.__module__.startswith("extval_db.api")]


def _python(name: str, thing: Any) -> Iterator[str]:
    yield f"python {name}"
    if callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception)):
        for position, parameter in enumerate(inspect.signature(thing).parameters.values()):
            if parameter.name in ("self", "store") or parameter.kind in (
                parameter.VAR_KEYWORD,
                parameter.VAR_POSITIONAL,
            ):
                continue
            yield f"python {name}({parameter.name}=)"
            if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
                yield f"python {name}({parameter.name} at {position})"
    if inspect.isclass(thing):
        fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        yield from (f"python {name}.{field}" for field in fields)
        for member in {member for base in _own_bases(thing) for member in vars(base)} - {*fields}:
            if not member.startswith("_"):
                yield from _python(f"{name}.{member}", getattr(thing, member))


def interface() -> set[str]:
    lines = {line for name in [*extval_db.__all__, "open"] for line in _python(name, getattr(extval_db, name))}
    for name, command in commands():
        flags = [flag for parameter in command.params for flag in parameter.opts + parameter.secondary_opts]
        lines |= {f"command {name}", *(f"command {name} {flag}" for flag in flags if flag.startswith("-"))}
    lines |= {f"query {name}" for name in extval_db.named_queries().column("name")}
    with tempfile.TemporaryDirectory() as folder:
        catalog = extval_db.open(Path(folder) / "pin.duckdb")
        catalog.add([(0, 1)], "edge")
        lines |= {f"column {view}.{column}" for view in _VIEWS for column in catalog.sql(f"FROM {view}").columns}
        lines |= {f"measure {name}" for name in catalog.measures()}
    return lines


if __name__ == "__main__":
    pinned = PINNED.read_text(encoding="utf-8").splitlines() if PINNED.exists() else []
    PINNED.write_text("".join(f"{line}\n" for line in sorted(interface().union(pinned))), encoding="utf-8")
