"""HTTP downloads that are cached, resumed, retried and checked."""

import email.utils
import hashlib
import os
import re
import time
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Self
from urllib.parse import unquote, urlsplit

import httpx
import psutil

from extval_db.errors import ExtvalError
from extval_db.support.folders import cache_folder
from extval_db.support.progress import Progress, notices, silent
from extval_db.support.sizes import format_size
from extval_db.support.urls import public_url, without_login
from extval_db.version import __version__

_PASSING_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_FIRST_PAUSE_SECONDS = 1.0
_LONGEST_PAUSE_SECONDS = 900.0
_MOST_REDIRECTS = 10


class DownloadError(ExtvalError):
    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class _TryAgain(Exception):
    def __init__(self, cause: str, after: float | None = None) -> None:
        super().__init__(cause)
        self.after = after


def default_cache() -> Path:
    return cache_folder() / "downloads"


class Downloader:
    def __init__(self, cache: Path, *, retries: int = 5, refresh: bool = False, progress: Progress = silent) -> None:
        self._cache, self._retries, self._refresh, self._progress = cache, retries, refresh, progress
        # Checksums and byte ranges refer to the file as it is stored, so it must arrive uncompressed.
        headers = {"User-Agent": f"extval/{__version__}", "Accept-Encoding": "identity"}
        try:
            self._client = httpx.Client(headers=headers, timeout=httpx.Timeout(60, connect=15))
        except (ImportError, ValueError, httpx.InvalidURL):  # its text may hold the proxy's password
            raise DownloadError(
                "The proxy in ALL_PROXY, HTTPS_PROXY or HTTP_PROXY cannot be used. It takes http://, https://, "
                "or a SOCKS proxy as socks5:// after `pip install 'httpx[socks]'`."
            ) from None
        self._fresh: set[str] = set()
        self._asked_at: dict[str, float] = {}
        self.pause_by_host: dict[str, float] = {}  # least seconds between two requests

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._client.close()

    def page(self, url: str) -> str:
        """Return an index or a web page. It is cached too, so that a repeated fetch needs no network."""
        return self.file(url, page=True).read_text(encoding="utf-8", errors="replace")

    def cached(self, url: str, file_name: str | None = None) -> Path:
        name = file_name or unquote(urlsplit(public_url(url)).path.rpartition("/")[2])  # it names the network
        safe = re.sub(r"[^\w.+ -]", "_", name).lstrip(".")[-100:] or "download"
        return self._cache / hashlib.sha256(without_login(url).encode()).hexdigest()[:20] / safe

    def file(
        self,
        url: str,
        *,
        file_name: str | None = None,
        checksum: str | None = None,
        secrets: Mapping[str, str] | None = None,
        page: bool = False,
    ) -> Path:
        """Return the cached file. `checksum` is like `md5:HEX`; `secrets` are headers for the URL's own host alone."""
        target = self.cached(url, file_name)
        is_current = url in self._fresh or not self._refresh
        if is_current and target.exists() and _matches(target, checksum):
            return target
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = _claim_partial(target.parent)
        failures = most_received = 0
        while True:
            try:
                self._transfer(url, partial, secrets or {}, target.name)
                if not _matches(partial, checksum):
                    partial.unlink()
                    raise _TryAgain(f"its checksum is not the published {checksum}")
                break
            except httpx.InvalidURL:  # its text may quote a password
                raise DownloadError(f"{public_url(url)}: it is no valid URL; percent-encode its signs") from None
            except (httpx.UnsupportedProtocol, httpx.DecodingError) as error:
                raise DownloadError(f"{public_url(url)}: {error}") from error
            except (_TryAgain, httpx.TransportError) as error:
                # A connection that breaks often but gets further each time is worth staying with.
                failures = 1 if _size(partial) > most_received else failures + 1
                most_received = max(most_received, _size(partial))
                self._pause(url, error, failures)
        if not page and _is_web_page(partial):
            partial.unlink()
            raise DownloadError(f"{public_url(url)}: the server sent a web page, not the file", 404)
        partial.replace(target)
        self._fresh.add(url)
        return target

    def _pause(self, url: str, error: Exception, failures: int) -> None:
        cause = f"{public_url(url)}: {str(error) or type(error).__name__}"
        asked = error.after if isinstance(error, _TryAgain) else None
        if failures > self._retries:
            raise DownloadError(f"{cause}; gave up after {failures} tries") from error
        if asked is not None and asked > _LONGEST_PAUSE_SECONDS:
            raise DownloadError(f"{cause}; the server asks to come back in {asked:.0f} s") from error
        seconds = min(_FIRST_PAUSE_SECONDS * 2 ** (failures - 1), 60) if asked is None else asked
        notices.info("%s. Trying again in %.0f s.", cause.rstrip("."), seconds)
        time.sleep(seconds)

    def _transfer(self, url: str, partial: Path, secrets: Mapping[str, str], label: str) -> None:
        version_file = partial.with_name(".version")
        have = _size(partial)
        headers = {"Range": f"bytes={have}-"} if have else {}
        version = version_file.read_text(encoding="utf-8") if version_file.exists() else ""
        if have and version:
            headers["If-Range"] = version  # a file that changed meanwhile is then sent whole
        with closing(self._follow(url, headers, secrets)) as response:
            status = response.status_code
            continues = response.headers.get("Content-Range", "").startswith(f"bytes {have}-")
            if status == 416 or (status == 206 and not continues):
                partial.unlink(missing_ok=True)
                raise _TryAgain("the server cannot resume it", after=0)
            if status in _PASSING_STATUSES:
                raise _TryAgain(f"{status} {response.reason_phrase}", _retry_after(response))
            if status not in (200, 206):
                raise DownloadError(f"{public_url(url)}: {status} {response.reason_phrase}", status)
            have = have if status == 206 else 0
            length = response.headers.get("Content-Length", "")
            total = have + int(length) if length.isdigit() else 0
            tag = response.headers.get("ETag", "W/")
            version = response.headers.get("Last-Modified", "") if tag.startswith("W/") else tag
            version_file.write_text(version, encoding="utf-8")
            # Some servers label a .gz file itself as an encoding; that one stays packed.
            with partial.open("ab" if have else "wb") as file:
                for chunk in response.iter_raw() if label.endswith("gz") else response.iter_bytes():
                    have += file.write(chunk)
                    self._progress(min(have / total, 1) if total else 0, f"{label}  {format_size(have)}")

    def _follow(self, url: str, headers: dict[str, str], secrets: Mapping[str, str]) -> httpx.Response:
        first = address = httpx.URL(url)
        for _ in range(_MOST_REDIRECTS):
            ready_at = self._asked_at.get(address.host, -1e9) + self.pause_by_host.get(address.host, 0)
            if (wait := ready_at - time.monotonic()) > 0:
                time.sleep(wait)
            self._asked_at[address.host] = time.monotonic()
            at_home = (address.scheme, address.netloc) == (first.scheme, first.netloc)
            request = self._client.build_request("GET", address, headers=headers | dict(secrets if at_home else {}))
            response = self._client.send(request, stream=True)
            if response.next_request is None:
                return response
            response.close()
            address = response.next_request.url
        raise DownloadError(f"{public_url(url)}: more than {_MOST_REDIRECTS} redirects")


def _claim_partial(folder: Path) -> Path:
    """Return this process's file for the download, with what an ended process had received."""
    own = folder / f".{os.getpid()}.part"
    for other in folder.glob(".*.part"):
        if not psutil.pid_exists(int(other.stem[1:])):
            other.replace(own)
    return own


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _matches(path: Path, checksum: str | None) -> bool:
    if checksum is None:
        return True
    algorithm, _, expected = checksum.lower().rpartition(":")
    with path.open("rb") as file:
        return hashlib.file_digest(file, algorithm or "md5").hexdigest() == expected


def _is_web_page(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(512).lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith((b"<!doctype html", b"<html"))


def _retry_after(response: httpx.Response) -> float | None:
    text = response.headers.get("Retry-After", "").strip()
    if text.isdigit():
        return float(text)
    date = email.utils.parsedate_tz(text)
    return max(email.utils.mktime_tz(date) - time.time(), 0.0) if date else None
