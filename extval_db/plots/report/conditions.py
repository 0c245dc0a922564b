"""What was run for each metric: the command, its limits and the machine."""

from pathlib import Path

from extval_db.catalog.measures.origins import CodeOrigin, Origin
from extval_db.catalog.questions.runs import run_conditions
from extval_db.measures.spec import Measure
from extval_db.plots.population import Sample
from extval_db.rows import Row


def conditions(sample: Sample) -> dict[str, Row]:
    """Return by measure what was run as `what` and `command`, and the sentence's end as `how`."""
    with sample.store.reading() as connection:
        stored = run_conditions(connection)
    return {name: _described(sample.measures[name], row) for name, row in stored.items() if name in sample.measures}


def _described(measure: Measure, jobs: Row) -> Row:
    origin = Origin.of(measure) if measure.origin else None
    if origin is None:
        return {"what": "Ran extval's own measure", "command": measure.name, "how": _how(jobs)}
    if isinstance(origin, CodeOrigin):
        command = " | ".join(jobs["commands"] or [origin.command])
        return {"what": "Ran", "command": command.replace(f"{Path.home()}/", "~/"), "how": _how(jobs)}
    how = f", {_time_limit(jobs)}" if jobs["time_limit"] else ""
    return {"what": "Run elsewhere, and imported from", "command": Path(origin.source).name, "how": how}


def _how(jobs: Row) -> str:
    memory = f" and {jobs['memory_limit'] / 2**30:.3g} GiB of memory" if jobs["memory_limit"] else ""
    machine = " and ".join(jobs["machines"] or ["a machine that was not recorded"])
    return f", {_time_limit(jobs)}{memory}, on {machine}"


def _time_limit(jobs: Row) -> str:
    least, most = jobs["least_time_limit"], jobs["time_limit"]
    if not most:
        return "with no recorded time limit"
    return f"with a limit of {'' if least == most else f'{least:,.6g} to '}{most:,.6g} s"
