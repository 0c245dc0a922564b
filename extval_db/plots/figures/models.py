"""Figures on the model graphs alone."""

from collections import defaultdict

from extval_db.plots.choices import Words, check_log, chosen_panels, chosen_scale
from extval_db.plots.dots import Dots, model_dots, place_of
from extval_db.plots.figure import (
    BLUE,
    CATEGORY_COLORS,
    FAINT,
    GREEN,
    INK,
    ORANGE,
    PANEL,
    RUN,
    Figure,
    NoData,
    Remedy,
    Tables,
    tooltips,
)
from extval_db.plots.figures.maps import Panel, map_figure
from extval_db.plots.marks import crosses, strips
from extval_db.plots.population import GENERATE, MODEL_NAMES, Sample, configuration_name
from extval_db.plots.quantities import Quantity, column_quantity
from extval_db.plots.registry import ON_THE_MAP, NamedFigure
from extval_db.plots.rulers import Ruler, rulers
from extval_db.plots.wording import capitalised, in_words
from extval_db.rows import Row
from extval_db.support.progress import counted

_DEGREE_20 = Remedy("generate_preset paper-degree-20", "run")
_DEGREE_SCALING = Remedy("generate_preset paper-degree-scaling", "run")
_FEWEST_DEGREES = 3
_PAPER_LOOKS = {"girg": (BLUE, "circle"), "chung_lu": (ORANGE, "triangle-up"), "er": (GREEN, "square")}


def model_parameters(sample: Sample) -> Figure:
    import altair as alt

    grid = sample.grid()
    dots: list[Row] = [
        {"name": configuration_name(first), "model": MODEL_NAMES.get(first["model"], first["model"])}
        | place_of(sample, seeds)
        | {"beta": first["beta"], "temperature": first["temperature"], "count": len(seeds)}
        | {"family": f"{first['target_n']} {first['dimension']}"}
        for seeds in grid.configurations
        for first in seeds[:1]
    ]
    if not dots:
        raise NoData(" ".join(["No model graph is on the map.", *grid.notes]), RUN if grid.lacking else GENERATE)
    tables = Tables()
    across, up = (
        Ruler.covering(axis.column, [dot[side] for dot in dots], "log" if axis.log else "linear")
        for side, axis in (("x", sample.map.x), ("y", sample.map.y))
    )
    axes = rulers(across.widened(0.25, 0.1), up.widened(0, 0.15))  # for the labels
    girgs = [dot for dot in dots if dot["temperature"] is not None]
    lines = tables.chart(girgs).mark_line(color=FAINT, strokeWidth=1).encode(**axes)
    # Of several grids, the largest is labelled.
    families = _grouped(girgs, "family").values()
    labelled = max(families, key=len, default=[dot for dot in dots if dot["beta"] is not None])
    tops = [max(group, key=lambda dot: dot["y"]) for group in _grouped(labelled, "beta").values()]
    ends = [min(group, key=lambda dot: dot["x"]) for group in _grouped(labelled, "temperature").values()]
    looks = {MODEL_NAMES[model]: look for model, look in _PAPER_LOOKS.items()}
    names = [name for name in looks if any(dot["model"] == name for dot in dots)]
    others = sorted({dot["model"] for dot in dots} - {*names})
    colors = [looks[name][0] for name in names] + [CATEGORY_COLORS[3 + at % 4] for at in range(len(others))]
    shapes = [looks[name][1] for name in names] + ["diamond"] * len(others)
    body = alt.layer(
        lines.encode(detail=["family:N", "beta:N"], order="temperature:Q"),
        lines.encode(detail=["family:N", "temperature:N"], order="beta:Q"),
        tables.chart(dots)
        .mark_point(filled=True, size=60, opacity=1)
        .encode(
            **axes,
            color=alt.Color("model:N", title=None, scale=alt.Scale(domain=names + others, range=colors)),
            shape=alt.Shape("model:N", title=None, scale=alt.Scale(domain=names + others, range=shapes)),
            tooltip=tooltips(name="name", x=across.title, y=up.title, count="seeds"),
        ),
        tables.chart(dot | {"text": f"β = {dot['beta']:g}"} for dot in tops)
        .mark_text(angle=305, align="left", dx=8, fontSize=10, color=INK)
        .encode(**axes, text="text:N"),
        tables.chart(dot | {"text": f"T = {dot['temperature']:g}"} for dot in ends)
        .mark_text(align="right", dx=-8, fontSize=10, color=INK)
        .encode(**axes, text="text:N"),
    ).properties(width=520, height=420)
    notes = ["A dot is the mean over the seeds of one configuration. Lines join GIRGs of equal β or T.", *grid.notes]
    return Figure("Where the model parameters lie on the map", body, tables, notes, 620)


def _grouped(rows: list[Row], key: str) -> dict[object, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        if row[key] is not None:
            groups[row[key]].append(row)
    return groups


def torus_against_square(
    sample: Sample, color: str = "ifub_4sweep_exponent", *, extreme: bool = False, panels: Words = (), log: Words = ()
) -> Figure:
    quantity, maps, notes = column_quantity(sample, color), [], []
    for space in chosen_panels(panels, ("torus", "square")):
        if not any(row["ground_space"] == space for row in sample.models):
            raise NoData(f"There are no GIRGs on the {space} to compare.", GENERATE)
        grid = sample.grid(color, ground_space=space)
        dots = _computed(model_dots(sample, grid, quantity, extreme=extreme), quantity)
        maps.append(Panel(space.capitalize(), dots, GENERATE, "seeds"))
        notes += dots.account(f"Model graphs on the {space}") + grid.notes
    return map_figure(sample, quantity, maps, list(dict.fromkeys(notes)), tight=True, log=log)


def at_degree_20(sample: Sample, color: str = "coloring_exponent", *, extreme: bool = False, log: Words = ()) -> Figure:
    quantity, maps, notes = column_quantity(sample, color), [], []
    if not any(row["target_degree"] == 20 for row in sample.models):
        raise NoData("There are no model graphs of degree 20.", _DEGREE_20)
    for degree, command in ((10, GENERATE), (20, _DEGREE_20)):
        grid = sample.grid(color, target_degree=degree)
        dots = model_dots(sample, grid, quantity, extreme=extreme)
        maps.append(Panel(f"Average degree {degree}", dots, command, "seeds"))
        notes += dots.account(f"Model graphs of degree {degree}") + grid.notes
    _computed(maps[-1].dots, quantity)
    return map_figure(sample, quantity, maps, list(dict.fromkeys(notes)), tight=True, log=log)


def _computed(dots: Dots, quantity: Quantity) -> Dots:
    if not dots:
        cause = f"No model graph on the map has a value of {quantity.column}."
        raise NoData(" ".join([cause, *dots.account("Model graphs")]), RUN)
    return dots


def by_degree(sample: Sample, color: str = "coloring_exponent", *, log: Words = ()) -> Figure:
    """Return a line for each model that was generated at several degrees."""
    import altair as alt

    check_log(log, ("x", "y"))
    quantity = column_quantity(sample, color)
    lines, common = _lines_by_degree(sample)
    dots = Dots()
    for name, points in lines.items():
        for seeds in points:
            dots.read({"name": name, "x": seeds[0]["target_degree"]}, seeds, quantity)
    if not dots:
        raise NoData(f"The models of several degrees have no value of {color}.", RUN)
    degrees, values = [dot["x"] for dot in dots.drawn], [dot["value"] for dot in dots.valued]
    across = Ruler.covering("average degree", degrees, chosen_scale(log, "x", "linear", "The degree", degrees))
    scale = chosen_scale(log, "y", quantity.scale, color, values)
    up = Ruler.covering(quantity.label, values, scale, "limit" if dots.stopped else None)
    tables, axes, names = Tables(), rulers(across, up), alt.Scale(domain=sorted(lines))
    base = tables.chart(dot | {"y": dot["value"]} for dot in dots.valued).encode(
        **axes, color=alt.Color("name:N", title=None, scale=names)
    )
    marks = base.mark_point(filled=True, size=55, opacity=1).encode(
        shape=alt.Shape("name:N", title=None, scale=names),
        tooltip=tooltips(name="model", x="degree", y=color, count="seeds"),
    )
    stopped = crosses(tables, (dot | {"y": up.place(None)} for dot in dots.stopped))
    body = alt.layer(
        base.mark_line(strokeWidth=1.5),
        marks,
        *strips(tables, across, up, axes),
        stopped.encode(**axes, tooltip=tooltips(name="model", note="status", count="seeds")),
    ).properties(width=440, height=PANEL)
    notes = [f"{', '.join(common)}."] * bool(common)
    if counts := [dot["count"] for dot in dots.valued]:
        fewest = f"{min(counts)} to " * (min(counts) < max(counts))
        notes.append(f"A dot is the mean over {fewest}{counted(max(counts), 'seed')}.")
    notes += [f"Model graphs without a value: {', '.join(dots.reasons())}."] if dots.left_out else []
    return Figure(f"{capitalised(in_words(sample, color))} by average degree", body, tables, notes, 540)


def _lines_by_degree(sample: Sample) -> tuple[dict[str, list[list[Row]]], list[str]]:
    """Return the configurations of each line, named by what sets it apart, and the settings that all share."""
    series = defaultdict(list)
    for seeds in sample.configurations():
        if seeds[0]["target_degree"] is not None:
            series[configuration_name(seeds[0] | {"target_degree": None})].append(seeds)
    lines = {name: points for name, points in series.items() if len(points) >= _FEWEST_DEGREES}
    if not lines:
        raise NoData(f"No model was generated at {_FEWEST_DEGREES} or more degrees.", _DEGREE_SCALING)
    common = [part for part in next(iter(lines)).split(", ") if all(part in name.split(", ") for name in lines)]
    short = {name: ", ".join(part for part in name.split(", ") if part not in common) or name for name in lines}
    return {short[name]: points for name, points in lines.items()}, common


FIGURES = [
    NamedFigure("model-parameters", "Where each β and T lies on the map", model_parameters, ON_THE_MAP),
    NamedFigure("torus-square", "iFUB on the torus and on the square", torus_against_square, ON_THE_MAP),
    NamedFigure("coloring-degree-20", "Colouring at degree 10 and 20", at_degree_20, ON_THE_MAP),
    NamedFigure("coloring-by-degree", "Colouring against the average degree", by_degree, ("models",)),
]
