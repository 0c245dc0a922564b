"""The docs' commands run, their flags exist and their links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

import extval_db
from scripts.build_reference import commands, pages
from scripts.refresh_docs import PAGES, refreshed, says_the_same
from tests.support import ROOT


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text(encoding="utf-8")], ids=lambda page: page.name
)
def test_the_shell_examples_show_their_true_output(page, demo_file):
    shown, fresh = page.read_text(encoding="utf-8"), refreshed(page, demo_file, varying=False)
    if not says_the_same(shown, fresh):
        assert fresh == shown, f"run `python -m scripts.refresh_docs {page.relative_to(ROOT)}`"


def test_output_that_differs_in_a_word_or_clearly_in_a_number_is_not_the_same():
    assert says_the_same("twin  0.83  predicts values", "twin 0.82 predicts values")
    assert not says_the_same("twin 0.83 predicts values", "twin 0.83 predicts trend")
    assert not says_the_same("twin 0.83 predicts values", "twin 0.70 predicts values")


def test_the_recipes_run(catalog, demo_file, tmp_path):
    shutil.copy(demo_file, catalog.path)
    for query in blocks("catalog.md", "sql"):
        assert catalog.sql(query), query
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
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8")) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings], (file, anchor)


def test_the_reference_is_current():
    for path, text in pages().items():
        assert path.read_text(encoding="utf-8") == text, "run `python -m scripts.build_reference`"


def test_each_help_ends_in_an_example():
    for name, command in commands():
        assert f"Example: extval {name}" in command.help
