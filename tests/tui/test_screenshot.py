import asyncio
import re
from xml.etree import ElementTree

from scripts.screenshot import TARGET, screenshot


def words(svg):
    return set(" ".join(ElementTree.fromstring(svg).itertext()).split())


def test_the_picture_shows_the_screen_and_needs_no_download(planted, headline):
    drawn, committed = asyncio.run(screenshot(planted)), TARGET.read_text(encoding="utf-8")
    assert {"wheel", "heterogeneity", "Grid", "grid:"} <= words(drawn)
    assert {"roads-minnesota", "heterogeneity", "Grid", "grid:"} <= words(committed)
    for svg in (drawn, committed):
        assert re.findall(r"\w+://[^\"\s]*", svg) == ["http://www.w3.org/2000/svg"]
    assert str(planted.path.parent) not in drawn
