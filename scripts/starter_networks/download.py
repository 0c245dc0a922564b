"""Fetch one version of a package with its registry's own client, and unpack it into a folder."""

import shutil
import subprocess
import sys
from pathlib import Path


def _run(folder: Path, *command: str) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def wheel(name: str, version: str, folder: Path) -> None:
    _run(folder, sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", f"{name}=={version}")
    shutil.unpack_archive(next(folder.glob("*.whl")), folder, "zip")


def npm(name: str, version: str, folder: Path) -> None:
    _run(folder, "npm", "pack", "--silent", f"{name}@{version}")
    _run(folder, "tar", "xf", next(folder.glob("*.tgz")).name, "--strip-components=1")


def deb(name: str, version: str, folder: Path) -> None:
    _run(folder, "apt-get", "download", f"{name}={version}")
    _run(folder, "dpkg-deb", "--extract", next(folder.glob("*.deb")).name, ".")


def debian_index(codename: str, version: str, folder: Path) -> None:
    """Write the files Packages and Sources of a release, leaving the system's own package lists alone."""
    query = ["--format", "$(REPO_URI)", f"Codename: {codename}", "Origin: Debian"]
    mirror = _run(folder, "apt-get", "indextargets", *query).split()[0]
    entry = f"[arch=amd64 signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] {mirror} {codename} main"
    (folder / "sources.list").write_text(f"deb {entry}\ndeb-src {entry}\n")
    lists = folder / "lists"
    (lists / "partial").mkdir(parents=True)
    settings = [f"Etc::SourceList={folder}/sources.list", "Etc::SourceParts=-", f"State::Lists={lists}"]
    _run(folder, "apt-get", "update", *(f"-oDir::{setting}" for setting in [*settings, f"Cache={folder}"]))
    if f"\nVersion: {version}\n" not in next(lists.glob("*InRelease")).read_text():
        sys.exit(f"The mirror's {codename} is no longer Debian {version}: raise the pin in sources.py.")
    for index in ("Packages", "Sources"):
        text = _run(folder, "/usr/lib/apt/apt-helper", "cat-file", str(next(lists.glob(f"*_{index}*"))))
        (folder / index).write_text(text, encoding="utf-8")
