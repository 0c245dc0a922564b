"""`extval demo` as a new user meets it, with nothing compiled, and once more with the kernels in the cache."""

import os
import tempfile
from unittest import mock

from benchmarks.support import extval, scratch_catalog, show


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        for kernels in ("not compiled", "in the cache"):
            with scratch_catalog() as catalog:
                rows.append({"kernels": kernels, **vars(extval(catalog, "demo"))})
    show("Seconds of `extval demo`", rows)
