"""Decide whether an own model may run, and read the declaration of an edited script again."""

import dataclasses

from extval_db.catalog.graphs.own_models import OwnModel
from extval_db.catalog.measures.origins import (
    ProgramOrigin,
)
from extval_db.errors import ExtvalError
from extval_db.own.measures.commands import with_scripts
from extval_db.own.models.functions import declared_in
from extval_db.support.hints import command
from extval_db.support.progress import notices


def runnable(model: OwnModel, *, load: bool) -> OwnModel:
    """Return the model as its files have it now, or raise ExtvalError. Without `load`, no code is run."""
    state = model.permit.state()
    if state == "unconfirmed":
        raise ExtvalError(
            f"{model.name} cannot run, as you have not added or confirmed it. {command('list_models')} shows what it "
            f"would run, and {command('confirm_model', model.name)} allows that."
        )
    if state == "vanished":
        lost = model.origin.lost_files()[0]
        raise ExtvalError(f"{model.name} cannot run, as {lost} is gone. Add the model again from its new place.")
    if state == "ready":
        return model
    notices.info(
        "The code of %s has changed, so its earlier graphs are stale unless they come out the same.", model.name
    )
    if isinstance(model.origin, ProgramOrigin):
        return dataclasses.replace(model, origin=with_scripts(model.origin).settled())
    if not load:
        return model.settled()
    declared = declared_in(model.origin.source, model.origin.function)
    options = model.origin.options
    kept = {key: value for key, value in options.get("parameters", {}).items() if declared.takes(key)}
    renewed = declared.model(model.name, {"watch": [], "meaning": None} | options | {"parameters": kept})
    ranges = {key: ends for key, ends in model.ranges.items() if declared.takes(key)}
    return dataclasses.replace(renewed, ranges=ranges).following(model.origin.followed).settled()
