"""An earlier extval to compare with: $EXTVAL_RELEASE is the path of its checkout, or a commit of this one."""

import functools
import io
import os
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from benchmarks.support import ROOT, Usage, lasting_folder, usage_of
from extval_db.measures.registry import paper_measures

RELEASE = os.environ.get("EXTVAL_RELEASE", "573f024")
# The size decides which kernels are needed.
_WARM_UP = """
import sys, extval_db
catalog = extval_db.open(sys.argv[1])
catalog.generate("girg", n=[300, int(sys.argv[2])], beta=2.3, temperature=0.7)
catalog.generate("girg", n=1000, degree=[60, 150], beta=25, temperature=0)
catalog.run(sys.argv[3:])
"""


@functools.cache
def checkouts() -> dict[str, Path]:
    """Return the folders of the release and of this version."""
    source, installed = Path(RELEASE) if Path(RELEASE, "extval_db").is_dir() else _unpacked(), lasting_folder()
    # Laid out as in a wheel. Otherwise the release would find this version's SQL.
    for name in ("extval_db", "sql", "data", "tui"):
        shutil.copytree(source / name, installed / "extval_db" / name.removeprefix("extval_db"))
    return {"release": installed, "this": ROOT}


def _unpacked() -> Path:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=False)
    if archive.returncode:
        raise SystemExit(f"{RELEASE} is neither a checkout of extval nor a commit here. Set EXTVAL_RELEASE to one.")
    folder = lasting_folder()
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


@functools.cache
def compile_kernels(version: str, n: int = 3000) -> None:
    with tempfile.TemporaryDirectory() as folder:
        usage_of("-c", _WARM_UP, Path(folder, "warm.duckdb"), n, *paper_measures(), checkout=checkouts()[version])


def extval_of(version: str, file: Path, *arguments: object, status: tuple[int, ...] = (0,)) -> Usage:
    return usage_of("-m", "extval_db", "--db", file, *arguments, status=status, checkout=checkouts()[version])


def run_paper_measures(version: str, file: Path, jobs: int) -> Usage:
    return extval_of(version, file, "run", "--measure", ",".join(paper_measures()), "--jobs", jobs)
