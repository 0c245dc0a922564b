"""Render SVG, PNG and PDF with vl-convert.

Its JavaScript engine reserves tens of gigabytes of addresses, and aborts the whole process if it may not. So under a
limit on the address space it runs in a process of its own, which is this module.
"""

import json
import re
import subprocess
import sys

import vl_convert

from extval_db.errors import ExtvalError
from extval_db.plots.printing.fitting import POINTS_PER_PIXEL, Spec, laid_out, printed_width
from extval_db.support.progress import notices
from extval_db.support.sizes import format_size

IMAGE_FORMATS = ("svg", "png", "pdf")
_SCREEN_SCALE = 3
_PRINT_PPI = 600
_FURTHER_TRIES, _CLOSE_ENOUGH = 2, 0.015
_LABEL_PIXELS, _READABLE_POINTS = 11, 6
_SIZE = re.compile(r'width="([\d.]+)" height="([\d.]+)"')


def image(spec: Spec, format: str) -> bytes:
    """Return the chart as the content of a file. A chart with a printed width has exactly that width."""
    if limit := _memory_limit():
        content, label_points = _in_another_process(spec, format, limit)
    else:
        content, label_points = _rendered(spec, format)
    if label_points < _READABLE_POINTS:
        notices.warning("At this width, the figure's text is only %.1f pt. Give it more room.", label_points)
    return content


def _rendered(spec: Spec, format: str) -> tuple[bytes, float]:
    """Return the image, and the size of its labels in points."""
    svg, points = _svg(laid_out(spec)), printed_width(spec)
    if points is None:
        return _converted(svg, format, scale=_SCREEN_SCALE), _LABEL_PIXELS
    # Only the renderer knows how wide axes and legends are, so each try makes up for the last one's error.
    pixels, excess = points / POINTS_PER_PIXEL, 0.0
    for _ in range(_FURTHER_TRIES):
        error = _size(svg)[0] - pixels
        if abs(error) < _CLOSE_ENOUGH * pixels or (layout := laid_out(spec, excess + error)) == laid_out(spec, excess):
            break
        if abs(_size(again := _svg(layout))[0] - pixels) >= abs(error):
            break
        svg, excess = again, excess + error
    width, height = _size(svg)
    unit = "pt" if format == "svg" else ""  # the converters take a pixel for a point
    svg = _SIZE.sub(f'width="{points:.2f}{unit}" height="{points * height / width:.2f}{unit}"', svg, count=1)
    return _converted(svg, format, ppi=_PRINT_PPI), _LABEL_PIXELS * points / width


def _svg(spec: Spec) -> str:
    try:
        return vl_convert.vegalite_to_svg(spec)
    except ValueError as error:
        raise ExtvalError(f"The renderer cannot draw this chart: {' '.join(str(error).splitlines()[:2])}") from None


def _size(svg: str) -> tuple[float, float]:
    width, height = next(_SIZE.finditer(svg)).groups()
    return float(width), float(height)


def _converted(svg: str, format: str, **resolution: float) -> bytes:
    if format == "png":
        return vl_convert.svg_to_png(svg, **resolution)
    return vl_convert.svg_to_pdf(svg) if format == "pdf" else svg.encode()


def _memory_limit() -> str | None:
    """Describe the limit that could abort the renderer, if there is one."""
    if sys.platform == "win32":
        return None
    import resource

    for kind, flag in ((resource.RLIMIT_AS, "-v"), (resource.RLIMIT_DATA, "-d")):
        if (size := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            return f"{format_size(size)} (ulimit {flag})"
    return None


def _in_another_process(spec: Spec, format: str, limit: str) -> tuple[bytes, float]:
    words = [sys.executable, "-m", __name__, format]
    done = subprocess.run(words, input=json.dumps(spec).encode(), capture_output=True, check=False)
    if done.returncode:
        lines = [line.strip("# ") for line in done.stderr.decode(errors="replace").splitlines() if line.strip("# ")]
        said = lines[0 if done.returncode < 0 else -1] if lines else f"status {done.returncode}"
        raise ExtvalError(
            f"Cannot draw the {format.upper()}: the renderer reserves far more memory than it uses, and failed under "
            f"this process's limit of {limit} with “{said.rstrip('.')}”. "
            "A .html or .json file needs no renderer, and the page's menu saves SVG and PNG."
        )
    label_points, _, content = done.stdout.partition(b"\n")
    return content, float(label_points)


def _serve() -> None:
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # an abort is expected, and must leave no core file
    content, label_points = _rendered(json.load(sys.stdin.buffer), sys.argv[1])
    sys.stdout.buffer.write(f"{label_points}\n".encode() + content)


if __name__ == "__main__":
    _serve()
