"""Performance profiles, cactus plots and scatter plots of a comparison, with a panel for each kind of graph."""

from collections import Counter
from dataclasses import replace
from typing import Any

import altair as alt

from extval_db.analysis.comparing.contest import Contest, Field
from extval_db.analysis.comparing.matches import Match, profile
from extval_db.analysis.comparing.results import DISPUTED
from extval_db.analysis.scoring.words import listed
from extval_db.catalog.questions.snapshot import OVER_LIMIT
from extval_db.errors import UsageError, unknown_name
from extval_db.plots.choices import Names, Words, check_log, chosen_panels, chosen_scale, unlabelled_note, words
from extval_db.plots.figure import (
    BLUE,
    CATEGORY_COLORS,
    INK,
    ORANGE,
    PANEL,
    Figure,
    Tables,
    dot_size,
    drawable,
    tooltips,
)
from extval_db.plots.marks import CROSS, crosses, diagonal, name_labels, strips
from extval_db.plots.population import FAILURE_WORDS
from extval_db.plots.rulers import Ruler, ScaleType, rulers
from extval_db.rows import Row
from extval_db.support.hints import option

Panels = dict[str, list[Match]]
_TITLES = {"real": "Real networks", "model": "Model graphs", "twin": "Twins"}
_DASHES = [[1, 0], [6, 2], [2, 2], [7, 2, 2, 2], [10, 4]]
_FAILURES = FAILURE_WORDS | {DISPUTED: "is disputed"}
_TIE_COLOR = "#9aa1ab"
_CHARTS = {"profile": ("x",), "cactus": ("y",), "scatter": ("x", "y")}  # with the axes that can be logarithmic


def contest_figure(contest: Contest, chart: str | None, *, panels: Names, labels: Words, log: Names) -> Figure:
    if (chart := chart or "profile") not in _CHARTS:
        raise unknown_name("chart", str(chart), _CHARTS)
    check_log(log := words("log", log), _CHARTS[chart])
    shown = {kind: contest.matches[kind] for kind in chosen_panels(words("panels", panels), contest.matches)}
    if chart == "scatter":
        figure = _scatters(contest.field, shown, log, labels)
    elif labels:
        raise UsageError(f"Only {option('chart', 'scatter')} has a dot for each network to label.")
    else:
        figure = (_profiles if chart == "profile" else _cacti)(contest.field, shown, log)
    if contest.field.machine:
        return replace(figure, notes=[*figure.notes, f"Times of {drawable(contest.field.machine)}."])
    return figure


def _values(panels: Panels) -> list[float]:
    results = (result for matches in panels.values() for match in matches for result in match.results)
    return [result.value for result in results if result.value is not None]


def _profiles(field: Field, panels: Panels, log: Words) -> Figure:
    if min(_values(panels), default=0) < 0:
        raise UsageError(f"A profile takes ratios, and some values are negative. Use {option('chart', 'cactus')}.")
    steps = {
        kind: [profile(matches, field.rules, position) for position in range(len(field.costs))]
        for kind, matches in panels.items()
    }
    factors = [factor for curves in steps.values() for curve in curves for factor, _ in curve]
    title = "within this factor of the best"
    across = Ruler(title, 1, max(*factors, 1.01), chosen_scale(log, "x", "log", title, factors), strip=_strip(panels))
    up = Ruler("share of the graphs", 0, 1)
    for curves in steps.values():
        for curve in curves:
            curve.append((across.at(1.04), curve[-1][1]))
    notes = ["A higher curve is better. It starts at the share of graphs with the best mean value."]
    if 0 in _values(panels):
        notes.append("No other value is within any factor of 0.")
    figure = _curves(field, panels, steps, across, up, notes)
    return replace(figure, title=f"Performance profiles of {listed(field.names)}")


def _cacti(field: Field, panels: Panels, log: Words) -> Figure:
    values = _values(panels)
    title = "value" if not all(cost.is_time for cost in field.costs) else "seconds"
    scale = chosen_scale(log, "y", "log" if min(values, default=1) >= 0 else "linear", title, values)
    up = Ruler.covering(title, values, scale, _strip(panels))
    steps: dict[str, list[list[tuple[float, float]]]] = {kind: [] for kind in panels}
    for kind, matches in panels.items():
        for position in range(len(field.costs)):
            solved = sorted(value for match in matches if (value := match.results[position].value) is not None)
            ordered = solved[::-1] if field.rules.higher_is_better else solved
            curve = [(count / len(matches), value) for count, value in enumerate(ordered)]
            steps[kind].append(curve + [(len(ordered) / len(matches), value) for value in ordered[-1:]])
    better = "higher" if field.rules.higher_is_better else "lower"
    notes = [f"Each curve has its own values in order, best first. A {better} and longer curve is better."]
    figure = _curves(field, panels, steps, Ruler("share of the graphs", 0, 1), up, notes)
    return replace(figure, title=f"Cactus plots of {listed(field.names)}")


def _titles(field: Field) -> list[str]:
    """Return the titles that the user gave to the measures, where those tell them apart."""
    titles = [
        cost.title.removeprefix("the ") if cost.title != cost.column and not cost.version else name
        for cost, name in zip(field.costs, field.names, strict=True)
    ]
    return titles if len(set(titles)) == len(titles) else field.names


def _curves(
    field: Field,
    panels: Panels,
    steps: dict[str, list[list[tuple[float, float]]]],
    across: Ruler,
    up: Ruler,
    notes: list[str],
) -> Figure:
    """Return step curves. A cross in the strip, level with a curve's end, stands for the runs that failed."""
    tables, names = Tables(), _titles(field)
    charts: list[Any] = []
    colors = alt.Scale(domain=names, range=CATEGORY_COLORS[:-1])  # the last one, yellow, is too pale for a line
    legend = alt.Legend(symbolType="stroke", symbolStrokeWidth=2, symbolSize=400, labelLimit=300)
    color = alt.Color("name:N", title=None, scale=colors, legend=legend)
    dash = alt.StrokeDash("name:N", title=None, scale=alt.Scale(domain=names, range=_DASHES), legend=legend)
    for kind, matches in panels.items():
        axes = rulers(across, up, labelled=not charts)
        corners, ends = [], []
        for position, (name, curve) in enumerate(zip(names, steps[kind], strict=True)):
            corners += [{"name": name, "x": x, "y": y, "step": step} for step, (x, y) in enumerate(curve)]
            if failed := sum(match.results[position].value is None for match in matches):
                x, y = curve[-1] if curve else (0, 0)
                place = {"x": across.place(None), "y": y} if across.strip else {"x": x, "y": up.place(None)}
                ends.append({"name": name, "count": failed} | place)
        lines = tables.chart(corners).mark_line(interpolate="step-after", strokeWidth=1.8)
        layers = [lines.encode(**axes, color=color, strokeDash=dash, order="step:Q", tooltip=tooltips(name="measure"))]
        if ends:
            marks = tables.chart(ends).mark_point(shape=CROSS, size=50, strokeWidth=1.8, opacity=1)
            stroke = alt.Stroke("name:N", scale=colors, legend=None)
            layers.append(marks.encode(**axes, stroke=stroke, tooltip=tooltips(name="measure", count="failed runs")))
        charts.append(_panel([*layers, *strips(tables, across, up, axes)], kind, matches))
    if failures := _failure_notes(field, panels):
        notes = [*notes, "A curve with a cross stops short by the share of its runs that failed.", *failures]
    return Figure("", alt.hconcat(*charts, spacing=14), tables, notes, len(charts) * PANEL + 120)


def _scatters(field: Field, panels: Panels, log: Words, labels: Words) -> Figure:
    if len(field.costs) != 2:
        raise UsageError(f"A scatter plot compares two measures, not {len(field.costs)}.")
    values, (first, second) = _values(panels), _titles(field)
    # Both axes have one scale, so that the diagonal is straight.
    usual: ScaleType = "log" if min(values, default=1) >= 0 else "linear"
    scale = chosen_scale(log, "y" if "y" in log else "x", usual, first, values)
    unit = " (s)" if all(cost.is_time for cost in field.costs) else ""
    across = Ruler.covering(first + unit, values, scale, _strip(panels))
    up = replace(across, title=second + unit)
    outcomes = [f"{first} wins", f"{second} wins", "tie"]
    color = alt.Color("note:N", title=None, scale=alt.Scale(domain=outcomes, range=[BLUE, ORANGE, _TIE_COLOR]))
    shapes = alt.Scale(domain=outcomes, range=["circle", "triangle-up", "square"])
    tables = Tables()
    charts: list[Any] = []
    for kind, matches in panels.items():
        axes = rulers(across, up, labelled=not charts)
        dots, failed = _dots(field, matches, across, outcomes)
        points = tables.chart(dots).mark_point(
            filled=True, size=0.6 * dot_size(len(dots)), opacity=1, fillOpacity=0.85, stroke=INK, strokeWidth=0.2
        )
        tooltip = tooltips(name="name", x=first, y=second, note="outcome")
        layers = [
            points.encode(**axes, color=color, shape=alt.Shape("note:N", title=None, scale=shapes), tooltip=tooltip),
            diagonal(tables, across, axes),
            *strips(tables, across, up, axes),
            crosses(tables, failed).encode(**axes, tooltip=tooltips(name="name", note="outcome")),
            *name_labels(tables, dots + failed, labels, across, up, axes),
        ]
        charts.append(_panel(layers, kind, matches))
    notes = ["On the dashed line, the two are equal."]
    if failures := _failure_notes(field, panels):
        notes += ["A cross in a shaded strip is a run that failed.", *failures]
    notes += unlabelled_note(labels, (match.network["name"] for matches in panels.values() for match in matches))
    body = alt.hconcat(*charts, spacing=14)
    return Figure(f"{second} against {first}", body, tables, notes, len(charts) * PANEL + 120)


def _dots(field: Field, matches: list[Match], ruler: Ruler, outcomes: list[str]) -> tuple[list[Row], list[Row]]:
    """Return the graphs on which both finished, and the others."""
    dots, failed = [], []
    for match in sorted(matches, key=lambda match: match.winner is not None):  # ties lie below
        dot = {"name": match.network["name"]}
        dot |= {axis: ruler.place(result.value) for axis, result in zip("xy", match.results, strict=True)}
        named = zip(field.names, match.results, strict=True)
        if failures := [f"{name} {_FAILURES[result.status]}" for name, result in named if result.value is None]:
            failed.append(dot | {"note": ", ".join(failures)})
        else:
            dots.append(dot | {"note": outcomes[2 if match.winner is None else match.winner]})
    return dots, failed


def _panel(layers: list[Any], kind: str, matches: list[Match]) -> Any:
    return alt.layer(*layers).properties(title=f"{_TITLES[kind]} ({len(matches):,})", width=PANEL, height=PANEL)


def _strip(panels: Panels) -> str | None:
    statuses = {one.status for matches in panels.values() for match in matches for one in match.results} - {"ok"}
    return None if not statuses else "limit" if statuses <= set(OVER_LIMIT) else "failed"


def _failure_notes(field: Field, panels: Panels) -> list[str]:
    notes = []
    for kind, matches in panels.items():
        counts = Counter(
            (name, one.status) for match in matches for name, one in zip(field.names, match.results, strict=True)
        )
        parts = [
            f"{name} {_FAILURES[status]} on {count:,}"
            for (name, status), count in sorted(counts.items())
            if status != "ok"
        ]
        notes += [f"{_TITLES[kind]}: {', '.join(parts)}."] if parts else []
    return notes
