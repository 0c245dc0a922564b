"""The three ways to look at the first screen: by value, by residual and by winner."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from extval_db import Rows
from extval_db.catalog.questions.snapshot import Snapshot

from ..state.cells import cells_of, compared_cells, worst
from ..state.inquiry import Answer, Inquiry
from ..state.live_catalog import LiveCatalog
from ..text import count_of
from ..widgets.verdict import predictor_title
from .colorings import Coloring, Shades, Winners
from .colors import MOST_CATEGORIES


@dataclass(frozen=True)
class Seen:
    """`columns` are added to the table. A `headline` takes the place of the verdict."""

    coloring: Coloring
    grid_column: str
    columns: dict[str, Sequence[Any]] = field(default_factory=dict)
    headline: tuple[str, ...] = ()
    problem: str = ""


class Lens(Protocol):
    def look(self, snapshot: Snapshot, live: LiveCatalog, inquiry: Inquiry, chosen: list[int]) -> Seen:
        """Return what is known now. `inquiry` fetches the rest."""

    def save(self, live: LiveCatalog, where: str | None, path: Path) -> None:
        """Write the same as a chart."""


class Values:
    def look(self, snapshot: Snapshot, live: LiveCatalog, inquiry: Inquiry, chosen: list[int]) -> Seen:
        return Seen(Shades.of_column(snapshot, live.choices.metric), live.choices.metric)

    def save(self, live: LiveCatalog, where: str | None, path: Path) -> None:
        live.catalog.plot(live.choices.metric, path, where=where, axes=live.choices.axes, models=live.choices.models)


class Residuals:
    def look(self, snapshot: Snapshot, live: LiveCatalog, inquiry: Inquiry, chosen: list[int]) -> Seen:
        choices, metric = live.choices, snapshot.metric_of(live.choices.metric)
        if metric is None:
            answer: Answer | None = Answer(problem=f"{choices.metric} is no metric, so no value is expected of it.")
        else:
            answer = inquiry.ask(
                live.catalog.residuals, metric.name, against=choices.predictor, at_size=True, **choices.study
            )
        name, rows = metric.name if metric else choices.metric, list(answer.rows) if answer else []
        against = f" against {predictor_title(rows[0]['predictor'])}" if rows else ": none" if answer else " …"
        compared = {row["name"]: compared_cells(row, worst(snapshot, name)) for row in rows}
        columns: dict[str, Sequence[Any]] = {} if name == choices.metric else {name: cells_of(snapshot)[name]}
        for part in ("expected", "residual"):
            columns[part] = [compared[one][part] if one in compared else None for one in snapshot.columns["name"]]
        coloring = Shades.of_residuals(snapshot, f"residual{against}", name, rows)
        return Seen(coloring, choices.metric, columns, problem=answer.problem if answer else "")

    def save(self, live: LiveCatalog, where: str | None, path: Path) -> None:
        choices = live.choices
        live.catalog.plot(choices.metric, path, where=where, residual=True, against=choices.against, **choices.study)


@dataclass(frozen=True)
class Winner:
    names: tuple[str, ...]

    def look(self, snapshot: Snapshot, live: LiveCatalog, inquiry: Inquiry, chosen: list[int]) -> Seen:
        if len(self.names) > MOST_CATEGORIES:
            problem = f"The map has colours for {MOST_CATEGORIES} measures. C compares any number."
            answer: Answer | None = Answer(problem=problem)
        else:
            answer = inquiry.ask(live.catalog.winners, *self.names)
        rows = answer.rows if answer else Rows((), [])
        outcomes = {row["name"]: row["winner"] or row["outcome"] for row in rows}
        winners = [outcomes.get(name) for name in snapshot.columns["name"]]
        cells = cells_of(snapshot)
        columns = {"winner": winners} | {name: cells[name] for name in self.names if name in cells}
        subject = "Highest wins" if all(worst(snapshot, name) < 0 for name in self.names) else "Lowest wins"
        studied = Counter(winners[at] for at in chosen if snapshot.columns["in_study"][at] and winners[at])
        tally = " · ".join(f"{outcome} {count:,}" for outcome, count in studied.most_common())
        said = f"{count_of(studied.total(), 'network')}: {tally}" if studied else "no real network here has all values"
        advice = "C shows the ratios with their intervals, the profile, and whether the models agree."
        headline = (subject, f"{said} · C compares" if answer else "comparing…", advice)
        return Seen(
            Winners(snapshot, self.names, rows), self.names[0], columns, headline, answer.problem if answer else ""
        )

    def save(self, live: LiveCatalog, where: str | None, path: Path) -> None:
        live.catalog.compare(*self.names, where=where, models=live.choices.models, plot=path)
