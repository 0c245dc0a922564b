"""The former place of `warm_up`."""

from extval_db.runner.measuring.job import warm_up as warm_up
