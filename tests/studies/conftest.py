import networkx as nx
import pytest

import extval_db


class Folder:
    """A study's folder. Its solver notes each call outside it."""

    def __init__(self, path, log):
        self.path, self.log, self.file = path, log, path / "extval.toml"
        (path / "networks").mkdir(parents=True)
        self.catalog = extval_db.open(path / "extval.duckdb")
        log.touch()

    def network(self, name, shape):
        graph = nx.connected_watts_strogatz_graph(50 + shape, 4, 0.2, seed=shape)
        nx.write_edgelist(graph, self.path / "networks" / f"{name}.txt", data=False)

    def solver(self, version, first=""):
        value = f'value=$( (echo {version}; cat "$1") | cksum | cut -d" " -f1)'
        (self.path / "solver").write_text(f'#!/bin/sh\n{first}\n{value}\necho $value >> "{self.log}"\necho $value\n')
        (self.path / "solver").chmod(0o755)

    def calls(self):
        return [int(value) for value in self.log.read_text().split()]


@pytest.fixture
def folder(tmp_path):
    """A study of the networks `a` and `b` and a solver, which has not been updated."""
    folder = Folder(tmp_path / "home" / "study", tmp_path / "calls.log")
    folder.network("a", 1)
    folder.network("b", 2)
    folder.solver(1)
    tables = '[[ingest]]\npaths = ["networks"]\n[measures.solver]\ncommand = "./solver {graph}"\n'
    folder.file.write_text(tables + '[run]\nmeasure = ["solver"]\njobs = 1\n')
    return folder
