"""Install the wheel outside the checkout, make it read-only, and run the demo and the terminal UI from it.

With --git, it installs the checkout's last commit through pip's `git+file://` instead. With --keep FOLDER, the demo's
catalog is copied there. It needs only the standard library, so it can run while the test tools are installed.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
_INSTALL = ("install", "--quiet", "--disable-pip-version-check", "--no-compile")
_BROWSE = """
import asyncio, extval_db
from extval_db.tui.app import Browser

async def first_screen():
    app = Browser(extval_db.open())
    async with app.run_test(size=(160, 40)) as pilot:
        while "borders-" not in app.export_screenshot():
            await pilot.pause(0.1)

asyncio.run(asyncio.wait_for(first_screen(), 120))
"""


def build_wheel(builder: Path, folder: Path) -> Path:
    subprocess.run([builder, "-m", "pip", *_INSTALL, "build"], check=True)
    # The source archive comes first, so that the wheel holds only what that archive does.
    subprocess.run([builder, "-m", "build", "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL)
    [wheel] = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        shipped = set(archive.namelist())
    if (names := {name.split("/")[0] for name in shipped if ".dist-info/" not in name}) != {"extval_db"}:
        sys.exit(f"The wheel installs {names}, not one top-level name.")
    tracked = subprocess.check_output(["git", "ls-files", "extval_db", "sql", "tui", "data"], cwd=ROOT, text=True)
    if missing := {f"extval_db/{path.removeprefix('extval_db/')}" for path in tracked.splitlines()} - shipped:
        sys.exit(f"The wheel lacks {sorted(missing)}.")
    return wheel


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--git", action="store_true")
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "builder", with_pip=True)
        venv.create(folder / "venv")
        builder, python = (folder / one / "bin" / "python" for one in ("builder", "venv"))
        source = f"git+{ROOT.as_uri()}" if options.git else build_wheel(builder, folder / "dist")
        subprocess.run([builder, "-m", "pip", "--python", python, *_INSTALL, source], check=True)
        [package] = folder.glob("venv/lib/*/site-packages/extval_db")
        # Permissions do not stop root. A file in the place of each cache folder stops anyone.
        for sources in {file.parent for file in package.rglob("*.py")}:
            (sources / "__pycache__").touch()
        subprocess.run(["chmod", "-R", "a-w", package], check=True)
        environment = {key: value for key, value in os.environ.items() if not key.startswith(("EXTVAL", "NUMBA"))}
        environment |= {"XDG_CACHE_HOME": str(folder / "cache"), "PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": ""}
        started = time.monotonic()
        subprocess.run([python.with_name("extval"), "demo"], cwd=folder, env=environment, check=True)
        print(f"The demo took {time.monotonic() - started:.0f} s with a cold kernel cache.")
        subprocess.run([python, "-c", _BROWSE], cwd=folder, env=environment, check=True)
        if b"borders-" not in (folder / "extval-report.html").read_bytes():
            sys.exit("The report does not show the starter networks.")
        if options.keep:
            shutil.copy(folder / "extval.duckdb", options.keep)
    print("The installed package works.")


if __name__ == "__main__":
    main()
