"""The figures by name, as the report reads them."""

from extval_db.plots.registry import figures

FIGURES = figures()
