"""The help page. Its keys come from the bindings themselves, so it cannot fall behind."""

from collections.abc import Iterable

from rich.table import Table as RichTable
from rich.text import Text
from textual.binding import Binding
from textual.dom import DOMNode
from textual.widget import Widget
from textual.widgets import Static

from ..dialogs.command_line import CommandLine
from ..dialogs.prompts import Dialog
from ..map.colorings import DOT, ERROR, MIXED, NO_VALUE, PARTLY_STOPPED, STOPPED, TIE
from ..map.view import LEFT_OUT, OTHER_MODEL
from ..widgets.editor import Editor
from ..widgets.table import MARK, Table
from .command_output import CommandOutput
from .comparing import Comparing
from .detail import Detail
from .jobs import Jobs
from .ladder import Ladder
from .outliers import Outliers
from .overview import Overview
from .page import Scroller
from .sql_pane import SqlPane

_MOUSE = [
    ("click the map", "Select the nearest network"),
    ("drag on the map", "Filter to that area"),
    ("click a header", "Sort by that column, up and then down"),
    ("double-click", "Open the network"),
]
_SIGNS = [
    (DOT, "The mean value of the graphs in this cell"),
    (f"{STOPPED} {PARTLY_STOPPED}", "All, or some, of its jobs hit their time or memory limit"),
    (f"{ERROR} {NO_VALUE}", "The job failed; there is no value yet, or it is undefined"),
    (OTHER_MODEL, "A model that is not in the grid; M makes it the grid"),
    (LEFT_OUT, "Left out by the filter, or a model graph that is not in the grid"),
    ("◀ ▶ ▲ ▼", "It lies beyond the axes"),
    (f"{TIE} {MIXED}", "A tie; several winners, with the colour of the most frequent"),
]


class Help(Dialog[None]):
    BINDINGS = [Binding("question_mark,q,f1", "close")]

    def __init__(self) -> None:
        super().__init__("Keys", "↑↓ scroll · esc closes")

    def compose_body(self) -> Iterable[Widget]:
        sections = {
            "Map and table": self._keys(Overview),
            "Any table": [*self._keys(Table), (f"{MARK}name", "It arrived since your last visit")],
            "Mouse": _MOUSE,
            "Signs on the map": _SIGNS,
            "A network's detail": self._keys(Detail),
            "Verdict and outliers": self._keys(Outliers),
            "The ladder": self._keys(Ladder),
            "Compare": self._keys(Comparing),
            "Jobs": self._keys(Jobs),
            "The command line": self._keys(CommandLine),
            "A command's output": self._keys(CommandOutput),
            "SQL": self._keys(Editor) + self._keys(SqlPane),
            "Everywhere": self._keys(type(self.app)),
        }
        table = RichTable.grid(padding=(0, 2))
        for title, keys in sections.items():
            table.add_row("", Text("\n" * bool(table.rows) + title, "bold"))
            for key, meaning in keys:
                table.add_row(Text(key, "bold", justify="right"), Text(meaning))
        yield Scroller(Static(table))

    def _keys(self, owner: type[DOMNode]) -> list[tuple[str, str]]:
        keys: dict[str, list[str]] = {}
        for binding in Binding.make_bindings(owner.BINDINGS):
            if binding.tooltip:
                keys.setdefault(binding.tooltip, []).append(self.app.get_key_display(binding))
        return [(" ".join(names), meaning) for meaning, names in keys.items()]
