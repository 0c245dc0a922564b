"""The catalog as one object, with a method for each command.

Each method imports its work when it is called: numba, Altair and scikit-learn take longer to import than most commands
take to run.
"""

import os

from extval_db.api.analysing import Analysing
from extval_db.api.comparing import Comparing
from extval_db.api.generating import Generating
from extval_db.api.hunting import Hunting
from extval_db.api.importing import Importing
from extval_db.api.ingesting import Ingesting
from extval_db.api.keeping import Keeping
from extval_db.api.own_measures import OwnMeasures
from extval_db.api.plotting import Plotting
from extval_db.api.predicting import Predicting
from extval_db.api.querying import Querying
from extval_db.api.running import Running
from extval_db.api.studies import Studies
from extval_db.api.twinning import Twinning


class Catalog(
    Ingesting,
    Generating,
    Twinning,
    Running,
    Querying,
    Keeping,
    Analysing,
    Predicting,
    Comparing,
    Hunting,
    Plotting,
    OwnMeasures,
    Importing,
    Studies,
):
    """A catalog file. It holds no connection, so there is nothing to close.

    >>> catalog = extval_db.open("study.duckdb")  # doctest: +SKIP
    >>> catalog.ingest("networks/")  # doctest: +SKIP
    >>> catalog.run()  # doctest: +SKIP
    >>> catalog.list("locality > 0.5", columns=["name", "bibfs_exponent"])  # doctest: +SKIP
    """


def open(path: str | os.PathLike[str] | None = None, *, wait: float | None = None) -> Catalog:
    """Return the catalog at `path`, else at `$EXTVAL_DB`, else at `./extval.duckdb`. The first write creates it."""
    return Catalog(path, wait=wait)
