import shutil

import pytest

import extval_db
from tests.analysis.conftest import Planter
from tests.plots.planted import Drawn, plant_models, plant_real


@pytest.fixture(scope="session")
def blank(tmp_path_factory):
    """A catalog without networks."""
    catalog = extval_db.open(tmp_path_factory.mktemp("plots") / "blank.duckdb")
    with catalog.writing():
        return catalog


@pytest.fixture(scope="session")
def study(blank):
    """The planted study. Tests share it, and only read it."""
    catalog = extval_db.open(shutil.copy(blank.path, blank.path.with_name("study.duckdb")))
    planter = Planter(catalog)
    plant_models(planter)
    plant_real(planter)
    return catalog


@pytest.fixture(scope="session")
def report(study):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EXTVAL_CACHE", str(study.path.parent))
        return study.report(study.path.with_name("report.html"))


@pytest.fixture
def plant(catalog, blank):
    shutil.copy(blank.path, catalog.path)
    return Planter(catalog)


@pytest.fixture
def draw(study):
    return lambda *what, **options: Drawn(study.plot(*what, **options))
