"""Run the `console` blocks of the docs, and write their output in: `python -m scripts.refresh_docs [PAGE]...`.

A page's blocks run in order, in a folder that holds the demo's catalog and `examples/`. A test runs them again and
compares, but for the blocks after a line `<!-- varies -->`.
"""

import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import extval_db

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"^(<!-- varies -->\n)?```console\n(.*?)^```", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)", re.MULTILINE)
_PROGRESS = re.compile(r"^[A-Z][\w ]*: \d+%.*\n", re.MULTILINE)
_NUMBER = re.compile(r"[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?")


def refreshed(page: Path, demo: Path, *, varying: bool = True) -> str:
    """Return the page with fresh output. Without `varying`, the blocks whose output varies are left as they are."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        shutil.copy(demo, folder / "extval.duckdb")
        shutil.copytree(ROOT / "examples", folder / "examples")

        def rerun(block: re.Match[str]) -> str:
            if block[1] and not varying:
                return block[0]
            transcript = "".join(f"$ {command}\n{_output(command, folder)}" for command in _COMMAND.findall(block[2]))
            return f"{block[1] or ''}```console\n{transcript}```"

        return _BLOCK.sub(rerun, page.read_text(encoding="utf-8"))


def _output(command: str, folder: Path) -> str:
    environment = {key: value for key, value in os.environ.items() if key != "EXTVAL_DB"}
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment |= {"EXTVAL_CONFIG": str(folder / ".config"), "COLUMNS": "100", "PYTHONUNBUFFERED": "1"}
    done = subprocess.run(
        ["bash", "-c", command],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if "Traceback" in done.stdout or done.returncode not in (0, 1, 2):
        raise RuntimeError(f"{command} ended with {done.returncode}:\n{done.stdout}")
    lines = _PROGRESS.sub("", done.stdout).replace(f"{folder}{os.sep}", "").splitlines()
    return "".join(f"{line.rstrip()}\n" for line in lines if "ompiling" not in line)


def says_the_same(first: str, second: str) -> bool:
    """The words must be equal. Numbers may differ a little, as they do between versions of the libraries."""
    words = [re.sub(r"[\s─]+", " ", _NUMBER.sub("#", text)) for text in (first, second)]
    numbers = [[float(number.replace(",", "")) for number in _NUMBER.findall(text)] for text in (first, second)]
    return words[0] == words[1] and all(
        math.isclose(*pair, rel_tol=0.05, abs_tol=0.03) for pair in zip(*numbers, strict=True)
    )


def main(pages: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        demo = extval_db.open(Path(folder) / "extval.duckdb")
        demo.demo()
        for page in pages or PAGES:
            page.write_text(refreshed(page, demo.path), encoding="utf-8")


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
