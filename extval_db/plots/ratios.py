"""The ratio of two costs, as the colour of a map."""

from collections import Counter

from extval_db.analysis.comparing.contest import field_of
from extval_db.analysis.comparing.costs import cost_named
from extval_db.analysis.comparing.matches import Rules
from extval_db.plots.figure import BLUE, INK, ORANGE
from extval_db.plots.population import FAILURE_WORDS, NOT_IMPORTED, Sample
from extval_db.plots.quantities import CUT_OFF, Quantity
from extval_db.plots.wording import in_words
from extval_db.rows import Row
from extval_db.support.progress import counted

_BOTH = "where both failed"


def ratio_quantity(sample: Sample, first: str, second: str) -> Quantity:
    """Compare two costs. The cross of a failed run says whose it was, and has the colour of the other side."""
    costs = [cost_named(_main_column(sample, name), sample.measures, sample.numeric) for name in (first, second)]
    above, below = (cost.column for cost in costs)
    rules = Rules(higher_is_better=all(cost.higher_is_better for cost in costs))
    pairs = [(row[above], row[below]) for row in sample.real + sample.models]
    widest = max([2, *(max(a / b, b / a) for a, b in pairs if a and b and a > 0 and b > 0)])

    def read(row: Row) -> float | str:
        statuses = {column: sample.status(row, column) for column in (above, below)}
        if failed := [
            f"where {column} {FAILURE_WORDS[one]}" for column, one in statuses.items() if one in FAILURE_WORDS
        ]:
            return failed[0] if len(failed) == 1 else _BOTH
        a, b = row[above], row[below]
        if a is None or b is None:
            return next(status for status in ("missing", NOT_IMPORTED, "undefined") if status in statuses.values())
        if a < 0 or b < 0:
            return "undefined"
        return 1 if a == b else a / b if a and b else widest if a else 1 / widest

    with sample.store.reading() as connection:
        matches = field_of(connection, costs, rules).matches
    real = [matches[row["network_id"]] for row in sample.real if row["network_id"] in matches]
    notes = [f"Blue where {above} is lower, orange where {below} is."]
    if real:
        wins, outcomes = Counter(match.winner for match in real), Counter(match.outcome for match in real)
        notes.append(
            f"Of {counted(len(real), 'real network')}, {above} wins on {wins[0]:,}, {below} on {wins[1]:,}, and they "
            f"tie on {outcomes['tie']:,}; {'higher' if rules.higher_is_better else 'lower'} is better, "
            "and a run that failed loses."
        )
    if any(a is not None and b is not None and (a == 0) != (b == 0) for a, b in pairs):
        notes.append(f"A cost of 0 counts as {widest:,.4g} times lower than the other.")
    colors = (BLUE, ORANGE) if rules.higher_is_better else (ORANGE, BLUE)
    sides = zip((above, below), colors, strict=True)
    crosses = {f"where {column} {words}": color for column, color in sides for words in FAILURE_WORDS.values()}
    name = " / ".join(_title(sample, cost) for cost in (above, below))
    return Quantity(
        above, name, name, read, "log", diverging=True, notes=(*notes, CUT_OFF), crosses=crosses | {_BOTH: INK}
    )


def _title(sample: Sample, column: str) -> str:
    """A metric that is made from the column, such as an exponent, is another quantity, and lends it no title."""
    return in_words(sample, column).removeprefix("the ") if column in sample.metrics else column


def _main_column(sample: Sample, name: str) -> str:
    """A built-in measure with several values stands for its first."""
    measure = sample.measures.get(name)
    if measure is None or measure.origin or name in sample.numeric:
        return name
    return measure.metrics[0].column if measure.metrics else measure.columns[0].name
