"""Write a chart to a file. No format needs a browser or a network."""

import functools
import gzip
import html
import json
import os
import re
import zlib
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import altair as alt
import platformdirs
import vl_convert

from extval_db.errors import UsageError

_ENDINGS = (".html", ".svg", ".png", ".pdf", ".json")
_VEGA_LITE = ".".join(alt.SCHEMA_VERSION.split(".")[:2])
_PNG_SCALE = 3
EMBED_OPTIONS = {"actions": {"export": True, "source": False, "compiled": False, "editor": False}, "scaleFactor": 3}


def save_chart(chart: alt.TopLevelMixin, path: str | os.PathLike[str]) -> Path:
    """Write the chart in the format of the file's ending: .html, .svg, .png, .pdf or .json (Vega-Lite)."""
    path = check_target(path)
    spec = specification(chart)
    content: str | bytes
    match path.suffix.lower():
        case ".html":
            content = _page(spec, path.stem)
        case ".svg":
            content = vl_convert.vegalite_to_svg(spec, _VEGA_LITE)
        case ".png":
            content = vl_convert.vegalite_to_png(spec, _VEGA_LITE, scale=_PNG_SCALE)
        case ".pdf":
            content = vl_convert.vegalite_to_pdf(spec, _VEGA_LITE)
        case _:
            content = json.dumps(spec, ensure_ascii=False)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def check_target(path: str | os.PathLike[str], endings: tuple[str, ...] = _ENDINGS) -> Path:
    """Refuse a file that could not be written, before any work is done."""
    path = Path(path).expanduser()
    if path.suffix.lower() not in endings:
        raise UsageError(f"Cannot write {path}: the name must end in {', '.join(endings)}.")
    if not path.parent.is_dir():
        raise UsageError(f"Cannot write {path}: there is no folder {path.parent}.")
    return path


def specification(chart: alt.TopLevelMixin) -> dict[str, Any]:
    """Return the chart as Vega-Lite. Its named tables bypass Altair, which takes seconds to walk them."""
    bare: Any = chart.copy(deep=False)
    tables, bare.datasets = bare.datasets, alt.Undefined
    spec = bare.to_dict(validate=False)
    if tables is not alt.Undefined:
        spec["datasets"] = spec.get("datasets", {}) | dict(tables)
    return spec


def script_json(value: Any) -> str:
    """Return JSON that cannot end the script element around it, whatever its strings hold."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


@functools.cache
def vega_script() -> str:
    """Return the code that defines `vegaEmbed`. Bundling it takes seconds, so it is kept in the user's cache."""
    folder = Path(os.environ.get("EXTVAL_CACHE") or platformdirs.user_cache_path("extval"))
    kept = folder / f"vega-{metadata.version('vl-convert-python')}-{_VEGA_LITE}.js.gz"
    with suppress(OSError, EOFError, zlib.error):  # gzip's checksum exposes a half-written file
        if script := gzip.decompress(kept.read_bytes()).decode():
            return script
    bundle = vl_convert.javascript_bundle(vl_version=_VEGA_LITE)  # type: ignore[call-arg]
    script = re.sub("</(?=script)", r"<\\/", bundle, flags=re.IGNORECASE)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        kept.write_bytes(gzip.compress(script.encode(), compresslevel=1))
    return script


def _page(spec: dict[str, Any], title: str) -> str:
    return (
        f'<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n<title>{html.escape(title)}</title>\n'
        f'<div id="chart"></div>\n<script>{vega_script()}</script>\n'
        f'<script>vegaEmbed("#chart", {script_json(spec)}, {script_json(EMBED_OPTIONS)});</script>\n</html>\n'
    )
