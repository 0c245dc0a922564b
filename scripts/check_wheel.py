"""Install the wheel outside the checkout, make it read-only, and run the demo and the terminal UI from it.

With --git, it installs the checkout's last commit through pip's `git+file://` instead.
"""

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


def build_wheel(folder: Path) -> Path:
    # The source archive comes first, so that the wheel holds only what that archive does.
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL)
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
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = f"git+{ROOT.as_uri()}" if "--git" in sys.argv else build_wheel(folder / "dist")
        venv.create(folder / "venv")
        python = folder / "venv" / "bin" / "python"
        subprocess.run([sys.executable, "-m", "pip", "--python", python, "install", "--quiet", source], check=True)
        [package] = folder.glob("venv/lib/*/site-packages/extval_db")
        # Permissions do not stop root. A file in the place of each cache folder stops anyone.
        for cache in list(package.rglob("__pycache__")):
            shutil.rmtree(cache)
            cache.touch()
        subprocess.run(["chmod", "-R", "a-w", package], check=True)
        environment = {key: value for key, value in os.environ.items() if not key.startswith(("EXTVAL", "NUMBA"))}
        environment |= {"XDG_CACHE_HOME": str(folder / "cache"), "PYTHONPATH": ""}
        started = time.monotonic()
        subprocess.run([python.with_name("extval"), "demo"], cwd=folder, env=environment, check=True)
        print(f"The demo took {time.monotonic() - started:.0f} s with a cold kernel cache.")
        subprocess.run([python, "-c", _BROWSE], cwd=folder, env=environment, check=True)
        if b"borders-" not in (folder / "extval-report.html").read_bytes():
            sys.exit("The report does not show the starter networks.")
    print("The installed package works.")


if __name__ == "__main__":
    main()
