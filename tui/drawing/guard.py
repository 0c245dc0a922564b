"""Rich draws on the UI's own thread, where an exception would end the UI, and with it the running commands."""

from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult

from ..state.background import failure_in_words
from ..text import paragraph


@dataclass(frozen=True)
class Guarded:
    """Shows a message in place of content that fails."""

    content: RenderableType

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        try:
            return list(console.render(self.content, options))
        except Exception as error:
            return [paragraph(f"It cannot be drawn. {failure_in_words(error)}")]
