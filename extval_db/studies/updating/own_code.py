"""The tables `measures` and `models` of a study file."""

import contextlib
import json
import stat
from pathlib import Path
from typing import Any

from extval_db.catalog.graphs.own_models import own_models
from extval_db.catalog.measures.definitions import stored_measures
from extval_db.catalog.measures.origins import CodeOrigin, Origin, Permit
from extval_db.catalog.store import Store
from extval_db.studies.describing.study_file import Step, StudyFile

Permits = dict[str, dict[str, Permit]]  # by table and name


def stored_code(store: Store) -> Permits:
    if not store.exists():
        return {"measures": {}, "models": {}}
    with store.reading() as connection:
        measures, models = stored_measures(connection), own_models(connection)
    own = [one for one in measures.values() if one.origin is not None and isinstance(Origin.of(one), CodeOrigin)]
    return {
        "measures": {measure.name: Permit.of(measure) for measure in own},
        "models": {name: model.permit for name, model in models.items()},
    }


def summary(permits: dict[str, Permit], names: list[str]) -> dict[str, str]:
    """Tell apart what a table added from what someone has added in its place since."""
    found = {name: permits[name] for name in names if name in permits}
    return {name: json.dumps([one.origin.described, one.parameters], sort_keys=True) for name, one in found.items()}


def is_in_place(step: Step, added: Any, code: Permits) -> bool:
    """`added` is the `summary` that was recorded for the step."""
    if not (added and isinstance(added, dict)) or summary(code[step.table], list(added)) != added:
        return False
    return all(code[step.table][name].state() in ("ready", "stale") for name in added)


def add(store: Store, study: StudyFile, step: Step) -> dict[str, str]:
    """Add it as from its folder, and return its `summary`."""
    arguments = dict(step.arguments)
    folder = arguments.pop("folder", study.folder)
    if step.method == "add_command":
        arguments.pop("source", None)
    else:
        arguments.setdefault("source", step.name if "command" in arguments else f"{step.name}.py")
    with contextlib.chdir(folder):
        rows = getattr(store, step.method)(name=step.name, **arguments)
    return summary(stored_code(store)[step.table], rows.column("name"))


def make_executable(study: StudyFile, files: list[str]) -> None:
    for path in (Path(study.folder, file).resolve() for file in files):
        if path.is_relative_to(study.folder) and path.is_file():
            path.chmod(path.stat().st_mode | stat.S_IXUSR)
