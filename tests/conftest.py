import os
import shutil
import subprocess
import sys

import networkx as nx
import pytest

import extval_db
from tests.support import random_graph


@pytest.fixture
def catalog(tmp_path):
    """A catalog whose file does not exist yet."""
    return extval_db.open(tmp_path / "extval.duckdb")


@pytest.fixture(scope="session")
def _filled_file(tmp_path_factory):
    catalog = extval_db.open(tmp_path_factory.mktemp("filled") / "extval.duckdb")
    for seed in range(3):
        catalog.add(random_graph(seed), f"g{seed}")
    return catalog.path


@pytest.fixture
def filled(catalog, _filled_file):
    """The catalog with the graphs g0, g1 and g2, and no results."""
    if catalog.exists():  # another fixture was first
        catalog.merge(_filled_file)
    else:
        shutil.copy(_filled_file, catalog.path)
    return catalog


@pytest.fixture(scope="session")
def _single_file(tmp_path_factory):
    catalog = extval_db.open(tmp_path_factory.mktemp("single") / "extval.duckdb")
    catalog.add(nx.cycle_graph(5), "ring")
    return catalog.path


@pytest.fixture
def single(catalog, _single_file):
    """The catalog with `ring`, a cycle of five vertices, and no results."""
    shutil.copy(_single_file, catalog.path)
    return catalog


@pytest.fixture
def extval(tmp_path):
    """Run the command in the folder of `catalog`, and check its exit status."""

    def run(*arguments, status=0, stdin=""):
        command = [sys.executable, "-m", "extval_db", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, input=stdin, capture_output=True, text=True, env=os.environ)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run
