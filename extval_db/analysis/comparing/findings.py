"""A comparison in a few plain sentences."""

from extval_db.analysis.comparing.contest import KIND_NOUNS
from extval_db.rows import Row
from extval_db.support.progress import counted

BEST, BEATEN, TOO_CLOSE, TOO_FEW = "best", "beaten", "too close to call", "too few groups"
_STAND_INS = {"model": "The model graphs nearby on the map", "twin": "A network's own twins"}


def finding(rows: list[Row]) -> str:
    """Describe the rows of one kind of graph."""
    first = rows[0]
    graphs = counted(first["networks"], KIND_NOUNS[first["kind"]])
    if best := next((row for row in rows if row["verdict"] == BEST), None):
        record = f"wins {best['wins']:,}, ties {best['ties']:,} and loses {best['losses']:,}"
        said = f"Of {graphs}, {best['measure']} {record}: it comes first most often, by more than chance."
    elif first["verdict"] == TOO_FEW:
        said = f"With {graphs} in {counted(first['groups'], 'unrelated group')}, no lead can be told from chance."
    elif not any(row["solved"] for row in rows):
        said = f"No run finished on any of {graphs}."
    else:
        close = [row["measure"] for row in rows if row["verdict"] == TOO_CLOSE]
        said = f"On {graphs}, the lead between {', '.join(close[:-1])} and {close[-1]} could be chance."
    return f"{said} {_agreement(first)}" if first.get("agreement") is not None else said


def _agreement(row: Row) -> str:
    low, guessing = row["agreement_low"], row["agreement_by_guessing"]
    span = "" if low is None else f" ({low:.0%} to {row['agreement_high']:.0%})"
    said = (
        f"{_STAND_INS[row['kind']]} pick the winner on {row['agreement']:.0%}{span} "
        f"of the {counted(row['agreement_networks'], 'real network')} with one"
    )
    if tied := row["agreement_undecided"]:
        said += f", and pick none on {tied:.0%}"
    return f"{said}; always naming the usual winner would get {guessing:.0%}."
