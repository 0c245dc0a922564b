import pytest

from extval_db.readers import ReadOptions, read_graph


@pytest.fixture
def read(tmp_path):
    """Save text or bytes, and read them as one graph."""

    def save_and_read(content, name="input", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graph(path, ReadOptions(**options))

    return save_and_read
