"""Defaults that the library and the command line both show."""

from typing import Literal

DEFAULT_TIMEOUT = 1800.0  # seconds for one job, as in the paper
HUNT_TIMEOUT = 60.0  # a hunt seeks the graphs that reach the limit, so most of its jobs may take this long

# Seconds, None for no limit, or "auto": the default, but less for a built-in measure on a small graph.
Timeout = float | Literal["auto"] | None
