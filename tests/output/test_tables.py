import csv
import io
import json

import pytest
from rich.cells import cell_len

from extval_db import Rows, format_rows

NAMES = ["=1+1", "@x", "a|b", "</script>", "[bold]x", "50%_\\", "bell\x07\x1b[2J", 'say "hi",\nthen']
ROWS = Rows(("name", "value"), [(name, -0.5) for name in NAMES])


def test_csv_has_no_formulas_and_keeps_negative_numbers():
    _, *lines = csv.reader(io.StringIO(format_rows(ROWS, "csv")))
    assert lines == [[name, "-0.5"] for name in ["'=1+1", "'@x", *NAMES[2:]]]


def test_json_is_exact_and_valid():
    assert json.loads(format_rows(ROWS, "json")) == list(ROWS)
    assert json.loads(format_rows(Rows(("x",), [(float("inf"),)]), "json")) == [{"x": "inf"}]


@pytest.mark.parametrize(
    ("format", "parts"),
    [
        ("table", ["[bold]x", r"bell\x07\x1b[2J"]),
        ("markdown", [r"a\|b", "&lt;/script&gt;", r"\[bold\]x"]),
        ("latex", [r"50\%\_\textbackslash{}", "{[}bold{]}x"]),
    ],
)
def test_markup_stays_text(format, parts):
    text = format_rows(ROWS, format)
    assert all(part in text for part in parts)
    assert "\x1b" not in text


def test_a_table_fits_the_terminal_and_says_what_it_left_out():
    rows = Rows(("message", *(f"column{at}" for at in range(12))), [("網 word " * 30, *range(12))] * 2)
    text = format_rows(rows, width=60)
    assert max(map(cell_len, text.splitlines())) <= 60
    assert text.count("word") == 60
    assert "No room for column4" in text
