"""The methods of `Catalog` that compare measures, and fit their growth."""

from extval_db.catalog.store import Store


class Comparing(Store):
    pass
