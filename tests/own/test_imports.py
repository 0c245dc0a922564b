import pytest

from extval_db import ExtvalError


@pytest.fixture
def take(filled, tmp_path):
    def take(text, **options):
        (tmp_path / "results.csv").write_text(text)
        return filled.import_measure(tmp_path / "results.csv", **options)

    return take


def test_rows_are_matched_and_the_rest_is_reported(filled, take):
    key = filled.graph("g1").hash
    rows = take(f"name,hash,steps,note\ng0,,10,x\nother,{key},timeout,x\ng9,,3,x\ng2,,lots,x\ng0,,11,x\n", scale="log")
    assert [(row["line"], row["status"]) for row in rows] == [
        (2, "imported"), (3, "imported"), (4, "unmatched"), (5, "refused"), (6, "refused"),
    ]  # fmt: skip
    assert filled.list().column("steps") == [10, None, None]
    assert sorted(filled.sql("SELECT name, status FROM results").tuples) == [("g0", "ok"), ("g1", "timeout")]
    assert "steps" not in filled.run(dry_run=True, retry=True).column("measure")

    take("name,steps\ng1,20\ng0,5\n")
    assert filled.list().column("steps") == [5, 20, None]
    assert filled.sql("SELECT scale FROM metrics WHERE name = 'steps'").tuples == [("log",)]


def test_seeds_are_averaged_and_a_name_goes_before_each_heading(filled, take):
    take("Graph;seed;n;CPU time;nodes\ng0;1;9;1.0;4\ng0;2;9;2.0;NA\n", name="solver")
    assert filled.list(names="g0", columns="solver_cpu_time, solver_nodes").tuples == [(1.5, None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line of headings"),
        ("x,y\n1,2\n", "line 1: no column is headed name or hash"),
        ("name,a\ng0,1\ng1,2,3\n", "line 3: 3 cells"),
        ("name,a\ng0,text\n", "no column holds numbers"),
        ("name,diameter\ng0,1\n", "taken"),
    ],
)
def test_a_table_that_cannot_be_used(filled, take, text, message):
    with pytest.raises(ExtvalError, match=message):
        take(text)
    assert not filled.sql("FROM jobs")
