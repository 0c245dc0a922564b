"""Draw docs/images/browse.svg: `extval browse` on the demo catalog.

    python -m scripts.screenshot [--db CATALOG] [-o FILE]

Without --db, it builds the demo catalog in a temporary folder first.
"""

import argparse
import asyncio
import os
import re
import tempfile
from pathlib import Path

from extval_db.tui.app import Browser
from extval_db.tui.widgets.table import Table

import extval_db

TARGET = Path(__file__).parents[1] / "docs" / "images" / "browse.svg"
_SIZE = (150, 42)
_FONTS = '"DejaVu Sans Mono", Menlo, Consolas, monospace'


async def screenshot(catalog: extval_db.Catalog) -> str:
    """Return the first screen as SVG, with the costliest searches on top."""
    app = Browser(catalog, theme="dark")
    async with app.run_test(size=_SIZE) as pilot:
        while not app.screen.query_one(Table).order:
            await pilot.pause(0.1)
        await pilot.press("l", "]", "h", "j", "j")
        await app.type_ahead.waiting.join()
        while any(worker.node is app.screen and not worker.is_finished for worker in app.workers):  # grid and verdict
            await pilot.pause(0.1)
        await pilot.pause()
        return _self_contained(app.export_screenshot(title="extval browse"))


def _self_contained(svg: str) -> str:
    """Use the reader's fonts, where Rich would have them downloaded."""
    svg = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", svg, flags=re.DOTALL).replace("Fira Code, monospace", _FONTS)
    return re.sub(r"\n\s*\n", "\n", svg)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--db", type=Path, help="a catalog that `extval demo` has made")
    parser.add_argument("--output", "-o", type=Path, default=TARGET)
    arguments = parser.parse_args()
    os.environ.pop("NO_COLOR", None)
    with tempfile.TemporaryDirectory() as folder:
        catalog = extval_db.open(arguments.db or Path(folder) / "extval.duckdb")
        if not arguments.db:
            catalog.demo()
        if not (catalog.exists() and catalog.list("locality IS NOT NULL", limit=1)):
            parser.error(f"{catalog.path} has no measured networks. Make it with `extval demo`.")
        svg = asyncio.run(screenshot(catalog))
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    arguments.output.write_text(svg, encoding="utf-8")
    print(f"Wrote {arguments.output}.")


if __name__ == "__main__":
    main()
