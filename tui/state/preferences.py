"""What the UI remembers between runs: the theme, the histories, the limits of `r`, and what each catalog held."""

import contextlib
import json
import os
import threading
from pathlib import Path
from typing import Any

import platformdirs

_writing = threading.Lock()


def _file() -> Path:
    return Path(os.environ.get("EXTVAL_CONFIG") or platformdirs.user_config_dir("extval")) / "browse.json"


def _load() -> dict[str, Any]:
    try:
        stored = json.loads(_file().read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return stored if isinstance(stored, dict) else {}


def recall(key: str) -> list[str]:
    """Return the texts stored under a key, the newest first."""
    texts = _load().get(key)
    return [text for text in texts if isinstance(text, str)] if isinstance(texts, list) else []


def remember(key: str, texts: list[str]) -> None:
    file = _file()
    draft = file.with_suffix(f".{os.getpid()}.new")
    with _writing, contextlib.suppress(OSError):  # a read-only home is no reason to interrupt anyone
        file.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(mode=0o600)  # a command in the history may hold a password
        draft.write_text(json.dumps(_load() | {key: texts}, indent=1), encoding="utf-8")
        draft.replace(file)
