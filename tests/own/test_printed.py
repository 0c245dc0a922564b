from pathlib import Path

import pytest

from extval_db.catalog.measures.origins import ProgramOrigin
from extval_db.errors import ExtvalError
from extval_db.own.measures.matching import OrderUnknown
from extval_db.own.measures.printed import printed_values
from extval_db.own.models.log_lines import without_log_lines
from extval_db.processes.launcher import Finished

CUT = r"cut: (\d+)"


def read(output, pattern="", errors="", errors_at=0.0, timed=False):
    arrivals = {"output_arrivals": [(0.0, output.count("\n"))], "error_arrivals": [(errors_at, errors.count("\n"))]}
    finished = Finished(0, output, errors, 0.1, None, **arrivals)
    return printed_values(ProgramOrigin(words=["solver"], pattern=pattern, timed=timed), finished, Path("/graph"))


@pytest.mark.parametrize(
    ("output", "value"),
    [
        ("5\n\x1b[1;32m42\x1b[0m\n", 42),
        ("5\n\x1b(B\x1b[m42\x1b[K\n", 42),
        ("10\r20\r42", 42),
        ("10\b\b42\n", 42),
        ("working 10%\r   42  \ndone\n", 42),
        ("5\n−3\n", -3),
        ("5\n1.5D+03\n", 1500),
        ("5\n[1] 42\n", 42),
        pytest.param("42\n" + "a long log\n" * 1000, 42, id="before a long log"),
        pytest.param("7\n" * 5000 + "42", 42, id="after many numbers"),
        ("nan\n42\n[INFO] bye\n[3] threads joined\n", 42),
        ("2\n1 200\n3 400\n", 2),
        ('42\n{"status": "done"}\n', 42),
    ],
)
def test_the_last_number(output, value):
    assert read(output) == {"": value}


@pytest.mark.parametrize(
    "output",
    [
        '{\n  "cut": 12,\n  "sizes": [\n    4,\n    5\n  ]\n}\n',
        '7\n  {\n    "cut": 12,\n    "parts": [\n      {\n"size": 4}\n]\n  }\n',
        'Result: {\n  "cut": 12,\n  "sizes": [\n    5\n  ]\n}\nbye\n',
        '{"cut": 30} {"cut": 12}',
        '{"cut": 30}\n{"cut": \x1b[0;39m12\x1b[0m}\n',
    ],
)
def test_the_last_json_object(output):
    assert read(output) == {"cut": 12}


@pytest.mark.parametrize(
    "last",
    [
        *["nan", "-nan", "NaN", "inf", "-Infinity", "None", "NA", "0,75", "1,234", "1.234.567", "1 234 567", "1_000"],
        *["1'000", "0x1F", "3/4", "12ms", "true", "[4, 5]", "{'cut': 12}", '{"cut": "12"}', '{"cut": 12'],
        *["-nan(ind)", "np.float64(12.5)", "np.float64(nan)", "tensor([12.5])", "Some(3)", "TIMEOUT", "Infeasible."],
    ],
)
def test_an_answer_that_cannot_be_read_is_never_an_earlier_number(last):
    with pytest.raises(ExtvalError) as error:
        read(f"5\n{last}\n")
    assert repr(last) in str(error.value)


def test_a_number_inside_broken_json_is_no_answer():
    with pytest.raises(ExtvalError, match="nan"):
        read('{\n  "cut": nan,\n  "sizes": [\n    5\n  ]\n}\n')


def test_a_program_that_is_only_timed_may_print_anything():
    assert read("0,1,0,1\n[1, 2]\n", timed=True) == {}


@pytest.mark.parametrize(
    ("output", "pattern", "value"),
    [
        ("cut: \x1b[1;32m42\x1b[0m\n", CUT, 42),
        ("cut: 1.06595e+06\n", CUT, 1065950),
        ("cut: 0.75.\n", CUT, 0.75),
        ("cut: 12, time: 3\n", CUT, 12),
        ("cut: 5\rcut: 42\n", rf"^{CUT}$", 42),
        ("1.5e+06 nodes\n", r"(\d+) nodes", 1500000),
        ("cut = 1234\n", r"cut.*(\d+)", 1234),
        ("gain is -7\n", r"gain\D*(\d+)", -7),
        ("run-7\n", r"run\D*(\d+)", 7),
        ("gain -7\n", r"gain -(\d+)", 7),
        ("x,12,345\n", r"^x,(\d+),", 12),
        ("p edge 120 450\n", r"p edge (\d+)", 120),
        ("memory: 512M\n", r"(\d+)M", 512),
        ("cut: nan\ncut: 4\n", CUT, 4),
        ("cut: 4.\n", r"cut: ([\d.]+)", 4),
    ],
)
def test_a_pattern_gives_the_whole_number(output, pattern, value):
    assert read(output, pattern) == {"": value}


def test_a_pattern_may_take_a_number_apart():
    assert read("version 3.14\n", r"(?P<major>\d+)\.(?P<minor>\d+)") == {"major": 3, "minor": 14}


@pytest.mark.parametrize("pattern", [CUT, r"cut: (\S+) edges", r"cut: ([0-9.]+) edges"])
@pytest.mark.parametrize("last", ["nan", "-inf", "0,75", "1,234,567", "1.234.567", "1\u202f234", "1:02.5", "1m2.5s"])
def test_a_pattern_never_passes_over_the_last_answer(last, pattern):
    if "\u202f" in last and r"\S" in pattern:
        pattern = r"cut: (.+) edges"
    with pytest.raises(ExtvalError) as error:
        read(f"cut: 5 edges\ncut: {last} edges\n", pattern)
    assert repr(f"cut: {last} edges") in str(error.value)


@pytest.mark.parametrize("line", ["cut: -3", "cut: 1.2M", "cut: 0x1F", "cut: 1 234 567"])
def test_a_pattern_never_gives_a_part_of_the_answer(line):
    with pytest.raises(ExtvalError, match=line):
        read(f"cut: 5\n{line}\n", CUT)


def test_a_pattern_never_gives_the_seconds_without_their_minutes():
    with pytest.raises(ExtvalError, match="1m2"):
        read("took 1m2.5s\n", r"([\d.]+)s")
    assert read("real 0m2.5s\n", r"0m([\d.]+)s") == {"": 2.5}


@pytest.mark.parametrize(
    ("pattern", "output"),
    [
        (r"took (\d+)", "took 1h 5m"),
        (r"took (\d+)", "took 1 min 5 s"),
        (r"(\d+)s", "took 1m 5s"),
    ],
)
def test_a_pattern_never_gives_a_part_of_a_duration(pattern, output):
    with pytest.raises(ExtvalError, match=output.splitlines()[-1]):
        read(output + "\n", pattern)


@pytest.mark.parametrize(
    ("pattern", "output"),
    [
        (r"took (\d+)", "took 12s"),
        (r"took (\d+)", "took 12 ms"),
        (r"took (\d+) ms", "took 12 ms"),
        (r"took (\d+)\s*s", "took 12 seconds"),
        (r"(\d+) s", "12 steps"),
        (r"1m\s(\d+)s", "took 1m 12s"),
        (r"n (\d+)", "n 12 m 40"),
        (r"m\s(\d+)", "n 5 m 12"),
        (r"max (\d+)", "max 12 min 3"),
        (r"cut: (\d+)", "cut: 12 ms: 40"),
    ],
)
def test_a_unit_that_is_fixed_does_no_harm(pattern, output):
    assert read(output + "\n", pattern) == {"": 12}


def test_the_later_stream_has_the_last_match():
    assert read("cut: 100\n", CUT, "cut: 250\n", errors_at=1) == {"": 250}
    assert read("cut: 100\n", CUT, "cut: 250\n", errors_at=-1) == {"": 100}
    assert read("cut: 100\n", CUT, "cut: 100\n") == {"": 100}
    with pytest.raises(OrderUnknown):
        read("cut: 100\n", CUT, "cut: 250\n")


@pytest.mark.parametrize(
    "edges", [b"0 1\n1 2\n2 0\n", b"v0,v1\nv1,v2\nv2,v0\n", b"0 1 {}\n1 2 {}\n# a comment\n2 0 {}\n"]
)
def test_the_log_of_a_generator_is_left_out(edges):
    printed = b"Generating graph ...\nseed 7\n" + edges + b"3 vertices\ntime 0.5\n"
    assert without_log_lines(printed, 3, "g") == (edges, ["Generating graph ...", "seed 7", "3 vertices", "time 0.5"])


def test_a_vertex_that_is_named_by_a_word_is_not_taken_for_a_log():
    assert without_log_lines(b"oak elm\nelm fir\n", 3, "g") == (b"oak elm\nelm fir\n", [])
    with pytest.raises(ExtvalError, match="'hub 1', which may be an edge"):
        without_log_lines(b"hub 1\n1 2\n2 3\n", 4, "g")
