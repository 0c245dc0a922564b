"""No password or token of a URL is stored or printed."""

import duckdb
import pytest

from extval_db import ExtvalError
from extval_db.catalog.storage.transactions import _scrub_sources
from extval_db.fetching.download import Downloader
from extval_db.support.urls import public_url


@pytest.mark.parametrize(
    "url",
    [
        "https://me:SECRET@example.org/a.txt",
        "https://me:SECRET/x#@example.org/a.txt",
        "https://example.org/a.txt?X-Amz-Signature=SECRET&dl=1",
        "https://example.org/get?id=5&k=SECRET",
        "https://example.org/get?SECRET",
        "https://example.org/a.txt;jsessionid=SECRET#access_token=SECRET",
    ],
)
def test_a_public_url_has_no_secret(url):
    public = public_url(url)
    assert "SECRET" not in public
    assert public.startswith("https://example.org/")
    assert public_url(public) == public


def test_files_that_only_their_tokens_tell_apart_stay_apart():
    assert public_url("https://example.org/get?token=a") != public_url("https://example.org/get?token=b")


def test_an_upgrade_takes_tokens_out():
    connection = duckdb.connect()
    connection.execute("CREATE TABLE names AS SELECT 'https://example.org/a.zip?token=SECRET/oak.txt' AS source")
    _scrub_sources(connection, sealed=False)
    assert connection.execute("FROM names").fetchall() == [("https://example.org/a.zip/oak.txt",)]


def test_a_proxy_that_cannot_be_used_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("all_proxy", "socks4://me:SECRET@proxy.invalid")  # refused before any connection
    with pytest.raises(ExtvalError, match="SOCKS") as refusal:
        Downloader(tmp_path)
    assert "SECRET" not in str(refusal.value)
