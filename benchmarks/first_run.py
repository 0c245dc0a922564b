"""`extval demo` as a new user meets it, with nothing compiled, and once more with the kernels in the cache."""

import os
import tempfile
from unittest import mock

from benchmarks.release import RELEASE, extval_of
from benchmarks.support import scratch_catalog, show


def main() -> None:
    rows = []
    for version in ("release", "this"):
        with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
            for kernels in ("not compiled", "in the cache"):
                with scratch_catalog() as catalog:
                    used = extval_of(version, catalog.path, "demo")
                rows.append({"version": version, "kernels": kernels, **vars(used)})
    show(f"Seconds of `extval demo`, against {RELEASE}", rows)
