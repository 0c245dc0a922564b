"""Rules of the architecture that the import rules cannot see."""

import ast
import graphlib
import inspect
import re
import subprocess
import sys

import grimp
import pytest

import extval_db
from scripts.build_reference import commands
from scripts.python_reference import public_methods
from tests.support import ROOT

SQL = re.compile(
    r"\bSELECT\b.*\bFROM\b|^\s*(FROM|INSERT INTO|DELETE FROM|CREATE (OR|TEMP|TABLE))\b|\bUPDATE \w+ SET\b", re.S
)
PROMPT = "tui/widgets/editor.py"  # it shows the user an example


def texts(*, outside):
    """Yield the place and the text of each string in the source, less docstrings."""
    for file in [*(ROOT / "extval_db").rglob("*.py"), *(ROOT / "tui").rglob("*.py")]:
        if (name := file.relative_to(ROOT).as_posix()).startswith(outside):
            continue
        tree = ast.parse(file.read_text(encoding="utf-8"))
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.JoinedStr):
                yield (
                    f"{name}:{node.lineno}",
                    "?".join(getattr(part, "value", "") for part in node.values if isinstance(part, ast.Constant)),
                )
            elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
                yield f"{name}:{node.lineno}", node.value


def test_no_modules_import_each_other_in_a_circle(monkeypatch):
    """Imports inside functions count too."""
    monkeypatch.syspath_prepend(ROOT)  # the folder of the TUI lies outside the package
    graph = grimp.build_graph("extval_db", "tui", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "tui.dialogs.choosing" in imports["tui.screens.page"]
    graphlib.TopologicalSorter(imports).prepare()  # its CycleError names the modules


def test_sql_stays_in_the_catalog():
    assert any(SQL.search(text) for _, text in texts(outside=("tui/",)))
    assert {place for place, text in texts(outside=("extval_db/catalog/", PROMPT)) if SQL.search(text)} == set()


def test_the_library_names_no_flag():
    flags = {flag for _, command in commands() for one in command.params for flag in one.opts if flag.startswith("--")}
    library = texts(outside=("extval_db/cli/", "tui/"))
    assert {place for place, text in library if flags & {*re.findall(r"--[a-z-]+", text)}} == set()


@pytest.mark.parametrize("command", ["--help", "list", "sql corners"])
def test_quick_commands_import_nothing_slow(filled, tmp_path, command):
    call = [sys.executable, "-X", "importtime", "-m", "extval_db", *command.split()]
    log = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "altair", "textual", "sklearn"}


def test_public_functions_are_plain_and_have_an_example():
    functions = {name: getattr(extval_db, name) for name in extval_db.__all__ if name.islower()} | public_methods()
    assert [name for name, one in functions.items() if not inspect.isfunction(one) or ">>>" not in one.__doc__] == []


def test_the_imports_that_released_docs_show():
    from extval_db import Undefined, measure
    from extval_db.models import Recipe, grid, preset

    assert isinstance(preset("demo")[0], Recipe)
    assert all(map(callable, [Undefined, measure, grid]))
