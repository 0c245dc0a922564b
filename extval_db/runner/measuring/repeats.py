"""`run --again`: how a repeated job differs from its stored result."""

from collections.abc import Mapping
from typing import Any

from extval_db.catalog.measures.own_columns import machine_columns
from extval_db.catalog.measures.results import SETTLED, differences
from extval_db.measures.spec import Measure
from extval_db.rows import Row

REPEAT_COLUMNS = ("earlier_seconds", "earlier_machine", "differs")


def against_stored(measure: Measure, result: Mapping[str, Any], stored: Mapping[str, Any] | None) -> Row:
    """Return the `REPEAT_COLUMNS` of a job. Times and memory always differ, so `differs` is about all else."""
    if stored is None:
        return {}
    if result["status"] in SETTLED and stored["status"] in SETTLED:
        changed = differences(stored, result, but=machine_columns(measure))
        differs = "; ".join(f"{column} was {then}, now {now}" for column, (then, now) in changed.items())
    else:
        differs = f"was {stored['status']}, now {result['status']}" if stored["status"] != result["status"] else ""
    return {"earlier_seconds": stored["seconds"], "earlier_machine": stored["machine"], "differs": differs or None}
