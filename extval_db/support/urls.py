"""URLs as they may be stored and printed."""

import hashlib
import re
from urllib.parse import unquote

from extval_db.support.url_paths import could_be_token, split_ending

_URL = re.compile(r"(?P<scheme>\w+://)(?P<host>[^/?#]*)(?P<path>[^?#]*)\??(?P<query>[^#]*)")
# A password may hold any sign. Then what stands in the host's place is no host.
_LOGIN = re.compile(r"^(\w+://)(?:[^/?#]*@|[^/?#:\[]*:(?!\d*[/?#]).*@)")
_HARMLESS = re.compile(
    r"(?i)id|file(name|_?id)?|name|path|format|type|version|v|ref|download|dl|raw|export|inline|graph|network|dataset"
)
_SECRET = re.compile(r"(?i)token|secret|pass|pwd|auth|sig|key|credential|session|expire|policy|jwt|^x-(amz|goog)-")
_MASKED = re.compile(r"~[0-9a-f]{6}")


def without_login(url: str) -> str:
    return _LOGIN.sub(r"\1", url)


def public_url(url: str) -> str:
    """Return the URL without a user name, a password, or a value that could be a token.

    Where a value may be what tells two files apart, a short hash takes its place.

    >>> public_url("https://me:pw@example.org/a.txt?token=abc&version=2")
    'https://example.org/a.txt?version=2'
    >>> public_url("https://example.org/get?token=abc")
    'https://example.org/get?token=~ba7816'
    >>> public_url("https://example.org/s/k7Qx2mZp9Lw4/a.txt")
    'https://example.org/s/~e459ae/a.txt'
    """
    parts = _URL.match(without_login(url))
    if not parts:
        return url
    path = re.sub(r"(?i);\w*(session|token)\w*=[^/]*", "", parts["path"])
    names_a_file = "." in path.rpartition("/")[2] and not path.endswith((".php", ".aspx", ".jsp", ".cgi"))
    kept = []
    for pair in filter(None, re.split("[&;]", parts["query"])):
        key, equals, value = pair.partition("=")
        if _HARMLESS.fullmatch(key) and "://" not in unquote(value):
            kept.append(pair)
        elif not value.strip("="):  # a token without a key
            kept.append(_masked(pair))
        elif not (names_a_file and _SECRET.search(key)):
            kept.append(key + equals + _masked(value))
    query = f"?{'&'.join(kept)}" if kept else ""
    return parts["scheme"] + parts["host"] + _public_path(path) + query


def _public_path(path: str) -> str:
    steps = path.split("/")
    public = []
    for at, step in enumerate(steps):
        stem, ending = split_ending(step) if at == len(steps) - 1 else (step, "")
        public.append(_masked(stem) + ending if could_be_token(step, steps[:at]) else step)
    return "/".join(public)


def _masked(value: str) -> str:
    return value if _MASKED.fullmatch(value) else "~" + hashlib.sha256(value.encode(errors="replace")).hexdigest()[:6]
