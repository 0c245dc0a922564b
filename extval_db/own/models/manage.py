"""Add, list, confirm and remove own models."""

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from extval_db.catalog.graphs.editing import remove
from extval_db.catalog.graphs.own_models import OwnModel, forget_model, own_models, save_model
from extval_db.catalog.graphs.samples import generated_graphs, model_counts
from extval_db.catalog.measures.origins import (
    FunctionOrigin,
)
from extval_db.catalog.selection import as_names
from extval_db.catalog.store import Store
from extval_db.errors import UsageError, unknown_name
from extval_db.models.model import Model, spelled
from extval_db.models.names import checked_model_name
from extval_db.models.registry import builtin_model, builtin_models
from extval_db.own.measures.commands import absolute
from extval_db.own.measures.scoring import one_line
from extval_db.own.models.functions import ENTRY_POINTS, declared_in
from extval_db.own.models.parameters import as_model, with_ranges
from extval_db.own.models.programs import program_model
from extval_db.own.sources import installed, located, source_of
from extval_db.rows import Row, Rows
from extval_db.support.hints import command as call
from extval_db.support.hints import option
from extval_db.support.progress import counted, notices
from extval_db.support.type_checks import require_type

_COLUMNS = ("name", "kind", "state", "graphs", "stale", "failed", "parameters", "source", "meaning", "ranges")
Names = str | Iterable[str] | None


def add_model(
    store: Store,
    source: str | os.PathLike[str] | Callable[..., Any],
    *,
    command: str | Sequence[str] | None = None,
    name: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    ranges: Mapping[str, Any] | None = None,
    graph_format: str | None = None,
    watch: Names = None,
    meaning: str | None = None,
) -> Rows:
    if not (callable(source) or isinstance(source, str | os.PathLike)):
        raise UsageError(f"A model comes from a file, a function or a command, not from {type(source).__name__}.")
    if not isinstance(parameters, Mapping | None) or not isinstance(meaning, str | None):
        raise UsageError(f"{option('parameters')} must be a dict, and {option('meaning')} text.")
    meaning = one_line(meaning or "")
    watched = [absolute(Path.cwd(), path) for path in as_names(watch)]
    if command is not None:
        if not isinstance(source, str):
            raise UsageError(f"With {option('command')}, the first argument is the name of the model.")
        model = program_model(_free_name(name or source), command, parameters or {}, graph_format, watched, meaning)
    elif graph_format is not None:
        raise UsageError(f"{option('graph_format')} goes with {option('command')}.")
    else:
        place = source_of(source) if callable(source) else located(os.fspath(source), ENTRY_POINTS)
        declared = declared_in(*place)
        entry_point = source if isinstance(source, str) and source in installed(ENTRY_POINTS) else None
        options: dict[str, Any] = {"parameters": parameters or {}, "watch": watched, "meaning": meaning}
        options["added_in"] = str(Path.cwd())
        model = declared.model(_free_name(name or entry_point or declared.origin.function), options)
    require_type("ranges", ranges, Mapping | None, "a dict")
    model = with_ranges(model, ranges or {})
    with store.writing() as connection:
        earlier = own_models(connection).get(model.name)
        if earlier:
            model = model.following(earlier.origin.followed).settled()
        save_model(connection, model)
        model.permit.grant()
    rows = list_models(store, model.name)
    if earlier and earlier.origin.source != model.origin.source:
        notices.info("%s came from %s until now.", model.name, earlier.origin.source)
    if stale := rows[0]["stale"]:
        renewing = call("generate", model.name, renew=True)
        notices.info("No score uses the %s that other code made; %s replaces them.", counted(stale, "graph"), renewing)
    return rows


def _free_name(name: str) -> str:
    if builtin := builtin_model(checked_model_name(name)):
        raise UsageError(f"{builtin.name} is a built-in model. Give yours another {option('name')}.")
    return name


def list_models(store: Store, names: Names = None) -> Rows:
    own: dict[str, OwnModel] = {}
    counts: dict[str, Row] = {}
    if store.exists():
        with store.reading() as connection:
            own, counts = own_models(connection), model_counts(connection)
    rows: dict[str, dict[str, Any]] = {
        name: _row(model) | {"kind": "built-in", "state": "ready"} for name, model in builtin_models().items()
    }
    rows |= {name: _own_row(model) for name, model in own.items()}
    functions = [one.origin for one in own.values() if isinstance(one.origin, FunctionOrigin)]
    added = {one.source for one in functions} | {f"{one.source}:{one.function}" for one in functions}
    for name, target in installed(ENTRY_POINTS).items():
        if target not in added:
            rows.setdefault(name, {"name": name, "kind": "function", "state": "available", "source": target})
    for name in counts:
        rows.setdefault(name, {"name": name, "kind": "ingested"})
    for name, row in rows.items():
        rows[name] = row | counts.get(name, {"graphs": 0, "stale": 0, "failed": 0})
    wanted = [builtin.name if (builtin := builtin_model(name)) else name for name in as_names(names)]
    if unknown := [name for name in wanted if name not in rows]:
        raise unknown_name("model", unknown[0], rows)
    return Rows.from_dicts(_COLUMNS, [rows[name] for name in wanted or rows])


def _row(model: Model) -> Row:
    parameters = [one.name if one.required else f"{one.name}={_shown(one.default)}" for one in model.parameters]
    ranges = [f"{one.name}={spelled(one.span.low)}..{spelled(one.span.high)}" for one in model.parameters if one.span]
    texts = {"parameters": " ".join(parameters), "meaning": model.meaning, "ranges": " ".join(ranges)}
    return {"name": model.name} | {column: text or None for column, text in texts.items()}


def _shown(value: Any) -> str:
    return spelled(value) if isinstance(value, float) or str(value).isidentifier() else json.dumps(value)


def _own_row(model: OwnModel) -> Row:
    origin = model.origin
    return _row(as_model(model)) | {"kind": origin.kind, "state": model.permit.state(), "source": origin.described}


def confirm_model(store: Store, names: Names) -> Rows:
    chosen = _chosen(store, names)
    for model in chosen:
        model.permit.grant()
    return list_models(store, [model.name for model in chosen])


def remove_model(store: Store, names: Names, *, dry_run: bool = False) -> Rows:
    rows = []
    for model in _chosen(store, names):
        with store.reading() as connection:
            graphs = generated_graphs(connection, model.name)
        rows.append((model.name, len(graphs)))
        if dry_run:
            continue
        # The graphs go first: without their model, stale ones would pass for current.
        if graphs:
            remove(store, graphs)
        with store.writing() as connection:
            forget_model(connection, model.name)
    return Rows(("name", "graphs"), rows)


def _chosen(store: Store, names: Names) -> list[OwnModel]:
    with store.reading() as connection:
        own, counts = own_models(connection), model_counts(connection)
    if not (wanted := list(dict.fromkeys(as_names(names)))):
        raise UsageError("Name at least one own model.")
    for name in wanted:
        if name in own:
            continue
        builtin = builtin_model(name)
        if not builtin and name not in counts:
            raise unknown_name("own model", name, own)
        deleting = call("remove", where=f"model = '{builtin.name if builtin else name}'")
        raise UsageError(f"{name} {'is built in' if builtin else 'has no code here'}. {deleting} deletes its graphs.")
    return [own[name] for name in wanted]
