"""Figures on the model graphs alone."""

from collections import defaultdict
from statistics import fmean

from extval_db.plots.dots import Dots, model_dots
from extval_db.plots.figure import BLUE, FAINT, GREEN, INK, ORANGE, PANEL, RUN, Figure, NoData, Remedy, Tables, tooltips
from extval_db.plots.figures.maps import Panel, map_axes, map_figure
from extval_db.plots.population import GENERATE, MODEL_NAMES, Sample, configuration_name, configurations
from extval_db.plots.quantities import Quantity, column_quantity
from extval_db.plots.registry import NamedFigure
from extval_db.rows import Row
from extval_db.support.progress import counted

_DEGREE_20 = Remedy("generate_preset paper-degree-20", "run")
_DEGREE_SCALING = Remedy("generate_preset paper-degree-scaling", "run")
_FEWEST_DEGREES = 3


def model_parameters(sample: Sample) -> Figure:
    import altair as alt

    grid = sample.grid()
    dots: list[Row] = []
    for seeds in grid.configurations:
        if placed := [row for row in seeds if row["heterogeneity"] is not None and row["locality"] is not None]:
            first = placed[0]
            dots.append(
                {"name": configuration_name(first), "model": MODEL_NAMES.get(first["model"], first["model"])}
                | {"x": fmean(row["heterogeneity"] for row in placed), "y": fmean(row["locality"] for row in placed)}
                | {"beta": first["beta"], "temperature": first["temperature"], "count": len(placed)}
                | {"family": f"{first['target_n']} {first['dimension']}", "n": first["target_n"]}
            )
    if not dots:
        raise NoData("No model graph is on the map.", RUN if grid.configurations else GENERATE)
    tables = Tables()
    axes = map_axes((min(dot["x"] for dot in dots) - 0.22, max(dot["x"] for dot in dots) + 0.25))
    girgs = [dot for dot in dots if dot["temperature"] is not None]
    lines = tables.chart(girgs).mark_line(color=FAINT, strokeWidth=1).encode(**axes)
    # Of several grids, the largest is labelled.
    families = _grouped(girgs, "family").values()
    labelled = max(families, key=len, default=[dot for dot in dots if dot["beta"] is not None])
    tops = [max(group, key=lambda dot: dot["y"]) for group in _grouped(labelled, "beta").values()]
    ends = [min(group, key=lambda dot: dot["x"]) for group in _grouped(labelled, "temperature").values()]
    names = list(MODEL_NAMES.values())
    body = alt.layer(
        lines.encode(detail=["family:N", "beta:N"], order="temperature:Q"),
        lines.encode(detail=["family:N", "temperature:N"], order="beta:Q"),
        tables.chart(dots)
        .mark_point(filled=True, size=60, opacity=1)
        .encode(
            **axes,
            color=alt.Color("model:N", title=None, scale=alt.Scale(domain=names, range=[BLUE, ORANGE, GREEN])),
            shape=alt.Shape(
                "model:N", title=None, scale=alt.Scale(domain=names, range=["circle", "triangle-up", "square"])
            ),
            tooltip=tooltips(name="name", x="heterogeneity", y="locality", count="seeds"),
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


def torus_against_square(sample: Sample, color: str = "ifub_4sweep_exponent", *, extreme: bool = False) -> Figure:
    quantity, panels, notes = column_quantity(sample, color), [], []
    for space in ("torus", "square"):
        grid = sample.grid(space)
        if not any(seeds[0]["ground_space"] == space for seeds in grid.configurations):
            raise NoData(f"There are no GIRGs on the {space} to compare.", GENERATE)
        dots = _computed(model_dots(grid.configurations, quantity, extreme=extreme), quantity)
        panels.append(Panel(space.capitalize(), dots, GENERATE, "seeds"))
        notes += dots.account(f"Model graphs on the {space}") + grid.notes
    return map_figure(quantity, panels, list(dict.fromkeys(notes)), tight=True)


def at_degree_20(sample: Sample, color: str = "coloring_exponent", *, extreme: bool = False) -> Figure:
    quantity, panels, notes = column_quantity(sample, color), [], []
    for degree, command in ((10, GENERATE), (20, _DEGREE_20)):
        grid = sample.grid(quantity.ground_space, degree, strict=True)
        dots = model_dots(grid.configurations, quantity, extreme=extreme)
        if degree == 20:
            if not grid.configurations:
                raise NoData("There are no model graphs of degree 20.", command)
            _computed(dots, quantity)
        panels.append(Panel(f"Average degree {degree}", dots, command, "seeds"))
        notes += dots.account(f"Model graphs of degree {degree}") + grid.notes
    return map_figure(quantity, panels, list(dict.fromkeys(notes)), tight=True)


def _computed(dots: Dots, quantity: Quantity) -> Dots:
    if not dots:
        cause = " ".join([f"No model graph on the map has a value of {quantity.name}.", *dots.account("Model graphs")])
        raise NoData(cause, RUN)
    return dots


def by_degree(sample: Sample, color: str = "coloring_exponent") -> Figure:
    """Return a line for each model that was generated at several degrees."""
    import altair as alt

    quantity, series = column_quantity(sample, color), defaultdict(list)
    for seeds in configurations(sample.models):
        series[configuration_name(seeds[0] | {"target_degree": None})].append(seeds)
    lines = {name: points for name, points in series.items() if len(points) >= _FEWEST_DEGREES}
    if not lines:
        raise NoData(f"No model was generated at {_FEWEST_DEGREES} or more degrees.", _DEGREE_SCALING)
    common = [part for part in next(iter(lines)).split(", ") if all(part in name.split(", ") for name in lines)]
    dots, account = [], Dots()
    for name, points in lines.items():
        label = ", ".join(part for part in name.split(", ") if part not in common) or name
        for seeds in points:
            readings = [quantity.read(row) for row in seeds]
            account.left_out.update(reading for reading in readings if isinstance(reading, str))
            if values := [reading for reading in readings if not isinstance(reading, str)]:
                dots.append(
                    {"name": label, "x": seeds[0]["target_degree"], "y": quantity.mean(values), "count": len(values)}
                )
    if not dots:
        raise NoData(f"The models of several degrees have no value of {quantity.name}.", RUN)
    tables, names = Tables(), alt.Scale(domain=sorted({dot["name"] for dot in dots}))
    base = tables.chart(dots).encode(
        x=alt.X("x:Q", title="average degree", scale=alt.Scale(zero=False, nice=False, padding=12)),
        y=alt.Y("y:Q", title=quantity.name, scale=alt.Scale(type=quantity.scale, padding=8, nice=False)),
        color=alt.Color("name:N", title=None, scale=names),
    )
    points = base.mark_point(filled=True, size=55, opacity=1).encode(
        shape=alt.Shape("name:N", title=None, scale=names),
        tooltip=tooltips(name="model", x="degree", y=quantity.name, count="seeds"),
    )
    body = alt.layer(base.mark_line(strokeWidth=1.5), points).properties(width=440, height=PANEL)
    counts = [dot["count"] for dot in dots]
    seeds_used = f"{min(counts)} to " * (min(counts) < max(counts)) + counted(max(counts), "seed")
    notes = [f"{', '.join(common)}."] * bool(common) + [f"A dot is the mean over {seeds_used}."]
    notes += [note.replace(" (×)", "").replace("a colour", "a value") for note in account.account("Model graphs")]
    return Figure(f"{quantity.name} by average degree", body, tables, notes, 540)


FIGURES = [
    NamedFigure("model-parameters", "Where each β and T lies on the map", model_parameters),
    NamedFigure("torus-square", "iFUB on the torus and on the square", torus_against_square),
    NamedFigure("coloring-degree-20", "Colouring at degree 10 and 20", at_degree_20),
    NamedFigure("coloring-by-degree", "Colouring against the average degree", by_degree),
]
