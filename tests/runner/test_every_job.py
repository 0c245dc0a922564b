"""What every kind of job has in common, and that a new kind is one file."""

import contextlib
import dataclasses
import importlib
import os
import pickle
import pkgutil
import subprocess
import sys

import networkx as nx
import pytest

import extval_db
from extval_db import Graph, Recipe
from extval_db.catalog.measures.origins import (
    code_origin,
)
from extval_db.intake.sample_job import Sample
from extval_db.intake.twin_dressing import Dressing
from extval_db.intake.twin_job import TwinFit
from extval_db.own.code import Code
from extval_db.own.measures.commands import command_origin
from extval_db.own.measures.define import define
from extval_db.runner.job import Job, StoredGraph, graph_of
from extval_db.runner.measuring.bundle import Bundle
from extval_db.runner.measuring.job import BuiltInJob, OwnJob
from extval_db.runner.packing import CopiedGraph
from extval_db.runner.settings import Settings
from extval_db.runner.worker import LocalWorker
from extval_db.studies.estimators import EstimatorRun
from tests.support import random_graph

GRAPH = random_graph(0)
STORED = StoredGraph("g", GRAPH.hash, GRAPH.n, GRAPH.m)
PACKED = CopiedGraph((GRAPH.n, *GRAPH.edges()))


def own_job():
    measure = define("lines", "", command_origin("wc -l", {}, [], graph_format="edgelist", exit_codes=[0]), "log", {})
    return OwnJob(STORED, measure.definition(), Code.read("lines", code_origin(measure.origin)), set())


EXAMPLES = [
    BuiltInJob(STORED, "heterogeneity", {}),
    Bundle(STORED, [BuiltInJob(STORED, name, {}) for name in ("clique_number", "coloring")]),
    own_job(),
    TwinFit(STORED, "size"),
    Dressing(STORED, TwinFit(STORED, "size"), {}, (GRAPH.n, *(tuple(ends) for ends in GRAPH.edges()))),
    Sample(Recipe("er", 100, 5)),
    EstimatorRun(STORED, "uniform", 5, 0),
]
every_job = pytest.mark.parametrize("job", EXAMPLES, ids=lambda job: type(job).__name__)


@pytest.fixture(scope="module")
def workers():
    """One without limits, and one with a limit that nothing can keep."""
    with (
        contextlib.closing(LocalWorker(Settings())) as free,
        contextlib.closing(LocalWorker(Settings(1, 1e-9))) as tight,
    ):
        yield free, tight


def comparable(value):
    if isinstance(value, Graph):
        return value.hash
    if isinstance(value, dict):
        return {key: comparable(one) for key, one in value.items() if key not in ("seconds", "peak_memory")}
    return comparable(value.graph) if hasattr(value, "graph") else value


def test_each_kind_has_an_example():
    for folder in ("runner", "intake", "studies"):
        package = importlib.import_module(f"extval_db.{folder}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    kinds = {kind for kind in Job.__subclasses__() if kind.__module__.startswith("extval_db.")}
    assert kinds == {type(job) for job in EXAMPLES}


@every_job
def test_it_describes_itself_and_can_be_sent(job):
    assert job.label and job.family
    assert job.edges > 0 and job.bytes_per_edge > 0
    assert pickle.loads(pickle.dumps(job)) == job == job.after({})
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(job, dataclasses.fields(job)[0].name, None)


@every_job
def test_it_gives_the_same_value_each_time_and_keeps_to_a_limit(job, workers):
    packed = PACKED if graph_of(job) else None
    free, tight = workers
    first, again = free.run(job, packed), free.run(job, packed)
    assert (first.status, first.message) == ("ok", None)
    assert first.seconds > 0
    assert comparable(first.value) == comparable(again.value)
    stopped = tight.run(job, packed)
    assert (stopped.status, stopped.value) == ("timeout", None)


NEW_KIND = '''
from dataclasses import dataclass

from extval_db.runner.job import Job, StoredGraph


@dataclass(frozen=True)
class Parity(Job):
    graph: StoredGraph
    label = "parity"

    def run(self, graph):
        assert graph.n % 2 == 0, "it is odd"
        return graph.n


def parity() -> None:
    """Example: extval parity"""
    import extval_db
    from extval_db.runner.route import run_jobs
    from extval_db.runner.settings import Settings

    catalog = extval_db.open()
    jobs = [Parity(StoredGraph(*row)) for row in catalog.list(columns="name, hash, n, m").tuples]
    run_jobs(catalog, jobs, lambda done: [print(one.value or one.message) for one in done], Settings(1), in_order=True)


COMMANDS = {"parity": parity}
'''


def test_a_new_kind_is_one_file(catalog, tmp_path):
    for n in (4, 5, 6):
        catalog.add(nx.cycle_graph(n), f"ring{n}")
    (added := tmp_path / "added").mkdir()
    (added / "parity.py").write_text(NEW_KIND)
    # As if the file lay among the commands, for the workers too.
    (tmp_path / "sitecustomize.py").write_text(f"import extval_db.cli.commands as c; c.__path__.append({str(added)!r})")
    path = os.pathsep.join([str(tmp_path), os.path.dirname(extval_db.__path__[0])])  # noqa: PTH120
    command = [sys.executable, "-m", "extval_db", "parity"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)
    assert done.stdout.splitlines() == ["4", "AssertionError: it is odd", "6"], done.stderr
