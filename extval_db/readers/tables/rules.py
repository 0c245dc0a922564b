"""An ordered list of rules. A rule is a function, its docstring is its reason, and its example runs as a test."""

from collections.abc import Callable
from typing import Generic, NamedTuple, ParamSpec, TypeVar

Given = ParamSpec("Given")
Answer = TypeVar("Answer")


class Example(NamedTuple):
    text: str  # a file, with " / " between its lines; a line with $u and $v stands for the edges of a sample graph
    gives: str  # the edges, such as "a-b b-c", if they are not those of the sample graph
    refused: str  # or a part of the refusal


class Rules(Generic[Given, Answer]):
    """Rules apply in the order in which they are written. Each answers, refuses, or returns None to pass."""

    def __init__(self) -> None:
        self.examples: dict[Callable[Given, Answer | None], Example] = {}

    def add(self, example: str, gives: str = "", refused: str = "") -> Callable[[Callable[Given, Answer | None]], None]:
        return lambda rule: self.examples.update({rule: Example(example, gives, refused)})

    def first_answer(self, *args: Given.args, **kwargs: Given.kwargs) -> Answer | None:
        answers = (rule(*args, **kwargs) for rule in self.examples)
        return next((answer for answer in answers if answer is not None), None)
