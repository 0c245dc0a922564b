"""The dialogs that change what all screens look at: the metric, the axes, the models and the predictor."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from textual.app import App

from extval_db.catalog.questions.browsing import equals
from extval_db.catalog.questions.snapshot import Snapshot
from extval_db.map import PAPER_MAP
from extval_db.measures.spec import Metric

from ..state.live_catalog import LiveCatalog
from ..text import capitalised, count_of
from .prompts import Choice

_DEFAULT_MODELS = "the paper's models"


def metric_meanings(snapshot: Snapshot) -> dict[str, str]:
    return {name: _meaning(metric) for name, metric in snapshot.declared.items()}


def _meaning(metric: Metric) -> str:
    """An own measure without a meaning has its name in that place, which the list shows already."""
    measure, _, key = metric.meaning.partition(": ")
    is_only_a_name = metric.name == (f"{measure}_{key}" if key else measure)
    title = "" if metric.title == metric.name else capitalised(metric.title)
    return ". ".join(filter(None, [title, "" if is_only_a_name else metric.meaning]))


def column_meanings(snapshot: Snapshot, first: list[str]) -> dict[str, str]:
    """Return what each numeric column means, with those of `first` first, and last those that no real network has."""
    names = [name for name in [*first, *snapshot.numeric] if name in snapshot.numeric]
    real = [at for at, kind in enumerate(snapshot.columns["kind"]) if kind == "real"]
    names.sort(key=lambda name: all(snapshot.columns[name][at] is None for at in real))
    metrics = metric_meanings(snapshot)
    return {name: metrics.get(name) or snapshot.meanings[name] for name in names}


def _choose_among(app: App[Any], live: LiveCatalog, title: str, meanings: dict[str, str]) -> None:
    dialog = Choice(title, meanings, current=live.choices.metric)
    app.push_screen(dialog, lambda name: live.choose(metric=name) if name else None)


def _colour(app: App[Any], live: LiveCatalog, snapshot: Snapshot) -> None:
    _choose_among(app, live, "Colour by", column_meanings(snapshot, list(snapshot.declared)))


def _metric(app: App[Any], live: LiveCatalog, snapshot: Snapshot) -> None:
    _choose_among(app, live, "Metric", metric_meanings(snapshot))


def _axes(app: App[Any], live: LiveCatalog, snapshot: Snapshot) -> None:
    usual = [*PAPER_MAP.columns, "assortativity", "clustering", "avg_degree", "avg_distance", "n", "m"]
    meanings, (across, up) = column_meanings(snapshot, usual), live.map.columns

    def choose_up(first: str | None) -> None:
        if first:
            others = {name: meaning for name, meaning in meanings.items() if name != first}
            dialog = Choice(f"Axes: {first} across, and up?", others, current=across if first == up else up)
            app.push_screen(dialog, lambda second: live.choose_axes((first, second)) if second else None)

    app.push_screen(Choice("Axes: across?", meanings, current=across), choose_up)


def _models(app: App[Any], live: LiveCatalog, snapshot: Snapshot) -> None:
    kinds, current = snapshot.columns["kind"], live.choices.models
    counts = Counter(
        name for name, kind in zip(snapshot.columns["model"], kinds, strict=True) if name and kind == "model"
    )
    conditions: dict[str, str | None] = {_DEFAULT_MODELS: None} | {
        name: equals("model", name) for name in sorted(counts)
    }
    meanings = {_DEFAULT_MODELS: "Erdős–Rényi, Chung–Lu and GIRG"} | {
        name: count_of(counts[name], "graph") for name in sorted(counts)
    }
    if current and current not in conditions.values():
        conditions[current], meanings[current] = current, "The condition that was given at the start"
    chosen = next(name for name, condition in conditions.items() if condition == current)
    dialog = Choice("The grid is made of", meanings, current=chosen)
    app.push_screen(dialog, lambda name: live.choose(models=conditions[name]) if name else None)


def _predictor(app: App[Any], live: LiveCatalog, snapshot: Snapshot) -> None:
    options: dict[str, tuple[str, str, str | None]] = {
        "grid": ("The five nearest dots of the grid", "grid", None),
        "twin": ("Each network's own twins, of the variant that is scored", "twin", None),
        "real": ("Unrelated real networks nearby on the map", "real", None),
        "size": ("What n and m alone lead one to expect", "size", None),
    }
    if len(counts := Counter(snapshot.twins.column("variant"))) > 1:
        options |= {f"twin: {name}": (count_of(count, "twin"), "twin", name) for name, count in counts.items()}

    def chosen(name: str | None) -> None:
        if name:
            _, against, variant = options[name]
            live.choose(against=against, variant=variant if against == "twin" else live.choices.variant)

    meanings = {name: meaning for name, (meaning, *_) in options.items()}
    app.push_screen(Choice("Expected values come from", meanings, current=live.choices.against), chosen)


def choose_contestants(app: App[Any], live: LiveCatalog, then: Callable[[tuple[str, ...]], None]) -> None:
    if (snapshot := live.snapshot) is None:
        return

    def chosen(names: list[str] | None) -> None:
        if names:
            live.contestants = tuple(names)
            then(live.contestants)

    costs = [metric.column for metric in snapshot.declared.values()]
    columns = column_meanings(snapshot, [*live.contestants, *reversed(costs)])  # users' own come last in the catalog
    meanings = {name: text for name, text in columns.items() if name in costs or name not in snapshot.declared}
    meanings |= {label: f"The version that first ran on {day}" for label, day in live.versions.items()}
    ticked = [name for name in live.contestants if name in meanings]
    app.push_screen(Choice("Which of these wins?", meanings, ticked=ticked), chosen)


DIALOGS: dict[str, Callable[[App[Any], LiveCatalog, Snapshot], None]] = {
    "colour": _colour,
    "metric": _metric,
    "axes": _axes,
    "models": _models,
    "predictor": _predictor,
}
