"""The docs' commands run, their flags exist and their links lead somewhere."""

import importlib.util
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import extval_db
from scripts.build_reference import commands, pages
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.M | re.S)


def test_the_tutorial_and_the_recipes_run(catalog, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "".join(blocks("tutorial.md", "sh"))
    done = subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert catalog.list(names="ring", columns="n, m, diameter IS NOT NULL").tuples == [(200, 360, True)]
    assert sum(catalog.status().column("missing")) == 0
    assert (tmp_path / "search.png").read_bytes().startswith(b"\x89PNG")
    assert "roads-minnesota" in (tmp_path / "extval-report.html").read_text(encoding="utf-8")
    for query in blocks("catalog.md", "sql"):
        assert catalog.sql(query), query
    if importlib.util.find_spec("pandas"):
        subprocess.run([sys.executable, "-c", *blocks("catalog.md", "python")], cwd=tmp_path, check=True)


def test_the_python_example_runs(tmp_path):
    subprocess.run([sys.executable, "-c", *blocks("python.md", "python")], cwd=tmp_path, check=True)
    assert len(extval_db.open(tmp_path / "study.duckdb").list("bibfs_cost > 0")) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_flags_and_links_exist(page):
    text = page.read_text(encoding="utf-8")
    flags = {
        name: {flag for one in command.params for flag in one.opts + one.secondary_opts} for name, command in commands()
    }
    code = "".join(re.findall(r"^```(?:sh|bash|console)\n(.*?)^```", text, re.M | re.S)).replace("\\\n", " ")
    for line in re.findall(r"(?m)^(?:\$ )?extval ([a-z].*)", code) + re.findall(r"`extval ([a-z][^`]*)`", text):
        words = shlex.split(line, comments=True)
        name = next((name for name in (" ".join(words[:2]), words[0]) if name in flags), None)
        assert name or words == ["measure"], line
        assert {word for word in words if re.fullmatch(r"--?[a-z-]+", word)} <= {"--help", *flags.get(name, ())}, line
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_the_reference_is_current():
    for path, text in pages().items():
        assert path.read_text(encoding="utf-8") == text, "run `python -m scripts.build_reference`"


def test_each_help_ends_in_an_example():
    for name, command in commands():
        assert f"Example: extval {name}" in command.help
