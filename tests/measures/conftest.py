import pytest

from extval_db.kernels import threads
from extval_db.measures import large


@pytest.fixture
def as_if_large(monkeypatch):
    """Treat every graph of more than eight vertices as large, and give it three threads."""
    monkeypatch.setattr(large, "VERTICES", 8)
    monkeypatch.setattr(threads, "_budget", 3)


@pytest.fixture(params=["small", "as if large"])
def either_size(request):
    if request.param != "small":
        request.getfixturevalue("as_if_large")
