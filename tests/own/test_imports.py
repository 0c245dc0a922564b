"""Tables of results, as people and their scripts write them."""

import csv
import gzip
import json

import openpyxl
import pandas as pd
import pytest

from extval_db import ExtvalError, UsageError
from extval_db.errors import InputError
from extval_db.own.imported.columns import assign_roles
from extval_db.own.imported.matching import Networks
from extval_db.own.imported.runs import Runs
from extval_db.own.imported.storing import measure_names
from extval_db.own.imported.table import find_table
from extval_db.readers.options import DEFAULT_OPTIONS
from extval_db.readers.sheets import read_sheets
from tests.support import SHARED, needs_shared

NAMES = ["oak", "elm", "my fir"]


@pytest.fixture
def understood(tmp_path):
    """Return what each measure would hold for each network: a value, a failure, or a time-out's limit after >."""

    def understand(content, names=NAMES, network=None, by=(), decimal=None, time_limit=None):
        path = tmp_path / "results"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        networks = Networks((name, f"{at:032x}", f"/data/{name}-raw.txt") for at, name in enumerate(names))
        table = find_table(read_sheets(path, DEFAULT_OPTIONS), networks, network, None)
        runs = Runs(table, assign_roles(table, by), decimal, time_limit)
        found = {}
        for result in runs.results(measure_names(runs, None)):
            value = {**result["counts"], **result["reals"]}.get(result["measure"], result["status"])
            shown = f">{result['time_limit']:g}" if result.get("time_limit") and value == "timeout" else value
            found.setdefault(result["measure"], [None] * len(names))[int(result["hash"], 16)] = shown
        return found

    return understand


def rows(header, pattern, values=("0.25", "1234.5", "3")):
    lines = [pattern.format(name, value, at) for at, (name, value) in enumerate(zip(NAMES, values, strict=True))]
    return "\n".join([header, *lines, ""])


PLAIN = {
    "plain": rows("name,seconds", "{},{}"),
    "packed": gzip.compress(rows("name,seconds", "{},{}").encode()),
    "UTF-16 and tabs": rows("name\tseconds", "{}\t{}").encode("utf-16"),
    "any heading": rows("seconds,Instanz", "{1},{0}"),
    "index of pandas": rows(",name,seconds", "{2},{0},{1}"),
    "names as the index": rows(",seconds", "{},{}"),
    "row names of R": rows('"name" "seconds"', '"{2}" "{0}" {1}'),
    "titles": rows("Timings, second try\n,\nname,seconds", "{},{}"),
    "commented header": rows("# name,seconds", "{},{}"),
    "markdown": rows("| name | seconds |\n|---|--:|", "| {} | {} |"),
    "total": rows("name,seconds", "{},{}") + "Total,1237.75\n",
    "header again": rows("name,seconds", "{},{}").replace("elm", "name,seconds\nelm"),
    "decimal commas": rows("name;seconds", "{};{}", ["0,25", "1.234,5", "3"]),
    "thousands": rows("name,seconds", '{},"{}"', ["0.25", "1,234.5", "3"]),
    "units": rows("name,seconds", "{},{}", ["250 ms", "20m34.5s", "3s"]),
    "clock": rows("name,seconds", "{},{}", ["0:00.25", "0:20:34.5", "0 days 00:00:03"]),
    "exported files": rows("file,seconds", "out/{}.graph.gz,{}").replace("my fir", "my_fir"),
    "ingested files": rows("file,seconds", "C:\\data\\{}-raw.txt,{}"),
    "hashes": rows("hash,seconds", "{2:032x},{1}"),
    "commit": rows("graph,hash,seconds", "{},1234567,{}"),
    "name of the solver": rows("name,graph,seconds", "mine,{},{}"),
    "sizes": rows("name,n,m,seconds", "{},9,20,{}"),
    "successes": rows("name,seconds,status,exit_code,timed_out", "{},{},Optimal,0,False"),
    "a column for each network": "metric,oak,elm,my fir\nseconds,0.25,1234.5,3\n",
    "JSON Lines": rows("", '{{"graph": "{}", "seconds": {}}}'),
    "JSON of pandas": json.dumps({"seconds": dict(zip(NAMES, [0.25, 1234.5, 3], strict=True))}),
    "metric and value": rows("graph,metric,value", "{},seconds,{}"),
}


@pytest.mark.parametrize("case", PLAIN)
def test_every_layout_gives_the_same_values(understood, case):
    assert understood(PLAIN[case]) == {"seconds": [0.25, 1234.5, 3]}


@pytest.mark.parametrize(
    ("header", "values", "expected"),
    [
        ("seconds,status", ["1,OK", "3600,TLE", "40,MLE"], [1, ">3600", "memory"]),
        ("seconds,status", ["1,", "60.2,Time limit exceeded", ",segfault"], [1, ">60.2", "error"]),
        ("seconds,status", ["1,ok", "5,feasible", "7,"], [1, None, None]),
        ("seconds,how", ["1,solved", "9,timeout", "2,solved"], [1, ">9", 2]),
        ("seconds,note", ["1,warm cache", "9,killed by hand", "2,"], [1, "error", 2]),
        ("seconds,result", ["1,17", "600,timeout", "2,OOM"], [1, ">600", "memory"]),
        ("seconds,solved", ["1,1", "600,0", "2,1"], [1, "error", 2]),
        ("seconds,timeout", ["1,False", "600,True", "2,False"], [1, ">600", 2]),
        ("seconds,timeout", ["1,600", "600.3,600", "2,600"], [1, ">600", 2]),
        ("seconds,returncode", ["1,0", "600,124", "2,139"], [1, ">600", "error"]),
        ("seconds,status", ["1,2", "600,9", "2,2"], None),
        ("seconds", ["TO", ">1h", "OOM"], [">3600", ">3600", "memory"]),
        ("seconds", ["1", "-1", "inf"], [1, None, None]),
        ("seconds", ["1", "NA", "-"], [1, "undefined", None]),
    ],
)
def test_a_failure_or_an_unknown_status_is_never_a_value(understood, header, values, expected):
    assert understood(rows(f"name,{header}", "{},{}", values)).get("seconds") == expected


def test_a_limit_is_in_seconds_and_can_be_given(understood):
    assert understood(rows("name,time_ms", "{},{}", ["5ms", ">2000ms", "1.5 s"])) == {"time_ms": [5, ">2", 1500]}
    table = rows("name,seconds", "{},{}", ["5", "600", "timeout"])
    assert understood(table, time_limit=600) == {"seconds": [5, ">600", ">600"]}


@pytest.mark.parametrize(
    "text",
    [
        "graph,solver,seed,seconds\noak,a,1,1\noak,a,2,3\noak,b,1,9\nelm,a,1,4\nelm,b,1,TO\n",
        "graph,which,run,seconds,host\noak,a,1,1,x\noak,a,2,3,y\noak,b,3,9,x\nelm,a,4,4,y\nelm,b,5,TO,x\n",
        "graph,a_seconds,a_status,b_seconds,b_status\noak,2,ok,9,ok\nelm,4,ok,,timeout\n",
        ",a,,b\ngraph,seconds,n,seconds\noak,2,,9\nelm,4,,TO\n",
    ],
)
def test_each_algorithm_has_a_measure(understood, text):
    assert understood(text) == {"a_seconds": [2, 4, None], "b_seconds": [9, "timeout", None]}


@pytest.mark.parametrize(
    ("header", "values", "expected"),
    [
        ("PAR10,runstatus", ["5,ok", "12000,timeout", "12000,memout"], [5, ">1200", "memory"]),
        ("PAR10,runstatus", ["500,ok", "1200,timeout", "3,ok"], [500, ">1200", 3]),
        ("PAR10,runstatus", ["5,ok", "900,ok", "900,ok"], [5, 900, 900]),
        ("PAR2", ["50", "120", "120"], [50, ">60", ">60"]),
        ("PAR10", ["5", "900", "3"], [5, 900, 3]),
    ],
)
def test_a_penalised_time_tells_the_limit(understood, header, values, expected):
    assert [*understood(rows(f"name,{header}", "{},{}", values)).values()] == [expected]


def test_a_solver_that_never_finished_spares_the_others(understood):
    assert understood("graph,a,b\noak,1,TO\nelm,2,TO\n") == {"a": [1, 2, None], "b": ["timeout", "timeout", None]}


def test_the_values_of_a_stopped_run_are_none(understood):
    found = understood("graph,a_time,a_cut,b_time,b_cut\noak,>60,5,2,7\n")
    assert [values[0] for values in found.values()] == [">60", ">60", 2, 7]


@pytest.mark.parametrize("heading", ["solver", "my_method", "k", "solved", "limit"])
def test_numbers_under_a_heading_with_another_use_can_be_values(understood, heading):
    assert understood(f"name,{heading}\noak,0\nelm,1\n") == {heading: [0, 1, None]}


def test_results_under_the_heading_solver_are_averaged_over_seeds(understood):
    found = understood("name,seed,solver,run\noak,1,1,0.5\noak,2,3,1.5\nelm,1,5,2.5\n")
    assert found == {"solver": [2, 5, None], "run": [1, 2.5, None]}


def test_parameters_are_not_averaged(understood):
    text = "graph,run,threads,seconds\noak,1,1,8\noak,2,8,2\n"
    assert understood(text) == {"threads_1_seconds": [8, None, None], "threads_8_seconds": [2, None, None]}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("graph,result,seconds\noak,true,1\nelm,false,2\n", {"seconds": [1, 2, None]}),
        ("graph,status,seconds\noak,no,1\nelm,yes,2\nmy fir,timeout,9\n", {"seconds": [1, 2, ">9"]}),
        ("graph,solved,seconds\noak,true,1\nelm,false,2\n", {"seconds": [1, "error", None]}),
        ("graph,time,cut\n,ms,\noak,1,5\n", {"time_ms": [1, None, None], "cut": [5, None, None]}),
        ("graph,time,space\n-,[s],[MB]\noak,1,5\n", {"time": [1, None, None], "space": [5, None, None]}),
        ("graph,solver,cut\n,,-\noak,a,5\n", {"a_cut": [5, None, None]}),
        ("graph,gap\noak,'-5\nelm,2\n", {"gap": [-5, 2, None]}),
        ("graph,seed,a,b\noak,1,1,4\noak,2,,6\nelm,1,3,1\n", {"a": [None, 3, None], "b": [5, 1, None]}),
        (
            "% runs\n@relation r\n@attribute instance_id string\n@attribute 'cpu time' numeric\n"
            "@attribute runstatus {ok, timeout}\n@data\noak,1,ok\n'my fir', 60, timeout\n",
            {"cpu_time": [1, None, ">60"]},
        ),
    ],
)
def test_answers_units_and_gaps_are_not_misread(understood, text, expected):
    assert understood(text) == expected


def test_no_mean_is_taken_over_some_of_the_seeds(understood):
    text = "graph,seed,seconds\noak,1,1\noak,2,TO\nelm,1,2\nelm,2,lots\nmy fir,1,3\nmy fir,2,5\n"
    assert understood(text) == {"seconds": ["timeout", None, 4]}


@pytest.mark.parametrize(
    ("text", "cause", "options", "expected"),
    [
        ("graph,depth,cut\noak,1,5\noak,2,6\n", "line 3.*`by`", {"by": ["depth"]}, {"depth_2_cut": [6, None, None]}),
        ("graph;cut\noak;1,234\n", "`decimal=','`", {"decimal": ","}, {"cut": [1.234, None, None]}),
        ("graph,base,cut\noak,elm,1\nelm,oak,2\n", "`network`", {"network": "base"}, {"cut": [2, 1, None]}),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(understood, text, cause, options, expected):
    with pytest.raises(InputError, match=cause):
        understood(text)
    assert expected.items() <= understood(text, **options).items()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line of headings"),
        ("oak,1\nelm,2\n", "line of headings"),
        ("x,y\n1,2\n", "no column names a network"),
        ("name,a\noak,1\nelm,2,3\n", "line 3: 3 cells"),
        ("name,a\noak,0,5\nelm,2,3\n", "decimal commas"),
        ("name time (s) nodes\noak 1 2\nelm 2 3\n", "3 cells, but 4 headings"),
        ("name,a\noak,text\n", "no column holds numbers"),
        ("name,a,status\noak,5,1\nelm,6,0\n", "either may mean success"),
    ],
)
def test_a_table_that_cannot_be_used(understood, text, cause):
    with pytest.raises(InputError, match=cause):
        understood(text)


@needs_shared
@pytest.mark.parametrize("cases", ["result-tables", "misread-tables"])
def test_reference_tables(understood, cases):
    folder, names = SHARED / cases, ["oak-net", "elm-net", "fir-net", "yew-net"]
    for case in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        found = understood((folder / "cases" / case["file"]).read_bytes(), names).values()
        shown = [["timeout" if str(one)[0] == ">" else "-" if one is None else one for one in row] for row in found]
        for measure in case["seconds"].split("|"):
            assert [float(one) if one[0].isdigit() else one for one in measure.split()] in shown, case["file"]


@pytest.fixture
def take(filled, tmp_path):
    def take(text, **options):
        (tmp_path / "results.csv").write_text(text)
        return filled.import_measure(tmp_path / "results.csv", **options)

    return take


def test_rows_are_matched_and_the_rest_is_reported(filled, take):
    key = filled.graph("g1").hash
    rows = take(f"name,hash,seconds,note\ng0,,10,x\nother,{key},>60,x\ng9,,3,x\ng2,,lots,x\n", scale="log")
    assert [(row["line"], row["status"]) for row in rows] == [
        (2, "imported"), (3, "imported"), (4, "unmatched"), (5, "refused"),
    ]  # fmt: skip
    assert filled.list().column("seconds") == [10, None, None]
    stored = sorted(filled.sql("SELECT name, status, time_limit FROM results").tuples)
    assert stored == [("g0", "ok", None), ("g1", "timeout", 60)]
    assert "seconds" not in filled.run(dry_run=True, retry=True).column("measure")

    take("name,seconds,time limit\ng0,crashed,60\ng1,3,60\n")
    assert filled.sql("SELECT status, time_limit FROM results WHERE name = 'g0'").tuples == [("error", 60)]

    take("name,seconds\ng1,20\ng0,5\n")
    assert filled.list().column("seconds") == [5, 20, None]
    assert filled.sql("SELECT scale FROM metrics WHERE name = 'seconds'").tuples == [("log",)]


def test_times_get_a_log_scale_unless_told_otherwise(filled, take):
    def scales():
        return [filled.measures()[name].metrics[0].scale for name in ("a_seconds", "runtime", "cut")]

    table = "name,a_seconds,runtime,cut\ng0,1,2,3\n"
    take(table)
    assert scales() == ["log", "log", "linear"]
    take(table, scale="linear")
    take(table)
    assert scales() == 3 * ["linear"]


def test_an_aslib_table_has_a_par2(filled, take):
    runs = ["g0,a,1,ok", "g0,b,2,ok", "g1,a,3,ok", "g1,b,600,timeout"]
    take("\n".join(["instance_id,algorithm,PAR10,runstatus", *runs]))
    assert filled.compare(["a_PAR10", "b_PAR10"]).column("par2") == [2, 61]


def test_seeds_are_kept_and_a_name_goes_before_each_heading(filled, take):
    take("Graph;seed;n;CPU time;cut\ng0;7;9;1.0;4\ng0;8;9;2.0;NA\n", name="solver", higher_is_better="cut")
    assert filled.list(names="g0", columns="solver_cpu_time, solver_cut").tuples == [(1.5, None)]
    seeds = filled.sql("SELECT seed, value FROM seed_values WHERE measure = 'solver_cpu_time'")
    assert seeds.tuples == [(7, 1), (8, 2)]
    measures = filled.measures()
    assert [measures[name].metrics[0].higher_is_better for name in ("solver_cpu_time", "solver_cut")] == [False, True]


def test_frames_workbooks_and_exported_files(filled, tmp_path):
    files = filled.export(tmp_path / "graphs", format="metis").column("file")
    filled.import_measure(pd.DataFrame({"steps": [1.5, None, 3.5]}, index=files))
    book = openpyxl.Workbook()
    book.active.append(["Made last week"])
    sheet = book.create_sheet("runs")
    for row in [("graph", "cut"), ("g1", 7)]:
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    filled.import_measure(tmp_path / "book.xlsx")
    assert filled.list(columns="steps, cut").tuples == [(1.5, None), (None, 7), (3.5, None)]


def test_a_refused_table_stores_nothing(filled, take):
    for text, cause in [("name,diameter\ng0,1\n", "taken"), ("name,a\ng1,1\ng0,1\ng0,2\n", "line 4")]:
        with pytest.raises(ExtvalError, match=cause):
            take(text)
    with pytest.raises(UsageError, match="data frame"):
        filled.import_measure(5)
    assert not filled.sql("FROM jobs")
