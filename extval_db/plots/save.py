"""Write a chart to a file, whole or not at all. No format needs a browser or a network."""

import functools
import gzip
import html
import json
import os
import re
from importlib import resources
from pathlib import Path
from typing import Any

import altair as alt

from extval_db.errors import UsageError
from extval_db.output.safe_writing import write_whole
from extval_db.plots.printing.fitting import laid_out
from extval_db.plots.printing.images import IMAGE_FORMATS, image
from extval_db.rows import with_marks_spelled

_ENDINGS = (".html", ".svg", ".png", ".pdf", ".json")
_PAGE_SCRIPT = """
const drawn = vegaEmbed("#chart", spec, { actions: false });
for (const button of document.querySelectorAll("button")) {
  button.onclick = async () => saving.chart(document.title, button.value, (await drawn).view, spec);
}
"""


def save_chart(chart: alt.TopLevelMixin, path: str | os.PathLike[str]) -> Path:
    """Write an Altair chart to a file. One that `Catalog.plot` made with a `width` gets that width.

    Args:
        chart: Any Altair chart.
        path: Its ending chooses the format: .html, .svg, .png, .pdf or .json (Vega-Lite).

    Returns:
        The path of the file.

    >>> chart = catalog.plot("bibfs_exponent").properties(title="Bidirectional search")
    >>> extval_db.save_chart(chart, "search.html").name
    'search.html'
    """
    if not isinstance(chart, alt.TopLevelMixin):
        raise UsageError(f"Expected an Altair chart, not {type(chart).__name__}.")
    path = check_target(path)
    spec, format = specification(chart), path.suffix.lower().removeprefix(".")
    if format in IMAGE_FORMATS:
        write_whole(path, image(spec, format))
    elif format == "html":
        write_whole(path, _page(laid_out(spec), path.stem))
    else:
        write_whole(path, json.dumps(laid_out(spec), ensure_ascii=False))
    return path


def check_target(path: str | os.PathLike[str], endings: tuple[str, ...] = _ENDINGS) -> Path:
    """Refuse a file that could not be written, before any work is done."""
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"Expected the path of a file, not {path!r}.")
    path = Path(path).expanduser()
    if path.suffix.lower() not in endings:
        raise UsageError(f"Cannot write {path}: the name must end in {', '.join(endings)}.")
    if not path.parent.is_dir():
        raise UsageError(f"Cannot write {path}: there is no folder {path.parent}.")
    return path


def specification(chart: alt.TopLevelMixin) -> dict[str, Any]:
    """Return the chart as Vega-Lite. Its named tables bypass Altair, which takes seconds to walk them."""
    whole: Any = chart  # even a shallow copy would copy all its panels
    tables, whole.datasets = whole.datasets, alt.Undefined
    try:
        spec = whole.to_dict(validate=False)
    finally:
        whole.datasets = tables
    if tables is not alt.Undefined:
        spec["datasets"] = spec.get("datasets", {}) | dict(tables)
    return spec


def script_json(value: Any) -> str:
    """Return JSON that cannot end the script element around it or turn a label round, whatever its strings hold."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)
    return with_marks_spelled(text, backslash=r"\\").replace("<", "\\u003c")


@functools.cache
def vega_script() -> str:
    """Return the code that defines `vegaEmbed`, for a script element. It ships with extval, and needs no renderer."""
    packed = resources.files("extval_db.data").joinpath("vega", "vega.js.gz").read_bytes()
    return re.sub("</(?=script)", r"<\\/", gzip.decompress(packed).decode(), flags=re.IGNORECASE)


def asset(name: str) -> str:
    return resources.files("extval_db.plots.report").joinpath(name).read_text(encoding="utf-8")


def _page(spec: dict[str, Any], title: str) -> str:
    buttons = " ".join(f'<button value="{kind}">Save as {kind.upper()}</button>' for kind in ("svg", "png", "csv"))
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{html.escape(title)}</title>\n'
        f'<div id="chart"></div>\n<p>{buttons}</p>\n<script>{vega_script()}</script>\n'
        f"<script>{asset('export.js')}const spec = {script_json(spec)};{_PAGE_SCRIPT}</script>\n</html>\n"
    )
