"""Drive the app as a user does, and read what is on the screen. Everything waits for a condition, never for a time."""

import asyncio
import contextlib
import functools
import time

from extval_db.tui.app import Browser
from extval_db.tui.map_view import MapView
from extval_db.tui.table import Table
from textual import events

PATIENCE_SECONDS = 10


def pilot_test(test):
    @functools.wraps(test)
    def run(*args, **fixtures):
        asyncio.run(test(*args, **fixtures))

    return run


@contextlib.asynccontextmanager
async def browsing(catalog, size=(120, 40), first="networks", metric="louvain_iterations", **options):
    app = Browser(catalog, metric=metric, **options)
    async with app.run_test(size=size, notifications=True) as pilot:
        user = User(app, pilot)
        await user.sees(first)
        yield user


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def strips(self):
        return self.app.screen._compositor.render_strips()

    @property
    def lines(self):
        return [strip.text for strip in self.strips]

    @property
    def text(self):
        """The screen, with each run of blanks and line breaks as one blank."""
        return " ".join(" ".join(self.lines).split())

    @property
    def table(self):
        return self.app.screen.query_one(Table)

    @property
    def names(self):
        return self.table.rows().column("name")

    @property
    def selected(self):
        return self.table.value("name")

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline, "\n".join(["The screen never came to this:", *self.lines])
            await asyncio.sleep(0.02)

    async def sees(self, *texts):
        await self.until(lambda: all(text in self.text for text in texts))

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def enter(self, text):
        """Paste text, which is quicker than a key for each character, and press Enter."""
        self.app.post_message(events.Paste(text))
        await self.until(lambda: text in getattr(self.app.focused, "text" if self.in_editor else "value", ""))
        await self.press("enter")

    @property
    def in_editor(self):
        return hasattr(self.app.focused, "document")

    def spot(self, heterogeneity, locality):
        """Return the screen position of a point on the first map, going by the axes as they are drawn."""
        top = self.app.screen.query_one(MapView).region.y + 1
        bottom = next(y for y, line in enumerate(self.lines) if "└" in line) - 1
        axis = self.lines[bottom + 1].split("└")[1].rstrip()
        left, width = self.lines[bottom + 1].index("└") + 1, axis.rindex("┬")
        return left + round((heterogeneity + 1) / 2.5 * width), bottom - round(locality * (bottom - top))

    def sign_at(self, heterogeneity, locality):
        x, y = self.spot(heterogeneity, locality)
        return self.lines[y][x]

    def color_at(self, heterogeneity, locality):
        return self.app.screen.get_style_at(*self.spot(heterogeneity, locality)).color.name
