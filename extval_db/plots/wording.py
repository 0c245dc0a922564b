"""The words for a column in a figure's titles. A reader of a paper does not know the columns' names."""

from extval_db.catalog.measures.own_columns import column_name, is_timed
from extval_db.plots.population import Sample

_UNITS = {
    "exponent_n": "as a power of n",
    "exponent_m": "as a power of m",
    "relative_n": "per vertex",
    "relative_m": "per edge",
}


def in_words(sample: Sample, column: str) -> str:
    """Return the title of a metric, or of the metric that is made from this column. Others keep their name."""
    made_from_it = (metric for metric in sample.metrics.values() if metric.column == column)
    metric = sample.metrics.get(column) or next(made_from_it, None)
    return metric.title if metric and metric.title else column


def with_unit(sample: Sample, column: str) -> str:
    """Return the title of an axis or a colour scale."""
    words, metric = in_words(sample, column), sample.metrics.get(column)
    if words == column or metric is None or metric.scale not in _UNITS:
        return words.removeprefix("the ") + unit_suffix(sample, column)
    unit = _UNITS[metric.scale].replace(" ", "\N{NO-BREAK SPACE}")
    return f"{words.removeprefix('the ')}, {unit}"


def unit_suffix(sample: Sample, column: str) -> str:
    """Return what follows the title of a time or a peak memory. Other values have no known unit."""
    metric = sample.metrics.get(column)
    if metric and metric.scale in _UNITS:
        return ""
    stored = metric.column if metric else column
    if stored in (column_name(name, "memory") for name, measure in sample.measures.items() if is_timed(measure)):
        return " (bytes)"
    return " (s)" if stored.endswith("seconds") else ""


def capitalised(words: str) -> str:
    """Begin a title. A name such as iFUB or my_solver stays as it is written.

    >>> capitalised("the clique number"), capitalised("iFUB's cost"), capitalised("my_solver")
    ('The clique number', "iFUB's cost", 'my_solver')
    """
    first, space, _ = words.partition(" ")
    return words[0].upper() + words[1:] if space and first.isalpha() and first.islower() else words
