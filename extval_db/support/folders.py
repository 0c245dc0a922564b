"""The user's folders for what extval keeps outside a catalog."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return Path(os.environ.get("EXTVAL_CACHE") or platformdirs.user_cache_path("extval"))


def confirmations_folder() -> Path:
    return Path(os.environ.get("EXTVAL_CONFIG") or platformdirs.user_config_dir("extval")).expanduser() / "confirmed"
