"""The columns of own measures: which names they may have, and how they follow from the stored values."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from typing import Literal, cast, get_args

from extval_db.catalog.origins import Origin
from extval_db.errors import UsageError, unknown_name
from extval_db.measures.spec import Column, Measure, Metric, Scale

ColumnType = Literal["BIGINT", "DOUBLE"]
_GRAPH_COLUMNS = (
    "name", "kind", "source", "collection", "tags", "in_study", "duplicate_of", "model", "beta", "temperature",
    "dimension", "ground_space", "target_n", "target_degree", "seed", "twin_of", "n", "m", "avg_degree", "max_degree",
    "density", "aliases", "hash", "graph_id",
)  # fmt: skip
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,199}")
_FORMULAS = {"relative_n": "{} / n", "relative_m": "{} / m", "exponent_n": "log_n {}", "exponent_m": "log_m {}"}


def taken_names(measures: Mapping[str, Measure], but: str = "") -> set[str]:
    """Return, in lower case, the names that mean something else than the measure `but`."""
    others = [measure for measure in measures.values() if measure.name != but or measure.origin is None]
    names = [name for measure in others for name in (measure.name, measure.group, *measure.column_names)]
    return {name.lower() for name in (*_GRAPH_COLUMNS, *names)}


def as_name(text: str) -> str:
    """Turn a key or a heading into a plain name."""
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")


def column_name(measure: str, key: str) -> str:
    """Return the column of a named value: `solver_steps` for `steps`."""
    plain, own = as_name(key).lower(), as_name(measure).lower()
    if key and not plain:
        raise UsageError(f"The name {key!r} of a value needs a letter from a to z or a digit.")
    return measure if plain in ("", own) else f"{measure}_{plain.removeprefix(f'{own}_')}"


def checked_scale(scale: str) -> Scale:
    if (plain := str(scale).replace("-", "_")) not in get_args(Scale):
        raise unknown_name("scale", str(scale), get_args(Scale))
    return cast(Scale, plain)


def check_names(measure: Measure, taken: set[str]) -> None:
    """Raise UsageError unless the measure's names are plain and free, ignoring case as SQL does."""
    columns = [column.name for column in measure.columns]
    shown = columns + [metric.name for metric in measure.metrics if metric.name != metric.column]
    for name in (measure.name, *shown):
        if not _NAME.fullmatch(name):
            hint = f" Try {as_name(name)}." if _NAME.fullmatch(as_name(name)) else ""
            raise UsageError(f"{name!r} cannot name a column: use a letter, then letters, digits and _.{hint}")
        if name.lower() in taken or sum(name.lower() == other.lower() for other in shown) > 1:
            raise UsageError(f"The name {name} is taken by another column or measure. Choose another.")
    if any(column.type not in get_args(ColumnType) for column in measure.columns):
        raise UsageError("A column is BIGINT or DOUBLE.")
    if any(metric.column not in columns or metric.scale not in get_args(Scale) for metric in measure.metrics):
        raise UsageError("A metric is one of its measure's columns, on a known scale.")


def with_columns(measure: Measure, found: Mapping[str, ColumnType]) -> Measure:
    """Give the measure its declared columns and those `found` in results; with neither, one of its own name."""
    origin = Origin.of(measure)
    names = list(dict.fromkeys([*origin.scales, *sorted(found)])) or [measure.name]
    columns, metrics = [], []
    for name in names:
        key = name.removeprefix(f"{measure.name}_")
        meaning = measure.meaning if name == measure.name else f"{measure.meaning}: {key}"
        if origin.seeds > 1 and name.endswith("_sd") and name[:-3] in names:
            columns.append(Column(name, "DOUBLE", f"Standard deviation of {name[:-3]} over {origin.seeds} seeds"))
            continue
        columns.append(Column(name, found.get(name, "DOUBLE"), meaning))
        scale = checked_scale(origin.scales.get(name, origin.scale))
        if scale in _FORMULAS:
            metrics.append(Metric(f"{name}_{scale[:-2]}", name, scale, f"{_FORMULAS[scale].format(name)}. {meaning}"))
        else:
            metrics.append(Metric(name, name, scale, meaning))
    return dataclasses.replace(measure, columns=tuple(columns), metrics=tuple(metrics))


def check_values(measure: Measure, columns: Iterable[str], taken: set[str]) -> None:
    """Raise UsageError unless values with these names can be shown."""
    check_names(with_columns(measure, dict.fromkeys(columns, "DOUBLE")), taken)
