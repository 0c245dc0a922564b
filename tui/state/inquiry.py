"""A question to the library that a screen keeps answered, while the user's choices and the catalog change."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from textual.dom import DOMNode

from extval_db import Rows

from .background import Background
from .live_catalog import LiveCatalog
from .notices import Notices

_NO_ROWS = Rows((), [])


@dataclass(frozen=True, eq=False)
class Answer:
    """`notices` are the library's remarks on the rows. With a `problem`, there are no rows.

    `found` holds a result that is not rows.
    """

    rows: Rows = _NO_ROWS
    notices: tuple[str, ...] = ()
    problem: str = ""
    found: Any = None


class Inquiry:
    """A screen asks whenever it draws, and `redraw` is called when there is a new answer.

    `delay` lets questions that follow each other quickly, as while typing, cost only the last.
    """

    def __init__(self, owner: DOMNode, live: LiveCatalog, redraw: Callable[[], object], *, delay: float = 0) -> None:
        self._live, self._redraw, self._delay = live, redraw, delay
        self._background = Background(owner, lambda problem: self._arrived(Answer(problem=problem)), expendable=True)
        self._question: Hashable = None
        self._asked_of: object = None
        self.answer: Answer | None = None

    def ask(self, method: Callable[..., object], *arguments: Hashable, **options: Any) -> Answer | None:
        """Return the answer, or None until it comes. When the catalog changes, the old one serves till then."""
        question = (method, arguments, tuple(options.items()))
        is_new, snapshot, known = question != self._question, self._live.snapshot, self._live.answers
        if not is_new and snapshot is self._asked_of:
            return self.answer
        self._question, self._asked_of = question, snapshot

        def call(_: object) -> Answer:
            with Notices() as notices:
                found = method(*arguments, **options)
            rows = found if isinstance(found, Rows) else _NO_ROWS
            known[question] = answer = Answer(rows, tuple(dict.fromkeys(notices)), found=found)
            return answer

        if (remembered := known.get(question)) is not None:
            self._background.cancel()
            self.answer = remembered
        elif is_new:
            self.answer = None
            self._background.submit(call, self._arrived, delay=self._delay)
        else:
            self._background.follow(call, self._arrived)
        return self.answer

    def drop(self) -> None:
        """Stop asking."""
        self._background.cancel()
        self._question = self.answer = None

    def _arrived(self, answer: Answer) -> None:
        self.answer = answer
        self._redraw()
