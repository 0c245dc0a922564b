import contextlib
import itertools
import random
import shutil
import signal
import subprocess
import sys
import threading
import zipfile

import duckdb
import networkx as nx
import pytest

import extval_db
from extval_db import ReadOptions, UsageError
from extval_db.catalog.store import Store
from extval_db.studies.updating import watching
from extval_db.studies.updating.findings import changes
from extval_db.support.progress import notices

STUDY = """
    SELECT name, hash, in_study, aliases, twin_of, solver FROM networks WHERE NOT retired ORDER BY name
"""


def done(rows, step):
    return {row["name"]: row["status"] for row in rows if row["step"] == step}


def test_from_the_plan_to_a_moved_study(folder, tmp_path):
    catalog = folder.catalog
    plan = catalog.update(dry_run=True)
    assert (done(plan, "run"), catalog.exists()) == ({"a": "missing", "b": "missing"}, False)
    assert (done(catalog.update(), "measures"), folder.calls()) == ({"solver": "unconfirmed"}, [])
    questions = []
    assert done(catalog.update(ask=lambda text: not questions.append(text)), "run") == {"a": "ok", "b": "ok"}
    assert "solver runs ./solver {graph}" in questions[0]

    call = [sys.executable, "-X", "importtime", "-m", "extval_db", "update"]
    said = subprocess.run(call, cwd=folder.path, capture_output=True, text=True, check=True).stderr
    assert "Nothing to do." in said
    assert " numba\n" not in said

    catalog.add(nx.petersen_graph(), "by-hand")
    folder.network("a", 3)
    (folder.path / "networks" / "b.txt").unlink()
    plan = catalog.update(dry_run=True)
    assert done(plan, "run").keys() == {"a", "by-hand"}
    assert all(row["seconds"] > 0 for row in plan if row["step"] == "run")
    assert done(catalog.update(), "ingest") == {"a": "changed", "b": "retired"}

    moved = extval_db.open(shutil.move(folder.path, tmp_path / "moved") / "extval.duckdb")
    assert not moved.update()
    assert moved.run("solver", again=True).column("differs") == [None, None]

    copy = extval_db.open(shutil.copytree(tmp_path / "moved", tmp_path / "copy") / "extval.duckdb")
    assert done(copy.update(), "measures") == {"solver": "skipped"}
    assert copy.list_measures("solver").column("state") == ["unconfirmed"]


@pytest.mark.parametrize("change", ["member", "folder", "successor", "line"])
def test_the_plan_follows_files_as_the_update_does(folder, change):
    networks = folder.path / "networks"

    def archive(top, length):
        with zipfile.ZipFile(networks / "some.zip", "w") as zipped:
            for name, n in [("ring", length), ("other", 20)]:
                zipped.writestr(f"{top}/{name}.txt", "\n".join(nx.generate_edgelist(nx.cycle_graph(n), data=False)))

    def lines(*sizes):
        (networks / "wheels.g6").write_bytes(
            b"".join(nx.to_graph6_bytes(nx.wheel_graph(n), header=False) for n in sizes)
        )

    archive("v1", 8)
    lines(6, 7, 8)
    folder.file.write_text('[[ingest]]\npaths = ["networks"]\n')
    folder.catalog.update()
    if change == "member":
        archive("v2", 9)
    elif change == "line":
        lines(7, 8)
    else:
        folder.network("a", 3)
        (networks / "deeper").mkdir()
        moves = {"a.txt": "deeper/a.txt", "b.txt": "deeper/b.txt"} if change == "folder" else {"a.txt": "a.edges"}
        for old, new in moves.items():
            (networks / old).rename(networks / new)
    planned = {row["name"]: row["message"] for row in folder.catalog.update(dry_run=True)}
    assert "changed" in planned.values() and "new" not in planned.values()
    really = done(folder.catalog.update(), "ingest")
    assert planned == {name: status.replace("retired", "leaves the study") for name, status in really.items()}


def test_what_a_study_writes_or_imports_is_no_network(folder):
    (folder.path / "networks" / "runs.csv").write_text("graph,cut\na,1\nb,2\n")
    tables = '[[import]]\nfile = "networks/runs.csv"\n[[validity]]\noutput = "networks/scores.csv"\n'
    folder.file.write_text(f'[[ingest]]\npaths = ["networks"]\n{tables}')
    assert done(folder.catalog.update(), "ingest") == {"a": "added", "b": "added"}
    folder.network("c", 3)
    assert done(folder.catalog.update(dry_run=True), "ingest") == {"c": "missing"}
    assert done(folder.catalog.update(), "ingest") == {"c": "added"}


def test_an_imported_row_waits_for_its_network_and_passes_to_no_later_version(folder, caplog):
    (folder.path / "runs.csv").write_text("graph,cut\na,1\nb,2\nc,3\nd,4\n")
    folder.file.write_text('[[ingest]]\npaths = ["networks"]\n[[import]]\nfile = "runs.csv"\n')
    with caplog.at_level("INFO", logger=notices.name):
        assert done(folder.catalog.update(), "import") == {"c": "unmatched", "d": "unmatched"}
    assert "runs.csv has rows that match no network yet: c, d." in caplog.text
    folder.network("a", 5)
    folder.network("c", 3)
    assert done(folder.catalog.update(dry_run=True), "import") == {"runs.csv": "missing"}
    assert done(folder.catalog.update(), "import") == {"d": "unmatched"}
    cuts = "SELECT name, cut FROM networks WHERE NOT retired ORDER BY name"
    assert folder.catalog.sql(cuts).tuples == [("a", None), ("b", 2), ("c", 3)]
    folder.network("c", 6)
    folder.network("d", 4)
    folder.catalog.update()
    assert folder.catalog.sql(cuts).tuples == [("a", None), ("b", 2), ("c", None), ("d", 4)]
    folder.file.write_text(folder.file.read_text() + 'title = "the cut"\n')
    folder.catalog.update()
    assert folder.catalog.sql(cuts).tuples == [("a", None), ("b", 2), ("c", None), ("d", 4)]

    (folder.path / "runs.csv").write_text("graph,cut\na,7\nd,4\n")
    folder.catalog.update()
    assert folder.catalog.sql(cuts).tuples == [("a", 7), ("b", None), ("c", None), ("d", 4)]
    assert folder.catalog.list(names="a@1", columns="cut").tuples == [(1,)]
    assert not folder.catalog.check()


def test_imported_values_keep_to_their_weights_and_the_later_table_wins(folder):
    def weigh(name, weight):
        (folder.path / "networks" / f"{name}.csv").write_text(f"from,to,weight\n1,2,{weight}\n2,3,1\n")

    def cuts():
        folder.catalog.update()
        return dict(folder.catalog.sql("SELECT name, cut FROM networks WHERE cut NOTNULL").tuples)

    (folder.path / "runs.csv").write_text("graph,cut\na,1\nv,2\nw,3\n")
    (folder.path / "reruns.csv").write_text("graph,cut\na,9\n")
    folder.file.write_text('ingest = {paths = "networks"}\nimport = [{file = "runs.csv"}, {file = "reruns.csv"}]\n')
    weigh("v", 2)
    assert cuts() == {"a": 9, "v": 2}
    weigh("v", 5)
    assert cuts() == {"a": 9, "v@1": 2}
    weigh("w", 3)
    assert cuts() == {"a": 9, "v@1": 2, "w": 3}


@pytest.mark.parametrize("output", ["runs.csv", "extval.toml", "networks/a.txt"])
def test_an_output_never_replaces_what_the_study_reads(folder, output):
    tables = f'[[validity]]\noutput = "{output}"\n[[import]]\nfile = "runs.csv"\n'
    folder.file.write_text(tables + '[[ingest]]\npaths = ["networks/a.txt"]\n')
    with pytest.raises(UsageError, match="line 1: The study reads"):
        folder.catalog.update()


def test_a_pattern_in_the_paths_follows_its_files(folder):
    (folder.path / "networks" / "README").write_text("Rings.")
    folder.file.write_text('[[ingest]]\npaths = ["net*/[!b]*"]\n[[validity]]\noutput = "networks/scores.csv"\n')
    assert done(folder.catalog.update(), "ingest") == {"a": "added"}
    folder.network("c", 3)
    (folder.path / "networks" / "a.txt").unlink()
    assert done(folder.catalog.update(), "ingest") == {"a": "retired", "c": "added"}


def test_the_failures_that_are_not_shown_are_listed_as_advised(extval, tmp_path):
    for number in range(22):
        (tmp_path / f"{number}.gml").write_text("graph [")
    (tmp_path / "extval.toml").write_text('[[ingest]]\npaths = ["*.gml"]\n')
    assert "And 2 more, which --format csv lists." in extval("update", status=1).stderr
    assert extval("update", "--format", "csv", status=1).stdout.count(",refused,") == 22


def test_a_missing_folder_retires_nothing_and_an_edited_command_asks_again(folder):
    folder.catalog.update(yes=True)
    folder.file.write_text(folder.file.read_text().replace("{graph}", "{graph} more"))
    assert done(folder.catalog.update(), "measures") == {"solver": "unconfirmed"}
    shutil.rmtree(folder.path / "networks")
    with pytest.raises(UsageError, match="line 2: There is no file or folder"):
        folder.catalog.update()
    assert (len(folder.catalog.list("in_study")), len(folder.calls())) == (2, 2)


def test_a_written_file_describes_the_catalog(folder, monkeypatch):
    folder.file.unlink()
    monkeypatch.chdir(folder.path)
    catalog = folder.catalog
    catalog.ingest("networks", collection="towns")
    catalog.generate("er", n=[60, 70], seed=[1, 2], jobs=1)
    catalog.add_command("solver", "./solver {graph} '{k} b'", parameters={"k": 2}, scale="log", bounds=(0, None))
    catalog.run("solver", jobs=1)
    with pytest.raises(UsageError, match="writes one that describes the catalog"):
        catalog.update()
    assert not catalog.update(ask=lambda question: "Write one" in question)
    fresh = extval_db.open(folder.path / "fresh.duckdb")
    fresh.update(folder.file)
    values = "SELECT name, collection, solver FROM networks ORDER BY name"
    assert fresh.sql(values) == catalog.sql(values)


def test_a_written_file_keeps_the_directions_of_a_network_that_is_edited(folder):
    folder.file.unlink()
    catalog, networks = folder.catalog, folder.path / "networks"
    (networks / "c.csv").write_text("from,to,cost,km\n1,2,4,5\n2,3,6,7\n3,1,8,9.5\n")
    catalog.ingest([networks / "a.txt", networks / "b.txt"], options=ReadOptions(directed=True))
    catalog.ingest(networks / "c.csv", options=ReadOptions(weight="km"))
    assert not catalog.update(folder.file, yes=True)
    folder.network("a", 3)
    (networks / "c.csv").write_text("from,to,cost,km\n1,2,4,5\n2,3,6,7\n3,4,8,9.5\n")
    assert done(catalog.update(folder.file), "ingest") == {"a": "changed"}
    assert catalog.list("NOT retired AND (arcs IS NOT NULL OR weighted)", order_by="name").column("name") == [*"abc"]


def test_watching_outlasts_a_mistake_and_follows_the_solver(folder, monkeypatch):
    monkeypatch.setattr(watching, "_SETTLE_SECONDS", 0)
    monkeypatch.setattr(watching, "_PAUSE_SECONDS", 0)
    right, stop, jobs = folder.file.read_text(), threading.Event(), []
    folder.file.write_text(right + "wrong = 1")
    monkeypatch.setattr(watching.notices, "warning", lambda *_: folder.file.write_text(right))
    edits = [lambda: folder.network("c", 3), lambda: folder.solver(2), stop.set]

    def note(rows):
        jobs.append(sorted(done(rows, "run")))
        edits.pop(0)()

    folder.catalog.update(watch=True, yes=True, stop=stop, on_rows=note)
    assert jobs == [["a", "b"], ["c"], ["a", "b", "c"]]


def test_changes_of_verdicts_and_outliers():
    before = {"x": {"verdict": "unclear", "predictor": "twin", "outliers": ["a", "b"]}}
    after = {"x": {"verdict": "predicts values", "predictor": "twin", "outliers": ["c", "a"]}}
    assert changes(before, before) == []
    assert [row["message"] for row in changes(before, after)] == [
        "twin: predicts values; it was: twin: unclear",
        "now among the 5 largest misses: c; no longer: b",
    ]


def test_check_notices_damage_to_all_that_a_study_stores(folder, tmp_path):
    (folder.path / "networks" / "arcs.gr").write_text("p sp 3 2\na 1 2 5\na 2 3 7\n")
    cells = "%%MatrixMarket matrix coordinate pattern general\n3 2 4\n1 1\n2 1\n2 2\n3 2\n"
    (folder.path / "networks" / "sides.mtx").write_text(cells)
    (folder.path / "more").write_text("")
    folder.solver(1, first=". ./more")
    folder.catalog.update(yes=True)
    assert not folder.catalog.check()
    harms = [
        "arcs SET weight = 1",
        "sides SET side = 1 - side",
        "stored_networks SET weights_hash = NULL",
        "names SET version_of = 'a', metadata = map {'licence': 'CC0'}",
        "jobs SET machine = 'another'",
        "measure_versions SET number = 2",
        "followed_code SET state = 'gone'",
        "settings SET value = '{}' WHERE key LIKE 'study:%'",
    ]
    for number, harm in enumerate(harms):
        copy = shutil.copy(folder.catalog.path, tmp_path / f"{number}.duckdb")
        with duckdb.connect(copy) as plain:
            plain.execute(f"UPDATE {harm}")
        assert extval_db.open(copy).check(), harm


class History:
    """Random edits of a study, and updates that end early."""

    def __init__(self, folder, seed, monkeypatch):
        self.folder, self.dice, self.monkeypatch = folder, random.Random(seed), monkeypatch
        self.shapes, self.new = {"a": [1], "b": [2]}, itertools.count(3)
        self.victim = folder.log.with_name("victim.log")
        self.versions = []
        self.new_solver()

    def add(self):
        self._write(f"n{len(self.shapes)}", next(self.new))

    def edit(self):
        self._write(self.dice.choice(sorted(self.shapes)), next(self.new))

    def revert(self):
        name = max(self.shapes, key=lambda name: len(self.shapes[name]))
        self._write(name, self.shapes[name][0])

    def delete(self):
        self.dice.choice(sorted((self.folder.path / "networks").iterdir())).unlink()

    def new_solver(self):
        self.versions.append(len(self.versions))
        self._solver(self.versions[-1])

    def old_solver(self):
        self._solver(self.versions[0])

    def _write(self, name, shape):
        self.shapes.setdefault(name, []).append(shape)
        self.folder.network(name, shape)

    def _solver(self, version):
        kill = f'[ -s "{self.victim}" ] && kill -9 $(cat "{self.victim}") && : > "{self.victim}" && exit 1'
        self.folder.solver(version, first=kill)

    def killed_update(self):
        """The first job kills it."""
        self.add()
        line = f'echo $$ > "{self.victim}"; exec "{sys.executable}" -m extval_db update'
        assert subprocess.run(["sh", "-c", line], cwd=self.folder.path).returncode == -signal.SIGKILL
        self.victim.write_text("")

    def interrupted_update(self):
        """It ends just before one of its first writes."""
        writes, last, writing = itertools.count(), self.dice.randrange(3), Store.writing

        def failing(store, **options):
            if next(writes) >= last and threading.current_thread() is threading.main_thread():
                raise KeyboardInterrupt
            return writing(store, **options)

        with self.monkeypatch.context() as patch, contextlib.suppress(KeyboardInterrupt):
            patch.setattr(Store, "writing", failing)
            self.folder.catalog.update()


@pytest.mark.parametrize("seed", [1])
def test_after_any_history_the_study_equals_one_built_afresh(folder, tmp_path, monkeypatch, seed):
    folder.file.write_text(folder.file.read_text() + '[twin]\nvariant = "size"\njobs = 1\n')
    history = History(folder, seed, monkeypatch)
    kinds = [history.add, history.edit, history.delete, history.new_solver, history.revert, history.old_solver]
    edits = history.dice.sample(kinds[:4], 4) + history.dice.sample(kinds, 6)
    accidents = history.dice.sample([history.killed_update, history.interrupted_update], 2)
    folder.catalog.update(yes=True)
    calls = folder.calls()
    for number, accident in enumerate(accidents):
        for edit in edits[5 * number : 5 * number + 5]:
            edit()
        folder.log.write_text("")
        accident()
        folder.catalog.update()
        calls += folder.calls()
        assert len(calls) == len(set(calls)), "a job ran twice"
        fresh = extval_db.open(tmp_path / f"fresh-{number}" / "extval.duckdb")
        fresh.update(folder.file)
        assert folder.catalog.sql(STUDY) == fresh.sql(STUDY)
        assert None not in fresh.list().column("solver")
    assert not folder.catalog.check()
