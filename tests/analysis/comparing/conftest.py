import pytest

from tests.analysis.comparing.planted import ContestPlanter, blank_contest


@pytest.fixture(scope="session")
def _blank_contest(tmp_path_factory):
    return blank_contest(tmp_path_factory.mktemp("contest") / "blank.duckdb")


@pytest.fixture
def plant(catalog, _blank_contest):
    return ContestPlanter(_blank_contest, catalog.path)


@pytest.fixture(scope="session")
def pairs(_blank_contest):
    """The planted pairs as real networks, and two model graphs that b wins. Tests only read it."""
    planter = ContestPlanter(_blank_contest, _blank_contest.with_name("pairs.duckdb"))
    planter.pairs()
    planter.pairs({"m1": (4, 1), "m2": (9, 1)}, kind="model", model="er")
    return planter.catalog
