"""Keys that arrive together, as they do over a slow connection, must mean what they would mean one by one."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable

from textual.app import App
from textual.dom import DOMNode
from textual.events import Event

_CHECK_SECONDS = 0.01


class TypeAhead:
    """Holds each key back until the one before it has had its effect.

    Textual sends a whole burst to the widget that has the focus at first, so the letters of `/mesh` would be taken as
    commands, and Enter would run a query before its text is there.
    """

    def __init__(self, app: App[None], deliver: Callable[[Event], Awaitable[None]]) -> None:
        self._app, self._deliver = app, deliver
        self.waiting: asyncio.Queue[Event] = asyncio.Queue()

    async def serve(self) -> None:
        while True:
            event = await self.waiting.get()
            path = self._path()
            await self._deliver(event)
            await _flush(path)
            while path != (path := self._path()):  # a new screen, or a new focus
                await _flush(path)
            self.waiting.task_done()

    def _path(self) -> list[DOMNode]:
        """Return the nodes that a key passes, in its order."""
        return list((self._app.focused or self._app.screen).ancestors_with_self) if self._app.screen_stack else []


async def _flush(nodes: list[DOMNode]) -> None:
    """Wait until each node has handled the messages that it has now."""
    for node in nodes:
        reached = asyncio.Event()
        if node.call_later(reached.set):
            while node.is_attached and not reached.is_set():  # a widget that closes never answers
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(_CHECK_SECONDS):
                        await reached.wait()
