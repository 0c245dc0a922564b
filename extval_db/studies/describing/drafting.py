"""Write a study file that describes what a catalog holds."""

import json
import math
import os
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomlkit

from extval_db.catalog.graphs.own_models import OwnModel, own_models
from extval_db.catalog.measures.definitions import stored_measures
from extval_db.catalog.measures.origins import CodeOrigin, Origin, is_trusted
from extval_db.catalog.selection import networks
from extval_db.catalog.store import Store
from extval_db.catalog.studies import current_names, generated_recipes, ingested_names, jobs_done, twins_done
from extval_db.errors import UsageError
from extval_db.map import PAPER_MAP
from extval_db.measures.spec import Measure
from extval_db.models.grids import preset_names
from extval_db.models.twins.registry import CONTROL, DEFAULT
from extval_db.output.safe_writing import write_whole
from extval_db.readers import Network, ReadOptions, read_file
from extval_db.rows import Row
from extval_db.studies.describing.code_tables import Table, code_tables
from extval_db.studies.describing.study_file import StudyFile
from extval_db.studies.describing.tables import CODE
from extval_db.studies.starter import starter_files
from extval_db.studies.updating import consent
from extval_db.support.hints import command
from extval_db.support.progress import notices, without_notices

_HEADING = "A table stands for a command of extval, and its keys are that command's arguments."
_LONGEST_LIST = 4  # on one line
_READINGS: list[Table] = [{}, {"directed": True}, {"weight": "3"}, {"directed": True, "weight": "3"}]
_FIELDS = ("n", "degree", "beta", "temperature", "dimension", "ground_space", "seed")


def offer_draft(catalog: Any, path: Path, agrees: Callable[[str], bool], *, dry_run: bool) -> None:
    """Raises UsageError unless the file is there afterwards."""
    if not catalog.exists():
        example = 'Begin with these lines:\n[[ingest]]\npaths = ["networks"]\n[twin]\n[run]\n[report]'
        raise UsageError(f"There is no {path}, and no catalog to write one from. {example}")
    if dry_run or not agrees(f"There is no {path.name}. Write one that describes {catalog.path.name}?"):
        raise UsageError(f"There is no {path}. {command('update', yes=True)} writes one that describes the catalog.")
    measures, models = own_code(catalog)
    write_whole(path, draft(catalog, path.parent.resolve()))
    notices.info(
        "Wrote %s. Networks that were fetched, or read with other options, stay in the catalog without it.", path.name
    )
    # The catalog's code keeps the leave that it had, and gains none.
    allowed = {("measures", name) for name, measure in measures.items() if is_trusted(measure)}
    allowed |= {("models", name) for name, model in models.items() if model.permit.granted()}
    study = StudyFile.read(catalog, path)
    consent.confirm(study, [step for step in study.of(*CODE) if (step.table, step.name) in allowed])


def own_code(store: Store) -> tuple[dict[str, Measure], dict[str, OwnModel]]:
    with store.reading() as connection:
        measures, models = stored_measures(connection), own_models(connection)
    own = {name: one for name, one in measures.items() if one.origin is not None}
    return {name: one for name, one in own.items() if isinstance(Origin.of(one), CodeOrigin)}, models


def draft(catalog: Any, folder: Path) -> str:
    """Return a study that has nothing to compute on this catalog."""
    with without_notices():
        tables: dict[str, Any] = _inputs(catalog, folder) | {"generate": _generated(catalog)}
        tables |= code_tables(*own_code(catalog), str(folder))
        tables |= {"twin": _twins(catalog), "run": _runs(catalog)}
        is_on_the_map = not catalog.run(PAPER_MAP.columns, dry_run=True)  # or else a report would bring jobs
        tables |= {"report": {"output": "extval-report.html"}} if is_on_the_map else {}
    document = tomlkit.document().add(tomlkit.comment(_HEADING)).add(tomlkit.nl())
    for name, content in tables.items():
        if content != []:
            document[name] = as_toml(name, content)
    return tomlkit.dumps(document)


def as_toml(name: str, content: Any) -> Any:
    if isinstance(content, list):
        tables = tomlkit.aot()
        for one in content:
            tables.append(_flat_table(one))
        return tables
    if name not in CODE:
        return _flat_table(content)
    group = tomlkit.table(is_super_table=True)
    group.update({key: _flat_table(one) for key, one in content.items()})
    return group


def _flat_table(content: Table) -> Any:
    table = tomlkit.table()
    for key, value in content.items():
        item: Any = tomlkit.inline_table() if isinstance(value, dict) else tomlkit.item(value)
        if isinstance(value, dict):
            item.update(value)
        elif isinstance(value, list) and len(value) > _LONGEST_LIST and isinstance(value[0], str):
            item.multiline(True)
        table[key] = item
    return table


def _inputs(catalog: Any, folder: Path) -> dict[str, Any]:
    """The catalog does not record how a file was read, so each is tried: it must give its networks in a usual way."""
    with catalog.reading() as connection:
        rows = ingested_names(connection)
    starters = {file.filing.name for file in starter_files()}
    has_starters = starters <= {row["name"] for row in rows if row["collection"] == "starter"}
    rest = [row for row in rows if not (has_starters and row["name"] in starters)]
    names_by_file: dict[tuple[str | None, str | None, Path], set[str]] = defaultdict(set)
    for row in rest:
        source = Path(row["source"])
        if file := next((one for one in (source, *source.parents) if source.is_absolute() and one.is_file()), None):
            names_by_file[row["collection"], row["model"], file].add(row["name"])
    with_extras = networks(catalog, "arcs IS NOT NULL OR weighted OR two_sided", columns="name, aliases").tuples
    hashes, rich = current_names(catalog), {one for name, aliases in with_extras for one in (name, *aliases)}
    files: dict[tuple[str | None, str | None, int], dict[Path, set[str]]] = defaultdict(dict)
    for (collection, model, file), of_file in names_by_file.items():
        reading = _reading_that_gives(file, {hashes[name] for name in of_file}) if of_file & rich else 0
        if reading is not None:
            files[collection, model, reading][file] = of_file
    tables = []
    for (collection, model, reading), names in files.items():
        if paths := _paths_that_give(catalog, names, folder, ReadOptions(**_READINGS[reading])):
            filing = {key: value for key, value in [("collection", collection), ("model", model)] if value}
            tables.append({"paths": [os.path.relpath(path, folder) for path in paths], **filing, **_READINGS[reading]})
    tables_by_name: dict[str, Any] = {"starter": {}} if has_starters else {}
    return tables_by_name | {"ingest": tables}


def _reading_that_gives(file: Path, hashes: set[str]) -> int | None:
    """A reading that keeps less leaves a stored network unchanged, but would lose the rest when the file is edited."""
    for position, options in enumerate(_READINGS):
        read = (one for one in read_file(file, ReadOptions(**options)) if isinstance(one, Network))
        if hashes <= {one.extras.network_hash(one.graph.hash) for one in read}:
            return position
    return None


def _paths_that_give(catalog: Any, names: dict[Path, set[str]], folder: Path, options: ReadOptions) -> list[Path]:
    def gives(path: Path, wanted: set[str]) -> bool:
        rows = [row for row in catalog.ingest(path, options=options, dry_run=True) if row["status"] != "skipped"]
        return {(row["name"], row["status"]) for row in rows} == {(name, "unchanged") for name in wanted}

    paths: list[Path] = []
    for parent in dict.fromkeys(file.parent for file in names):
        if any(map(parent.is_relative_to, paths)):
            continue
        below = {name for file in names if file.is_relative_to(parent) for name in names[file]}
        # A lone file may lie in a folder of downloads, which is no place to look through.
        if len(below) > 1 and not folder.is_relative_to(parent) and gives(parent, below):
            paths.append(parent)
        else:
            paths += [file for file in names if file.parent == parent and gives(file, names[file])]
    return paths


def _generated(catalog: Any) -> list[Table]:
    with catalog.reading() as connection:
        recipes = {row["name"]: row for row in generated_recipes(connection)}
    tables: list[Table] = []
    for preset in preset_names():
        tagged = networks(catalog, f"target_n NOTNULL AND list_contains(tags, '{preset}')", columns="target_n, seed")
        for n in sorted(set(tagged.column("target_n"))):
            seeds = max(row["seed"] for row in tagged if row["target_n"] == n)
            if not 0 < seeds <= len(tagged):
                continue
            rows = catalog.generate_preset(preset, n=n, seeds=seeds, dry_run=True)
            if {row["status"] for row in rows} == {"unchanged"}:
                tables.append({"preset": preset, "n": n, "seeds": seeds})
                recipes = {name: row for name, row in recipes.items() if name not in rows.column("name")}
    by_model = defaultdict(list)
    for row in recipes.values():
        values = {key: row[key] for key in _FIELDS} | json.loads(row["model_parameters"] or "{}")
        values = {key: value for key, value in values.items() if value is not None}
        by_model[row["model"], tuple(values)].append(values)
    return tables + [_grid_table(model, grid) for (model, _), graphs in by_model.items() for grid in _grids(graphs)]


def _grids(graphs: list[Row]) -> list[dict[str, list[Any]]]:
    """Split the graphs by one value after the other, until each part has every combination of its values."""
    grid = {key: list(dict.fromkeys(graph[key] for graph in graphs)) for key in graphs[0]}
    if math.prod(map(len, grid.values())) <= len(graphs):
        return [grid]
    key = next(key for key in grid if len(grid[key]) > 1)
    return [part for value in grid[key] for part in _grids([graph for graph in graphs if graph[key] == value])]


def _grid_table(model: str, grid: dict[str, list[Any]]) -> Table:
    values = {key: each if len(each) > 1 else each[0] for key, each in grid.items()}
    parameters = {key: values.pop(key) for key in grid if key not in _FIELDS}
    return {"model": model, **values} | ({"parameters": parameters} if parameters else {})


def _twins(catalog: Any) -> list[Table]:
    with catalog.reading() as connection:
        done = {row["variant"]: row for row in twins_done(connection)}
    in_study = set(networks(catalog, "in_study", columns="name").column("name"))
    has_controls = CONTROL in done and DEFAULT in done and done[CONTROL]["seeds"] == done[DEFAULT]["seeds"]
    tables = []
    for variant, row in done.items():
        if not (variant == CONTROL and has_controls):
            table: Table = {} if variant == DEFAULT and has_controls else {"variant": variant}
            table |= {key: row[key] for key in ("seed", "seeds") if row[key] != 1}
            tables.append(table | ({} if in_study <= set(row["networks"]) else {"names": row["networks"]}))
    return tables


def _runs(catalog: Any) -> list[Table]:
    """Name the measures that are complete, on all graphs or on all of a kind. The limits repeat no stored failure."""
    with catalog.reading() as connection:
        done = jobs_done(connection)
        measures = stored_measures(connection)
    broken = [limit for limit in done.column("lowest_limit") if limit]
    limits: Table = {"timeout": min(broken)} if broken else {}
    limits |= {"memory": min(memory)} if (memory := [one for one in done.column("lowest_memory") if one]) else {}
    due = catalog.run(dry_run=True, **limits)
    if limits and len(catalog.run(dry_run=True)) == len(due):
        limits = {}
    lacking: dict[str, set[str]] = defaultdict(set)
    kind_of = dict(networks(catalog, columns="name, kind").tuples)
    for row in due:
        if row["status"] == "missing":
            lacking[row["measure"]].add(kind_of[row["name"]])
    if not lacking:
        return [limits]
    by_kinds = defaultdict(list)
    for name in done.column("measure"):
        is_imported = (measures[name].origin or {}).get("kind") == "imported"
        if not is_imported and (kinds := set(kind_of.values()) - lacking[name]):
            by_kinds[tuple(sorted(kinds)) if lacking[name] else ()].append(name)
    return [
        {"measure": names, **limits} | ({"where": f"kind IN {list(kinds)} AND NOT retired"} if kinds else {})
        for kinds, names in by_kinds.items()
    ]
