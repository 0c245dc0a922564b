"""Lay a Vega-Lite chart out for a width on paper. Its text keeps its size, and its panels give way.

The chart carries the width in `usermeta`, so that it survives whatever a user does to the chart before saving it.
"""

import copy
import math
from collections.abc import Iterator
from typing import Any

from extval_db.plots.figure import NOTE_CHARACTER, TITLE_CHARACTER, WIDTH_KEY, row_length, wrapped

Spec = dict[str, Any]

POINTS_PER_PIXEL = 0.66  # labels of 11 pixels are set in 7.3 pt, and titles in 7.9 pt
_PADDING, _SPACING = 2, 10
_AXIS = 44  # about the width of a y axis with its title
_SMALLEST_PANEL = 125
_TALLEST = 1.15  # times a panel's height on the screen
_ROOM_FOR_TWO_LEGENDS = 550
_LEGEND_ENTRY = 24  # and its label
_LETTER, _BOLD_LETTER = 5.5, 6.2  # of the titles of axes and panels


def printed_width(spec: Spec) -> float | None:
    """Return the width in points that the chart asks for."""
    meta = spec.get("usermeta")
    return meta.get(WIDTH_KEY) if isinstance(meta, dict) else None


def laid_out(spec: Spec, excess: float = 0) -> Spec:
    """Return the chart at about its printed width, less `excess` pixels, by which an earlier try was too wide."""
    points = printed_width(spec)
    if points is None:
        return spec
    pixels = points / POINTS_PER_PIXEL - 2 * _PADDING
    fitted: Spec = copy.deepcopy(spec | {"datasets": {}})
    fitted.update(datasets=spec.get("datasets", {}), padding=_PADDING)
    # A chart that is placed in pixels cannot be laid out anew. It is scaled as a whole.
    if any(channel.get("scale", {}) is None for name, channel in _channels(fitted) if name == "x"):
        return fitted
    if "hconcat" in fitted or "concat" in fitted:
        _fit_panels(fitted, pixels, excess)
    elif "facet" in fitted:
        facets = len({row[fitted["facet"]["field"]] for row in fitted["datasets"][fitted["data"]["name"]]})
        fitted["columns"] = columns = _columns(facets, pixels, _SPACING)
        _resize(fitted["spec"], (pixels - excess - _AXIS) / columns - _SPACING)
    else:
        _resize(fitted, pixels - excess - _AXIS)
    _move_legends_below(fitted, pixels - _AXIS)
    if isinstance(title := fitted.get("title"), dict) and isinstance(title["text"], list):
        _rewrap(title, pixels)
    return fitted


def _fit_panels(spec: Spec, pixels: float, excess: float) -> None:
    panels = spec.pop("hconcat", None) or spec["concat"]
    shares_y = any(_bare_axes(panel) for panel in panels)
    gap = _SPACING if shares_y else _SPACING + _AXIS
    columns = _columns(len(panels), pixels - max(excess, 0), gap)
    labelled, bare = (_y_axes(panels[0]), [one for panel in panels for one in _bare_axes(panel)])
    looks = [{key: some[0].get(key) for key in ("axis", "title")} for some in (labelled, bare) if shares_y]
    for position, panel in enumerate(panels):
        for channel in _y_axes(panel) if shares_y else ():
            channel.update(copy.deepcopy(looks[position % columns > 0]))
        _resize(panel, (pixels - excess - _AXIS - gap * (columns - 1)) / columns)
    spec.update(concat=panels, columns=columns, spacing=_SPACING)


def _columns(panels: int, pixels: float, gap: float) -> int:
    """Return how many panels share a row: as many as stay readable."""
    return row_length(panels, max(1, int((pixels - _AXIS + gap) // (_SMALLEST_PANEL + gap))))


def _y_axes(panel: Spec) -> list[Spec]:
    return [channel for name, channel in _channels(panel) if name == "y" and "field" in channel]


def _bare_axes(panel: Spec) -> list[Spec]:
    """Return the y channels that leave their labels to the panel on the left."""
    return [channel for channel in _y_axes(panel) if (channel.get("axis") or {}).get("labels") is False]


def _resize(panel: Spec, width: float) -> None:
    if not all(isinstance(panel.get(side), int | float) for side in ("width", "height")):
        return
    width = max(width, 40)
    across = width / panel["width"]
    has_named_rows = any(channel.get("type") in ("nominal", "ordinal") for channel in _y_axes(panel))
    down = 1 if has_named_rows else min(across, _TALLEST)
    panel.update(width=round(width), height=round(panel["height"] * down))
    area = min(across * down, 1)
    for view in _views(panel):
        if isinstance(mark := view.get("mark"), dict) and mark["type"] in ("point", "circle") and "size" in mark:
            mark["size"] *= math.sqrt(area) if "shape" in mark else area**0.8  # a cross must stay a cross
    for name, channel in _channels(panel):
        if name == "size" and "range" in channel.get("scale", {}):
            channel["scale"]["range"] = [size * area for size in channel["scale"]["range"]]
        elif name in ("x", "x2", "y", "y2") and isinstance(channel.get("value"), int | float):
            channel["value"] *= across if name.startswith("x") else down
        elif name in ("x", "y") and channel.get("title"):
            channel["title"] = _rewrapped(channel["title"], panel["width" if name == "x" else "height"] + _SPACING)
    if title := panel.get("title"):
        panel["title"] = title = title if isinstance(title, dict) else {"text": title}
        title["text"] = _rewrapped(title["text"], width * _LETTER / _BOLD_LETTER)
        if lines := title.get("subtitle"):
            lines = [lines] if isinstance(lines, str) else lines
            title["subtitle"] = [part for line in lines for part in wrapped(line, (width + _SPACING) / NOTE_CHARACTER)]


def _rewrapped(text: str | list[str], pixels: float) -> list[str]:
    return wrapped(text if isinstance(text, str) else " ".join(text), pixels / _LETTER)


def _move_legends_below(spec: Spec, pixels: float) -> None:
    if pixels < _ROOM_FOR_TWO_LEGENDS:
        legends = spec.setdefault("config", {}).setdefault("legend", {})
        legends["layout"] = {"bottom": {"direction": "vertical", "margin": 4}}
    for name, channel in _channels(spec):
        if name not in ("color", "stroke", "shape", "size", "strokeDash") or "field" not in channel:
            continue
        if (legend := channel.setdefault("legend", {})) is None:
            continue
        legend.update(orient="bottom", direction="horizontal", titleOrient="top", titleAnchor="start", offset=8)
        if "gradientLength" in legend:
            legend.update(gradientLength=min(220, round(0.55 * pixels)), gradientThickness=8, labelOverlap="greedy")
            legend["titlePadding"] = 4
            legend["title"] = _rewrapped(legend["title"], legend["gradientLength"] + _SPACING)
        elif labels := (channel.get("scale") or {}).get("domain"):
            longest = max(len(str(label)) for label in labels)
            legend["columns"] = max(1, int(pixels // (_LEGEND_ENTRY + 1.1 * NOTE_CHARACTER * longest)))


def _rewrap(title: Spec, pixels: float) -> None:
    title.update(text=wrapped(" ".join(title["text"]), pixels / TITLE_CHARACTER * 15 / 13), fontSize=13, offset=8)
    if "subtitle" in title:
        title["subtitle"] = wrapped(" ".join(title["subtitle"]), 0.96 * pixels / NOTE_CHARACTER)
        title["subtitleLineHeight"] = 13


def _views(spec: Spec) -> Iterator[Spec]:
    yield spec
    for key in ("layer", "hconcat", "vconcat", "concat"):
        for part in spec.get(key, ()):
            yield from _views(part)
    if "spec" in spec:
        yield from _views(spec["spec"])


def _channels(spec: Spec) -> Iterator[tuple[str, Spec]]:
    for view in _views(spec):
        yield from ((name, one) for name, one in view.get("encoding", {}).items() if isinstance(one, dict))
