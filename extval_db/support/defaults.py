"""Defaults that the library and the command line both show."""

DEFAULT_TIMEOUT = 1800.0  # seconds for one job, as in the paper
