"""Decide which own measures a run may execute, and read the declarations of edited scripts again."""

import dataclasses
from collections.abc import Iterable

from extval_db.catalog.measures.origins import (
    ProgramOrigin,
    code_origin,
    state_of,
    with_origin,
)
from extval_db.catalog.measures.own_columns import check_names, taken_names
from extval_db.errors import ExtvalError
from extval_db.measures.spec import Measure
from extval_db.support.hints import command
from extval_db.support.progress import notices


def runnable(known: dict[str, Measure], wanted: Iterable[str], *, load: bool, insist: bool) -> dict[str, Measure]:
    """Return the wanted measures that can run. One that cannot is skipped with a notice, or with `insist` an error.

    Without `load`, no code is run.
    """
    chosen: dict[str, Measure] = {}
    for name in wanted:
        if (state := state_of(known[name])) == "imported":
            if insist:
                notices.info("Skipping %s: its values are imported, not computed.", name)
            continue
        try:
            chosen[name] = _ready(known[name], state, known | chosen, load)
        except ExtvalError as error:
            if insist:
                raise ExtvalError(f"{name} cannot run. {error}") from None
            notices.warning("Skipping %s. %s", name, error)
    return chosen


def _ready(measure: Measure, state: str, known: dict[str, Measure], load: bool) -> Measure:
    if state == "built-in":
        return measure
    if state == "unconfirmed":
        raise ExtvalError(
            f"You have not added or confirmed it. {command('list_measures')} shows what it would run, and "
            f"{command('confirm_measure', measure.name)} allows that."
        )
    if state == "vanished":
        lost = code_origin(measure.origin).lost_files()[0]
        advice = f"{command('update')} follows a study that has moved. Or add the measure again from its new place."
        raise ExtvalError(f"{lost} is gone. {advice}")
    if state == "stale" and load:
        renewed = _renewed(measure)
        check_names(renewed, taken_names(known, but=measure.name))
        notices.info("The code of %s has changed.", measure.name)
        return renewed
    return with_origin(measure, code_origin(measure.origin).current())


def with_chosen(measure: Measure, key: str) -> Measure:
    """Record that the user has set this parameter, so that it outlasts an edit of the function's defaults."""
    origin = code_origin(measure.origin)
    parameters = {**origin.options.get("parameters", {}), key: measure.parameters[key]}
    return with_origin(measure, dataclasses.replace(origin, options=origin.options | {"parameters": parameters}))


def _renewed(measure: Measure) -> Measure:
    from extval_db.own.measures.commands import with_scripts
    from extval_db.own.measures.functions import declared_in

    origin = code_origin(measure.origin)
    if isinstance(origin, ProgramOrigin):
        return with_origin(measure, with_scripts(origin).settled())
    [declared] = declared_in(origin.source, origin.function)
    chosen = origin.options.get("parameters", {})
    kept = {key: value for key, value in chosen.items() if key in (*declared.defaults, *declared.required)}
    renewed = declared.measure(measure.name, origin.options | {"parameters": kept})
    return with_origin(renewed, dataclasses.replace(code_origin(renewed.origin), followed=origin.followed).settled())
