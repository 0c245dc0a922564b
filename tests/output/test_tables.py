import csv
import io
import json

import pytest
from rich.cells import cell_len

from extval_db import Rows, UsageError, format_rows, save_rows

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


@pytest.mark.parametrize("width", [1, 10, 25, 40, 79])
@pytest.mark.parametrize("count", [1, 3])
def test_no_line_is_wider_than_the_terminal(width, count):
    rows = Rows(("name", "n", "source", "message"), [("x" * 50, 123456, "/long" * 20 + "/a.txt", "word " * 30)] * count)
    assert max(map(cell_len, format_rows(rows, width=width).splitlines())) <= width


def test_only_long_text_gives_way():
    rows = Rows(("name", "source", "m"), [("oak", "/long" * 20 + "/oak.txt", 123456789)] * 2)
    assert format_rows(rows, width=40).splitlines()[2] == "oak   …long/long/long/oak.txt  123456789"


@pytest.mark.parametrize("name", ["a\r=1+1", "a\r\n@b", "a\n-1", "a\r"])
def test_a_line_break_in_a_name_stays_in_its_cell(name):
    text = format_rows(Rows(("name", "n"), [(name, 1)]), "csv")
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["name", "n"], [name, "1"]]


@pytest.mark.parametrize("name", ["\r=1+1", "\n=1+1", " \t@x", "\xa0+1"])
def test_white_space_hides_no_formula(name):
    text = format_rows(Rows(("name",), [(name,)]), "csv")
    assert list(csv.reader(io.StringIO(text, newline="")))[1] == [f"'{name}"]


def test_a_notebook_gets_a_table_of_text():
    page = ROWS._repr_html_()
    assert page.count("<tr>") == len(ROWS) + 1
    assert "<td>&lt;/script&gt;</td><td>-0.5</td>" in page
    assert "The first 60 of 1,000 rows" in Rows(("n",), [(n,) for n in range(1000)])._repr_html_()


@pytest.mark.parametrize(
    "call",
    [lambda: format_rows([{"n": 1}]), lambda: format_rows(ROWS, 3), lambda: save_rows(ROWS, 3), lambda: ROWS["name"]],
)
def test_wrong_types_are_usage_errors(call):
    with pytest.raises(UsageError):
        call()
