"""From the outcome of a measure's job to its row of the table `jobs`."""

from extval_db.catalog.graphs.handovers import lacking
from extval_db.catalog.measures.results import provenance
from extval_db.measures.handed import for_lack_of
from extval_db.measures.spec import Measure
from extval_db.runner.job import Job, Outcome, storable
from extval_db.runner.measuring.job import OwnJob, Result, result_of, undefined
from extval_db.runner.settings import Settings


def for_lack_of_extras(job: Job) -> Outcome | None:
    """Return the outcome of a job that needs what its network does not have. It takes no worker."""
    lacks = lacking(job.graph.handover) if job.graph else []
    return Outcome(job, "ok", undefined(", and ".join(map(for_lack_of, lacks))), 0.0) if lacks else None


def result_row(outcome: Outcome, measure: Measure, signature: str, settings: Settings) -> Result:
    """Add the key and the provenance to what a job gave."""
    limits = outcome.job.own_settings(settings).limit_columns | {"memory_limit": outcome.memory_limit}
    row = {"hash": outcome.job.graph.hash, **limits}
    row["handover"] = outcome.job.graph.handover or None
    if isinstance(outcome.job, OwnJob):
        row |= {"threads": outcome.job.threads, "command": storable(outcome.job.code.origin.command)}
    place = {"host": outcome.host, "machine": outcome.machine, "libraries": outcome.libraries}
    return row | provenance(measure, signature) | place | result_of(outcome)
