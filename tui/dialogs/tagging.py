"""Edit a network's tags."""

from ..screens.page import Page
from ..state.background import Background
from ..text import shown
from .prompts import Prompt


def edit_tags(page: Page, name: str) -> None:
    snapshot = page.live.snapshot
    if snapshot is None or name not in snapshot.positions:
        return
    present = snapshot.columns["tags"][snapshot.positions[name]]

    def save(text: str) -> None:
        # A present tag may hold a comma itself.
        changes = [text.strip()] if text.strip().removeprefix("-") in present else text.split(",")
        changes = [change.strip() for change in changes if change.strip()]
        if added := [change for change in changes if not change.startswith("-")]:
            page.catalog.tag(added, name)
        if removed := [change[1:] for change in changes if change.startswith("-")]:
            page.catalog.tag(removed, name, remove=True)

    def start(text: str | None) -> None:
        if text:
            Background(page.app, page.complain).submit(lambda _: save(text), lambda _: page.live.reload())

    advice = f"Tags now: {shown(present) or 'none'}\nType tags to add, with commas between them; -TAG removes one."
    page.app.push_screen(Prompt(f"Tag {name}", advice), start)
