"""Where each public collection keeps a network."""

import csv
import fnmatch
import html
import json
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import quote, unquote, urljoin, urlsplit

from extval_db.errors import UsageError, unknown_name
from extval_db.fetching import paper
from extval_db.fetching.download import Downloader, DownloadError
from extval_db.support.urls import public_url

PAPER_RECORD = "8058432"
_NETZSCHLEUDER = "networks.skewed.de"


@dataclass(frozen=True)
class Remote:
    """A file to download."""

    url: str
    file_name: str | None = None  # where the URL's last part would give a poor name
    checksum: str | None = None
    member: str | None = None
    secrets: Mapping[str, str] = field(default_factory=dict)
    tags_by_name: Callable[[str], list[str]] | None = None
    one_mode: bool = False  # read rectangular matrices as the paper does


# Takes the name after the colon, and a mirror's base URL if there is one.
Locator = Callable[[str, str | None, Downloader], list[Remote]]


def parse(spec: str) -> tuple[str, str]:
    """Split `SOURCE:NAME`. The source of a plain URL is `url`."""
    source, _, name = spec.partition(":")
    source = _SHORT_NAMES.get(source.lower(), source.lower())
    if source in ("http", "https"):
        return "url", spec
    if not name:
        raise UsageError(f"{spec!r} is neither a URL nor SOURCE:NAME. The sources are {', '.join(SOURCES)}.")
    if source not in SOURCES:
        raise unknown_name("source", source, SOURCES)
    return source, name


def _url(url: str, mirror: str | None, web: Downloader) -> list[Remote]:
    address, _, fragment = url.partition("#")
    checksum = re.fullmatch(r"(md5|sha1|sha256|sha512)=([0-9a-fA-F]+)", fragment)
    if mirror:
        address = re.sub(r"^\w+://[^/]*", lambda _: mirror, address)
    return [Remote(address, checksum=":".join(checksum.groups()) if checksum else None)]


def _network_repository(name: str, mirror: str | None, web: Downloader) -> list[Remote]:
    files, pages = mirror or "https://nrvis.com", mirror or "https://networkrepository.com"
    name = name.removesuffix(".zip")
    if "/" in name:
        return [Remote(f"{files}/download/data/{quote(name)}.zip")]
    # The category in the address need not be the name's prefix, so only a page can tell it.
    for page in dict.fromkeys([name, name.replace("_", "-"), "networks"]):
        text = _page_if_present(web, f"{pages}/{quote(page)}.php")
        for category, stem in re.findall(r"/download/data/([^/\"'\s<>]+)/([^/\"'\s<>]+)\.zip", text):
            if unquote(stem).replace("_", "-").lower() == name.replace("_", "-").lower():
                return [Remote(f"{files}/download/data/{category}/{stem}.zip")]
    raise DownloadError(f"Network Repository has no page that links to {name}.zip. Try CATEGORY/{name}.")


def _suitesparse(name: str, mirror: str | None, web: Downloader) -> list[Remote]:
    base = mirror or "https://sparse.tamu.edu"
    paths = [name]
    if "/" not in name or _is_pattern(name):
        index = csv.reader(web.page(f"{base}/files/ssstats.csv").splitlines()[2:])
        known = [f"{row[0]}/{row[1]}" for row in index if len(row) > 1]
        paths = _matching("matrix", name if "/" in name else f"*/{name}", known)
        if len(paths) > 1 and not _is_pattern(name):
            raise DownloadError(f"Several groups have a matrix {name}: {', '.join(paths)}. Name one.")
    return [Remote(f"{base}/MM/{quote(path)}.tar.gz") for path in paths]


def _snap(name: str, mirror: str | None, web: Downloader) -> list[Remote]:
    base = f"{mirror or 'https://snap.stanford.edu'}/data/"
    if name.endswith((".gz", ".zip")):
        return [Remote(base + quote(name))]
    usual = f"bigdata/communities/{name.lower()}.ungraph" if name.startswith("com-") else name
    try:
        web.file(f"{base}{quote(usual)}.txt.gz")
        return [Remote(f"{base}{quote(usual)}.txt.gz")]
    except DownloadError as error:
        if error.status != 404:
            raise
    # The file can have another name than its data set; the data set's page lists the edges first.
    links = re.findall(r"""href=["']?([^"'\s>]+\.(?:gz|zip))""", _page_if_present(web, f"{base}{quote(name)}.html"))
    paths = [urlsplit(urljoin("/data/", html.unescape(link))).path.removeprefix("/data/") for link in links]
    if not paths:
        raise DownloadError(f"SNAP has no file {usual}.txt.gz, and no page {name}.html that links to one.")
    return [Remote(base + paths[0])]


def _konect(name: str, mirror: str | None, web: Downloader) -> list[Remote]:
    return [Remote(f"{mirror or 'http://konect.cc'}/files/download.tsv.{quote(name)}.tar.bz2")]


def _netzschleuder(name: str, mirror: str | None, web: Downloader) -> list[Remote]:
    base = mirror or f"https://{_NETZSCHLEUDER}"
    web.pause_by_host[_NETZSCHLEUDER] = 3.0  # twenty requests a minute, as its other clients keep to
    entry, _, net = name.partition("/")
    nets = [net]
    if not net or _is_pattern(net):
        known = _json_list(web, f"{base}/api/net/{quote(entry)}", "nets")
        if not net and len(known) > 1:
            examples = ", ".join(f"{entry}/{net}" for net in known[:5])
            raise DownloadError(f"{entry} has {len(known)} networks, such as {examples}. Name one, or {entry}/*.")
        nets = _matching("network", net or "*", known)
    token = os.environ.get("EXTVAL_NETZSCHLEUDER_TOKEN")
    return [
        Remote(
            f"{base}/net/{quote(entry)}/files/{quote(net)}.csv.zip",
            file_name=f"{entry if net == entry else f'{entry}-{net}'}.csv.zip",
            secrets={"WWW-Authenticate": token} if token else {},
        )
        for net in nets
    ]


def _zenodo(name: str, mirror: str | None, web: Downloader) -> list[Remote]:
    record, _, wanted = name.partition("/")
    record = PAPER_RECORD if record == "paper" else record
    address = f"{mirror or 'https://zenodo.org'}/api/records/{quote(record)}"
    listed = _json_list(web, address, "files")
    checksums = {file.get("key") or file["filename"]: file.get("checksum") for file in listed}
    wanted = wanted or ("input_data.zip" if record == PAPER_RECORD else "*")
    remotes = []
    for key in _matching("file", wanted, checksums):
        remote = Remote(f"{address}/files/{quote(key)}/content", key, checksums[key])
        if (record, key) == (PAPER_RECORD, "input_data.zip"):
            remote = replace(remote, member="input_data/raw/*", tags_by_name=paper.tags_by_name, one_mode=True)
        remotes.append(remote)
    return remotes


def _is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def _matching(kind: str, pattern: str, known: Iterable[str]) -> list[str]:
    if found := [name for name in known if name == pattern or fnmatch.fnmatchcase(name, pattern)]:
        return found
    raise DownloadError(str(unknown_name(kind, pattern.removeprefix("*/"), known)))


def _page_if_present(web: Downloader, url: str) -> str:
    try:
        return web.page(url)
    except DownloadError as error:
        if error.status != 404:
            raise
        return ""


def _json_list(web: Downloader, url: str, key: str) -> list[Any]:
    try:
        return list(json.loads(web.page(url))[key])
    except (ValueError, KeyError, TypeError):
        web.cached(url).unlink()
        raise DownloadError(f"{public_url(url)}: the answer has no list of {key}") from None


SOURCES: dict[str, Locator] = {
    "networkrepository": _network_repository,
    "suitesparse": _suitesparse,
    "snap": _snap,
    "konect": _konect,
    "netzschleuder": _netzschleuder,
    "zenodo": _zenodo,
    "url": _url,
}
_SHORT_NAMES = {"nr": "networkrepository", "netrepo": "networkrepository", "network-repository": "networkrepository"}
