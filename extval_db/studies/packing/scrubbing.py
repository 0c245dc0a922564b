"""Take out of texts and files what tells of the packer: paths, tokens and the names of hosts."""

import json
import os
import re
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from extval_db.support.urls import public_url

SECRET_WORD = r"(?:token|secret|password|passwd|credential|(?:api|access|licen[cs]e)[-_]?key)s?"
_SECRET_VALUE = re.compile(rf"(?i)(?:{SECRET_WORD}(?:\s*[=:]\s*|\s+)|bearer\s+)['\"]?([\w.+/~-]{{6,}})")
_URL = re.compile(r"https?://[^\s'\"<>]*[^\s'\"<>.,;:)]")
_WITH_HOSTS = ("host", "machine", "message", "command")  # a host may be called `real`, so other columns stay


def home_folder() -> str | None:
    home = os.path.expanduser("~")  # noqa: PTH111 (Path's raises without a home)
    return os.path.normpath(home) if Path(home).is_absolute() and Path(home).name else None


def secrets_in(texts: Iterable[str]) -> set[str]:
    """Return what follows a word such as `token`, unless it is a number, a word or a file's name.

    >>> secrets_in(["./solver --api-key x7Fq90ab --max-tokens 100000 --token-file tokens.txt"])
    {'x7Fq90ab'}
    """
    found = {value for text in texts for value in _SECRET_VALUE.findall(text)}
    return {value for value in found if not re.fullmatch(r"[\d.]+|-.*|.*\.\w{1,4}", value)}


def _without_secrets(url: str) -> str:
    """An ordinary address keeps its anchor."""
    address, public = url.partition("#")[0], public_url(url)
    return url if public == address and not re.search("[?@]", url) else public


def _alternatives(texts: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(texts, key=len, reverse=True))) or "(?!)"


def _paths_pattern(paths: Iterable[str]) -> str:
    """A path also counts inside a longer one, such as a job's mirror. One as short as /root may be there by chance."""
    paths = [path for path in paths if Path(path).name]
    long, short = ([path for path in paths if (path.count(os.sep) > 1) == wanted] for wanted in (True, False))
    return rf"(?:{_alternatives(long)}|(?<![\w.])(?:{_alternatives(short)}))(?![\w-]|\.\w)"


class Scrubber:
    """`places` has the new beginning of each path, and `keys` the new form of each hash that is made from a path."""

    def __init__(
        self,
        places: Mapping[str, str],
        hidden: Iterable[str] = (),
        hosts: Iterable[str] = (),
        keys: Mapping[str, str] | None = None,
    ) -> None:
        homes = [] if (home := home_folder()) is None else [home, os.path.realpath(home)]
        self._places = dict.fromkeys(homes, "~") | dict(places)
        self._literals = dict.fromkeys(hidden, "SECRET") | dict(keys or {})
        # They stay apart, since a time belongs to its host. A hash could be guessed.
        self._hosts = {host: f"host-{secrets.token_hex(3)}" for host in hosts}
        self._place_pattern = re.compile(_paths_pattern(self._places))
        self._literal_pattern = re.compile(_alternatives(self._literals))
        self._host_pattern = re.compile(rf"(?<![^\W_])(?:{_alternatives(self._hosts)})(?![^\W_])")

    def text(self, text: str) -> str:
        """
        >>> Scrubber({"/data/study": "."}, ["x7Fq90ab"]).text("/data/study/a -k x7Fq90ab https://me:pw@example.org/a")
        './a -k SECRET https://example.org/a'
        """
        text = _URL.sub(lambda url: _without_secrets(url[0]), text)
        text = self._literal_pattern.sub(lambda found: self._literals[found[0]], text)
        return self._place_pattern.sub(lambda found: self._places[found[0]], text)

    def without_hosts(self, text: str) -> str:
        return self._host_pattern.sub(lambda found: self._hosts[found[0]], text)

    def value(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {self.text(key): self.value(one) for key, one in value.items()}
        if isinstance(value, list):
            return [*map(self.value, value)]
        return self.text(value) if isinstance(value, str) else value

    def cell(self, column: str, text: str) -> str:
        """JSON spells some letters of a path in its own way, so it is read first."""
        try:
            parsed = json.loads(text) if text.startswith(("{", "[")) else None
        except (ValueError, RecursionError):
            parsed = None
        if parsed is not None:
            return text if (scrubbed := self.value(parsed)) == parsed else json.dumps(scrubbed)
        return self.without_hosts(self.text(text)) if column in _WITH_HOSTS else self.text(text)


def private_pattern(hidden: Iterable[str]) -> re.Pattern[bytes]:
    """Match the home folder and these texts, in a file's bytes."""
    return re.compile(os.fsencode(f"{_paths_pattern(filter(None, [home_folder()]))}|{_alternatives(hidden)}"))
