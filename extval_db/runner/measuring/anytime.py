"""The best value at one time limit cannot be compared with that at another, so an anytime measure keeps to one."""

import dataclasses
from collections.abc import Collection, Mapping

from extval_db.catalog.measures.definitions import signatures
from extval_db.catalog.measures.job_records import other_time_limit
from extval_db.catalog.measures.origins import Origin
from extval_db.catalog.sqltext import Connection
from extval_db.errors import UsageError
from extval_db.measures.spec import Measure
from extval_db.runner.measuring.plan import Plan
from extval_db.support.hints import option
from extval_db.support.progress import notices


def at_one_limit(
    connection: Connection, planned: Plan, known: Mapping[str, Measure], named: Collection[str], timeout: float | None
) -> Plan:
    """Leave out the anytime measures whose stored values have another limit. For a named one, that is an error."""
    due = {name for _, name in planned.missing}
    anytime = [name for name in sorted({*due, *named}) if known[name].origin and Origin.of(known[name]).anytime]
    skipped = set()
    for name in anytime:
        earlier = other_time_limit(connection, name, signatures(dict(known))[name], timeout)
        if earlier is None:
            continue
        cause = (
            f"The values of {name} are its best within {earlier:g} s. "
            f"Keep to that {option('timeout')}, or add it under another name"
        )
        if name in due and name in named:
            raise UsageError(cause)
        notices.warning("Skipping %s. %s", name, cause)
        skipped.add(name)
    if not skipped:
        return planned
    return dataclasses.replace(planned, missing=[job for job in planned.missing if job[1] not in skipped])
