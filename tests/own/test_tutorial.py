"""The tutorial's commands run, on the files in examples/."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT
from tests.test_docs import blocks


def test_the_page_shows_the_example_as_it_is():
    shown = blocks("own-algorithms.md", "python")[0]
    assert (ROOT / "examples" / "greedy_colors.py").read_text(encoding="utf-8").endswith(shown)


def test_the_tutorial_runs(catalog, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    starters = (ROOT / "data" / "networks").glob("*.txt.gz")
    catalog.ingest(sorted(starters, key=lambda path: path.stat().st_size)[:12])
    catalog.generate("girg", n=150, beta=[2.25, 3, 8], temperature=[0, 0.9])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    steps = blocks("own-algorithms.md", "sh")
    assert len(steps[0].splitlines()) == 4, "from a file to a score and a plot"
    done = subprocess.run(
        ["bash", "-ec", "".join(steps)], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert all(row["networks"] >= 10 and row["spearman"] is not None for row in catalog.validity("greedy_colors"))
    for row in catalog.list():
        assert row["clique_number"] <= row["greedy_colors"] <= row["max_degree"] + 1
        assert row["clique_number"] <= row["first_fit_colors"] <= row["max_degree"] + 1
        assert 2 ** row["rumor_rounds"] >= 0.9 * row["n"]  # those who know at most double in a round
    assert len(catalog.list("solver_seconds > 0")) == 3
    assert "greedy_colors" in (tmp_path / "greedy.svg").read_text(encoding="utf-8")
    assert "greedy_colors / first_fit_colors" in (tmp_path / "ratio.svg").read_text(encoding="utf-8")
