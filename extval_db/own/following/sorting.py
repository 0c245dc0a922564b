"""Tell which part of a user's code a file is: itself, an installed package, or none."""

import functools
import importlib.util
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from importlib import resources
from pathlib import Path

from extval_db.catalog.measures.parts import debian_versions, package_name, python_versions

SITE_FOLDERS = ("site-packages", "dist-packages")
_SITE = re.compile(rf"(.*/(?:{'|'.join(SITE_FOLDERS)}))/([^/]+)")
_PYTHON_ITSELF = re.compile(r"/lib(64)?/python\d[\d.]*t?(/|\.zip$)|/pyvenv\.cfg$")
# Python reads these when it starts, whatever the script imports.
_STARTUP = re.compile(r".*\.(pth|dist-info|egg-info)|__editable__.*|_distutils_hack|_virtualenv\.py")
_CACHES_AND_RECORDS = re.compile(r"/(__pycache__|\.git|gconv|hsperfdata_[^/]*)/|\.duckdb(\.wal)?$")
_SYSTEM_STATE = re.compile(r"/(etc|run(?!/media)|var/(cache|log|run)|usr/(lib|share)/(locale|zoneinfo))/")
_SYSTEM_CODE = re.compile(r"/(usr/)?(s?bin|lib\w*|share|include)/")
_C_RUNTIME = re.compile(r"/(ld-[\w.-]+|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+))\.so[\d.]*$")
_CACHE = "/.cache/"
# In a checkout, the last two lie beside the first.
_EXTVAL = tuple(f"{resources.files(name)}{os.sep}" for name in ("extval_db", "extval_db.data", "extval_db.sql"))
_DPKG_SECONDS = 30


def plain_path(path: str) -> str:
    """Links stay, so that pointing one elsewhere is a change. Bytecode stands for its source."""
    if f"{os.sep}..{os.sep}" in path:
        above, _, below = path.rpartition(f"{os.sep}..{os.sep}")
        path = str(Path(os.path.realpath(above)).parent / below)
    path = os.path.normpath(path)
    is_bytecode = re.search(r"/__pycache__/[^/.]+\.[^/.]+\.pyc$", path)
    return importlib.util.source_from_cache(path) if is_bytecode else path


def is_installed_module(path: str) -> bool:
    return bool(_SITE.match(path) or _PYTHON_ITSELF.search(path)) or path.startswith(_EXTVAL)


def parts_of(paths: Iterable[str], folder: str) -> dict[str, list[str]]:
    """Return the parts behind each plain path, for code that was added in `folder`."""
    found = {path: _evident_parts(path, folder) for path in paths}
    owners = _debian_owners([path for path, parts in found.items() if parts is None])
    return {
        path: _system_parts(path, owners.get(path), folder) if parts is None else parts for path, parts in found.items()
    }


def _evident_parts(path: str, folder: str) -> list[str] | None:
    """Return None for a file that may belong to one of the system's packages."""
    is_text = path == path.encode(errors="replace").decode()  # the catalog holds no other
    if not is_text or path.startswith(_EXTVAL) or _CACHES_AND_RECORDS.search(path):
        return []
    if installed := _SITE.match(path):
        site, top = installed.groups()
        if _STARTUP.fullmatch(top):
            return []
        if packages := _python_packages(site, top):
            place = "" if site in sys.path else _place(site, folder)
            return [f"python:{package}:{place}" for package in packages]
    elif _PYTHON_ITSELF.search(path) or (_CACHE in path and _CACHE not in folder):
        return []
    # Unlike those of Path, these tests do not raise on a folder that cannot be read.
    is_file, is_absent = os.path.isfile(path), not os.path.lexists(path)  # noqa: PTH113
    if folder != os.sep and Path(path).is_relative_to(folder):
        return [f"file:{_place(path, folder)}"] if is_file or is_absent else []
    if not is_file or _SYSTEM_STATE.match(path) or _C_RUNTIME.search(path):
        return []
    return None if _SYSTEM_CODE.match(path) else [f"file:{_place(path, folder)}"]


def _system_parts(path: str, owner: str | None, folder: str) -> list[str]:
    if owner:
        return [f"debian:{owner}"]
    # With no package list, nothing tells a solver from the shell, whose every patch would make all results stale.
    is_code = os.access(path, os.X_OK) or re.search(r"\.(so[\d.]*|jar)$", path)
    return [f"file:{_place(path, folder)}"] if debian_versions() and is_code else []


def _place(path: str, folder: str) -> str:
    """Spell a path so that it holds after the project has moved: from its folder, if the two have one in common."""
    common, home = Path(os.path.commonpath([path, folder])), Path(os.path.expanduser("~"))  # noqa: PTH111
    is_shared_by_all = home.is_relative_to(common) or common == Path(tempfile.gettempdir())
    if common == Path(folder) or not is_shared_by_all:
        return os.path.relpath(path, folder)
    return str("~" / Path(path).relative_to(home)) if Path(path).is_relative_to(home) else path


def _python_packages(site: str, top: str) -> list[str]:
    """Return the packages that put this file or folder into `site`."""
    versions = python_versions(site)
    if (name := package_name(top.partition(".")[0])) in versions:
        return [name]
    return _packages_by_record(site, top, tuple(versions))


@functools.lru_cache(1024)
def _packages_by_record(site: str, top: str, installed: tuple[str, ...]) -> list[str]:
    beginnings = [os.fsencode(f"\n{top}{end}") for end in "/,"]
    packages = []
    for record in Path(site).glob("*.dist-info/RECORD"):
        listing = b"\n" + record.read_bytes()
        if any(beginning in listing for beginning in beginnings):
            packages.append(package_name(record.parent.name.partition("-")[0]))
    return packages


def _debian_owners(paths: list[str]) -> dict[str, str]:
    if not paths or not debian_versions():
        return {}
    spellings = {path: list(_spellings(path)) for path in paths}
    wanted = {spelling for each in spellings.values() for spelling in each if not re.search(r"[*?[\\]", spelling)}
    try:
        listing = subprocess.run(["dpkg-query", "--search", *wanted], capture_output=True, timeout=_DPKG_SECONDS).stdout
    except (OSError, subprocess.SubprocessError):
        return {}
    lines = re.findall(r"^([^\s:,]+)(?::\w+)?: (/.*)$", os.fsdecode(listing), re.MULTILINE)
    owners = {spelling: package for package, spelling in lines}
    return {path: owners[spelling] for path, each in spellings.items() for spelling in each if spelling in owners}


def _spellings(path: str) -> Iterator[str]:
    """A package lists /bin/x or /usr/bin/x, which are one file. The target of a link comes last, and decides."""
    for one in (path, os.path.realpath(path)):
        yield one.removeprefix("/usr")
        yield "/usr" + one.removeprefix("/usr")
