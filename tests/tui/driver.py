"""Drive the app as a user does, and read what is on the screen. Everything waits for a condition, never for a time."""

import asyncio
import contextlib
import functools
import time

from extval_db.tui.app import Browser
from extval_db.tui.map.view import MapView
from extval_db.tui.state.background import wait_for_analyses
from extval_db.tui.state.choices import Choices
from extval_db.tui.widgets.table import Table
from textual import events
from textual.keys import _character_to_key

PATIENCE_SECONDS = 60


def pilot_test(test):
    @functools.wraps(test)
    def run(*args, **fixtures):
        asyncio.run(test(*args, **fixtures))
        wait_for_analyses()

    return run


@contextlib.asynccontextmanager
async def browsing(catalog, size=(120, 40), first="networks", metric="louvain_iterations", **options):
    choices = Choices(metric, options.pop("axes", None), options.pop("models", None))
    app = Browser(catalog, choices, **options)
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
        """That of the page in front, which may lie under a dialog."""
        return [table for screen in self.app.screen_stack for table in screen.query(Table)][-1]

    @property
    def names(self):
        return [row["name"] for row in self.table.rows()]

    @property
    def selected(self):
        return self.table.value("name")

    def marked(self, attribute):
        """Return the text of the screen in front that is, for example, underlined."""
        segments = [segment for strip in self.strips for segment in strip if segment.style and not segment.control]
        return "".join(segment.text for segment in segments if getattr(segment.style, attribute)).strip()

    async def until(self, condition, patience=1):
        started = time.monotonic()
        while not condition():
            waited = time.monotonic() - started
            assert waited < patience * PATIENCE_SECONDS, "\n".join(["The screen never came to this:", *self.lines])
            await asyncio.sleep(min(0.03 + waited / 3, 1))  # reading the screen takes time from the app

    async def sees(self, *texts):
        await self.until(lambda: all(text in self.text for text in texts))

    async def press(self, *keys):
        """Send the keys in one burst, as a slow connection does, and wait until they have been handled."""
        for key in keys:
            self.app.post_message(events.Key(_character_to_key(key), key) if len(key) == 1 else events.Key(key, None))
        received = asyncio.Event()
        self.app.call_later(received.set)
        async with asyncio.timeout(PATIENCE_SECONDS):
            await received.wait()
            await self.app.type_ahead.waiting.join()

    async def enter(self, text):
        """Paste text, which is quicker than a key for each character, and press Enter."""
        self.app.post_message(events.Paste(text))
        await self.press("enter")

    @property
    def in_editor(self):
        return hasattr(self.app.focused, "document")

    def spot(self, heterogeneity, locality):
        """Return the screen position of a point on the first map, going by the axes as they are drawn."""
        top, lines = self.app.screen.query_one(MapView).content_region.y + 1, self.lines
        [bottom] = [y - 1 for y, line in enumerate(lines) if "└" in line]
        left, width = lines[bottom + 1].index("└") + 1, lines[bottom + 1].split("└")[1].rindex("┬")
        return left + round((heterogeneity + 1) / 2.5 * width), bottom - round(locality * (bottom - top))

    def sign_at(self, heterogeneity, locality):
        x, y = self.spot(heterogeneity, locality)
        return self.lines[y][x]

    def background_at(self, heterogeneity, locality):
        return self.app.screen.get_style_at(*self.spot(heterogeneity, locality)).bgcolor.triplet

    def color_at(self, heterogeneity, locality):
        return self.app.screen.get_style_at(*self.spot(heterogeneity, locality)).color.name
