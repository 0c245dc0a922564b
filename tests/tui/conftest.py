import math
import shutil

import pytest

import extval_db
from extval_db.cli.spelling import Flags
from tests.tui.planted import plant


@pytest.fixture(scope="session")
def _planted_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("planted") / "extval.duckdb"
    plant(extval_db.open(path))
    return path


@pytest.fixture(scope="session")
def planted_snapshot(_planted_file):
    return extval_db.open(_planted_file).snapshot()


@pytest.fixture
def planted(_planted_file, catalog):
    """A catalog with known values; see planted.py."""
    shutil.copy(_planted_file, catalog.path)
    return extval_db.open(catalog.path)


@pytest.fixture(autouse=True)
def _as_the_command_starts_it(monkeypatch):
    monkeypatch.setattr("extval_db.support.hints._spelling", Flags())
    monkeypatch.delenv("NO_COLOR", raising=False)


@pytest.fixture(autouse=True)
def _no_scoring_on_the_first_screen(monkeypatch, request):
    """Scoring after every filter would double the time of these tests."""
    if "headline" not in request.fixturenames:
        monkeypatch.setattr("extval_db.tui.screens.overview._SETTLING_SECONDS", math.inf)


@pytest.fixture(autouse=True)
def expected_faults(caplog):
    """The UI turns any exception in the background into a notice. A test fails on one whose type it has not added."""
    caplog.set_level("INFO", "extval_db")  # as the command does
    caplog.set_level("DEBUG", "extval_db.tui.state.background")
    expected = set()
    yield expected
    faults = [record.exc_info[1] for record in caplog.get_records("call") if record.exc_info]
    for fault in faults:
        if type(fault) not in expected:
            raise fault


@pytest.fixture
def headline():
    """Lets the first screen work out its verdict."""
