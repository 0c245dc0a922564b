"""Rebuild data/vega/ from the releases on npm: the scripts that draw the charts of a page, and their licences.

They ship with extval because vl-convert can bundle them only by starting V8, which dies under `ulimit -v`.
"""

import gzip
import json
import re
import subprocess
import tempfile
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "data" / "vega"
RELEASES = {"vega": "6.2.0", "vega-lite": "6.4.1", "vega-embed": "7.0.2"}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        wanted = [f"{name}@{version}" for name, version in RELEASES.items()]
        subprocess.run(["npm", "install", "--ignore-scripts", "--prefix", folder, *wanted], check=True)
        packages = Path(folder) / "node_modules"
        scripts = [(packages / name / "build" / f"{name}.min.js").read_text(encoding="utf-8") for name in RELEASES]
        licences = _licences(packages)
    credit = f"/* {', '.join(wanted)}. Copyright University of Washington Interactive Data Lab, BSD-3-Clause. */"
    script = re.sub(r"(?m)^//# sourceMappingURL=.*$", "", "\n".join([credit, *scripts]))
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / "vega.js.gz").write_bytes(gzip.compress(script.encode(), mtime=0))
    (FOLDER / "LICENSES.txt").write_text(licences, encoding="utf-8")


def _licences(packages: Path) -> str:
    """Return each distinct licence once, below the packages that have it."""
    holders: dict[str, list[str]] = {}
    for file in sorted(packages.glob("*/[Ll][Ii][Cc][Ee][Nn]*")):
        package = json.loads((file.parent / "package.json").read_text(encoding="utf-8"))
        text = file.read_text(encoding="utf-8").strip()
        holders.setdefault(text, []).append(f"{package['name']} {package['version']}")
    parts = [f"==== {', '.join(names)}\n\n{text}\n" for text, names in holders.items()]
    return "\n".join(["vega.js.gz holds Vega, Vega-Lite and Vega-Embed, built from these packages.\n", *parts])


if __name__ == "__main__":
    main()
