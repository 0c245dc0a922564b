"""Ask for a file, and write rows or a chart to it."""

import os
from collections.abc import Callable
from pathlib import Path

from extval_db import Rows, UsageError, save_rows

from ..screens.page import Page
from ..state.background import Background
from ..text import count_of, shown
from .prompts import Prompt

_ROW_ENDINGS = (".csv", ".json", ".md", ".tex", ".parquet")
_CHART_ENDINGS = (".html", ".svg", ".png", ".pdf", ".vl.json")


def export(page: Page, rows: Rows, stem: str, draw: Callable[[Path], object] | None = None) -> None:
    """The file's ending chooses between `rows` and the chart that `draw` writes."""
    advice = f"The {count_of(len(rows), 'row')} as shown: {' '.join(_ROW_ENDINGS)}"
    advice += f"\nAs a chart: {' '.join(_CHART_ENDINGS)}" if draw else ""

    def write(text: str) -> str:
        path = _path(text)
        page.catalog.refuse_as_output(path)
        if draw and path.name.lower().endswith(_CHART_ENDINGS):
            draw(path)
            return f"Wrote the chart to {path}."
        if path.suffix.lower() not in _ROW_ENDINGS:
            endings = _ROW_ENDINGS + (_CHART_ENDINGS if draw else ())
            raise UsageError(f"Cannot write {path}: the name must end in {', '.join(endings)}.")
        save_rows(rows, path)
        return f"Wrote {count_of(len(rows), 'row')} to {path}."

    def start(text: str | None) -> None:
        if text and text.strip():
            app = page.app  # the file is still wanted after the page has closed
            Background(app, page.complain).submit(
                lambda _: write(text), lambda done: app.notify(shown(done), markup=False)
            )

    page.app.push_screen(Prompt("Export", advice, f"{stem}.csv", _objection), start)


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text.strip()))  # noqa: PTH111 - pathlib's raises for an unknown user


def _objection(text: str) -> str:
    exists = text.strip() and os.path.exists(_path(text))  # noqa: PTH110 - pathlib's raises for a name that is too long
    return "This file exists. Press Enter again to replace it." if exists else ""
