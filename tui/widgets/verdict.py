"""The rows of `validity` for one metric: in a line or a few, and in full."""

import re
import textwrap
from collections.abc import Mapping
from typing import Any

from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text
from textual.widget import Widget

from extval_db.catalog.questions.snapshot import Snapshot

from ..state.inquiry import Answer
from ..text import capitalised, fitted, paragraph, shown

Row = Mapping[str, Any]
_PREDICTORS = {"grid": "the grid", "twin": "twins", "real": "real neighbours", "size": "size alone"}
_MODELS = ("twin", "grid")
_SIDE_BY_SIDE_FROM = 136


def title_of(snapshot: Snapshot, column: str) -> str:
    """Name a column's metric in words, as within a sentence."""
    metric = snapshot.metric_of(column)
    return (metric.title or metric.name) if metric else column


def predictor_title(name: str) -> str:
    return _PREDICTORS.get(name, name)


def verdicts(answer: Answer) -> str:
    """Return what each kind of model is worth, the best first."""
    rows = sorted((row for row in answer.rows if row["predictor"] in _MODELS), key=lambda row: not row["best"])
    said = [f"{row['predictor']}: {row['verdict']}" for row in rows]
    if len({row["verdict"] for row in rows}) == 1 and not rows[0]["best"]:  # it is no judgement of a model
        said = [rows[0]["verdict"]]
    if rows and rows[0]["crashed"]:
        said.append(f"{rows[0]['crashed']:,} real crashed")
    if rows and rows[0]["censored"]:
        said.append(f"{rows[0]['censored']:,} real over a limit")
    return " · ".join(said)


def finding(answer: Answer) -> str:
    return " ".join(row["finding"] for row in answer.rows if row["finding"])


class Headline(Widget):
    """A subject and what is said of it. Whole sentences follow, as many as there is room for."""

    def __init__(self) -> None:
        super().__init__()
        self._parts = ("", "", "")

    def show(self, subject: str, said: str, sentences: str = "") -> None:
        if (parts := (shown(subject), shown(" ".join(said.split())), shown(sentences))) != self._parts:
            self._parts = parts
            self.refresh()

    def render(self) -> Text:
        (subject, said, sentences), (width, height) = self._parts, self.size
        while len(subject + said) + 2 > width and said.count(" · ") > 1:
            said = said.rpartition(" · ")[0]
        subject = fitted(subject, max(width - len(said) - 2, min(len(subject), 20))).rstrip()
        first = Text.assemble((subject, "bold"), "  ", fitted(said, width - len(subject) - 2))
        return Text("\n").join([first, *map(Text, _leading(sentences, max(width, 1), height - 1))])


def _leading(text: str, width: int, height: int) -> list[str]:
    sentences = re.split(r"(?<=\.) (?=[A-Z0-9])", text)
    for count in range(len(sentences), 0, -1):
        lines = textwrap.wrap(" ".join(sentences[:count]) + " (o shows the rest.)" * (count < len(sentences)), width)
        if len(lines) <= height:
            return lines
    return []


class FullVerdict:
    """The finding and the scores behind it, side by side where there is room."""

    def __init__(self, answer: Answer) -> None:
        self._answer = answer

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        answer = self._answer
        if answer.problem:
            yield paragraph(answer.problem)
            return
        diagnosed = (row for row in answer.rows if row["diagnosis"])
        diagnoses = [f"Diagnosis of {predictor_title(row['predictor'])}: {row['diagnosis']}." for row in diagnosed]
        words = paragraph(" ".join([finding(answer), *diagnoses]))
        words.append("".join(f" {shown(notice)}" for notice in answer.notices), "italic")
        scores = _score_table(answer)
        if options.max_width >= _SIDE_BY_SIDE_FROM:
            both = Table.grid(padding=(0, 3), expand=True)
            both.add_column(ratio=1)
            both.add_column()
            both.add_row(words, scores)
            yield both
        else:
            yield words
            yield scores


def _score_table(answer: Answer) -> Table:
    from extval_db.analysis.scoring.words import adds_to_size, share_text

    table = Table(box=None, pad_edge=False, padding=(0, 0, 0, 2), header_style="bold")
    table.add_column("predictor", no_wrap=True)
    for heading in ("networks", "spearman", "beyond size", "within ×2"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("verdict")
    for row in answer.rows:
        trend = _two(row["spearman_adjusted"] if adds_to_size(row) else None)
        within = "–" if row["within_2x"] is None else share_text(row["within_2x"])
        cells = [row["predictor"], shown(row["networks"]), _two(row["spearman"]), trend, within, row["verdict"]]
        table.add_row(*map(Text, cells), style="bold" if row["best"] else "")
    return table


def _two(value: float | None) -> str:
    return "–" if value is None else f"{round(value, 2) + 0.0:.2f}"


def heading(snapshot: Snapshot, column: str) -> str:
    """Name a column's metric in words, to begin a line. A name that is code keeps its spelling."""
    title = title_of(snapshot, column)
    return capitalised(title.removeprefix("the ")) if " " in title else title
