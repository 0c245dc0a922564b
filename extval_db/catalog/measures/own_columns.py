"""The columns of own measures: which names they may have, and how they follow from the stored values."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal, cast, get_args

from extval_db.catalog.measures.origins import ImportedOrigin, Origin
from extval_db.catalog.measures.shadowing import making_room, steps_aside
from extval_db.errors import UsageError, unknown_name
from extval_db.measures.spec import Column, Measure, Metric, Scale

ColumnType = Literal["BIGINT", "DOUBLE"]
_GRAPH_COLUMNS = (
    "name", "kind", "source", "collection", "tags", "in_study", "duplicate_of", "model", "beta", "temperature",
    "dimension", "ground_space", "target_n", "target_degree", "seed", "twin_of", "n", "m", "avg_degree", "max_degree",
    "density", "aliases", "hash", "graph_id", "network_id",
)  # fmt: skip
TIMED_KEYS = {"seconds": "the CPU time", "memory": "the peak memory"}
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,199}")
_IMPORTED_SECONDS = re.compile(r"(?i)(^|_)((run|cpu|wall)?time(_s)?|secs?|par_?\d+)$")  # no other unit is named
_FORMULAS = {"relative_n": "{} / n", "relative_m": "{} / m", "exponent_n": "log_n {}", "exponent_m": "log_m {}"}


def taken_names(measures: Mapping[str, Measure], but: str = "") -> set[str]:
    """Return, in lower case, the names that the own measure `but` cannot have."""
    others = [one for one in measures.values() if (one.name != but or one.origin is None) and not steps_aside(one)]
    names = [name for measure in others for name in (measure.name, measure.group, *measure.column_names)]
    return {name.lower() for name in (*_GRAPH_COLUMNS, *names)}


class Gathering:
    """The built-in measures and more and more own ones. Adding one takes no longer for those that are there."""

    def __init__(self, built_in: dict[str, Measure]) -> None:
        self.measures = dict(built_in)
        self._taken = taken_names(built_in)
        names = (name for one in built_in.values() for name in (one.name, one.group, *one.column_names))
        self._built_in = {name.lower() for name in names}

    def add(self, own: Measure) -> None:
        """Raise UsageError, and change nothing, if one of its names is taken."""
        measures, taken = self.measures, self._taken
        if any(name.lower() in self._built_in for name in (own.name, *own.column_names)):
            measures = making_room(measures, own)
            taken = taken_names(measures)
        check_names(own, taken)
        measures[own.name] = own
        taken |= taken_names({own.name: own})
        self.measures, self._taken = measures, taken


def as_name(text: str) -> str:
    """Turn a key or a heading into a plain name."""
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")


def column_name(measure: str, key: str) -> str:
    """Return the column of a named value: `solver_steps` for `steps`."""
    plain, own = as_name(key).lower(), as_name(measure).lower()
    if key and not plain:
        raise UsageError(f"The name {key!r} of a value needs a letter from a to z or a digit.")
    return measure if plain in ("", own) else f"{measure}_{plain.removeprefix(f'{own}_')}"


def is_timed(measure: Measure) -> bool:
    return bool(measure.origin and measure.origin.get("timed"))


def holds_seconds(measure: Measure | None, column: str) -> bool:
    """Whether a column is a running time that can be set against a time limit."""
    if measure is None or measure.origin is None:
        return False
    is_imported = measure.origin.get("kind") == ImportedOrigin.kind
    return column.lower().endswith("seconds") or (is_imported and bool(_IMPORTED_SECONDS.search(column)))


def machine_columns(measure: Measure) -> set[str]:
    """Return the columns whose values hold for one machine only."""
    used = [column_name(measure.name, key) for key in TIMED_KEYS if is_timed(measure)]
    return {*used, *(f"{column}_sd" for column in used)}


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
        declared = _declared(measure.name, origin, name)
        if scale in _FORMULAS:
            meaning = f"{_FORMULAS[scale].format(name)}. {meaning}"
            metrics.append(Metric(f"{name}_{scale[:-2]}", name, scale, meaning, **declared))
        else:
            metrics.append(Metric(name, name, scale, meaning, **declared))
    return dataclasses.replace(measure, columns=tuple(columns), metrics=tuple(metrics))


def _declared(name: str, origin: Origin, column: str) -> dict[str, Any]:
    """Return the fields of a column's metric that the user has declared. What holds for all values spares the timed."""

    def keyed(declared: Mapping[str, Any], otherwise: Any) -> Any:
        return next((one for key, one in declared.items() if key and column_name(name, key) == column), otherwise)

    timed = {column_name(name, key): title for key, title in TIMED_KEYS.items() if origin.timed}
    title = origin.titles.get("", "")
    if column in timed:
        bounds, is_higher_better, title = [0.0, None], False, f"{timed[column]} of {name}"
    else:
        bounds, is_higher_better = origin.bounds.get("", [None, None]), "" in origin.higher
        values = [one for one in origin.scales if one not in timed]
        if title and column != name and values != [column]:
            title = f"{title} ({column[len(name) + 1 :]})"
    lowest, highest = keyed(origin.bounds, bounds)
    is_higher_better = keyed(dict.fromkeys(origin.higher, True), is_higher_better)
    title = keyed(origin.titles, title)
    return {"lowest": lowest, "highest": highest, "higher_is_better": is_higher_better, "title": title}


def check_values(measure: Measure, columns: Iterable[str], taken: set[str]) -> None:
    """Raise UsageError unless values with these names can be shown."""
    check_names(with_columns(measure, dict.fromkeys(columns, "DOUBLE")), taken)
