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
        "https://example.org/s/xxSECRET/a.txt",
        "https://example.org/file/bot1234567:AAH-SECRETq7x2Lm9_Zp4kWv8/documents/a.txt",
        "https://example.org/get/k7Qx2SECRETmZp9Lw4",
        "https://example.org/k7Qx2SECRETmZp9Lw4b8Tn3Yc5.csv.gz",
    ],
)
def test_a_public_url_has_no_secret(url):
    public = public_url(url)
    assert "SECRET" not in public
    assert public.startswith("https://example.org/")
    assert public_url(public) == public


@pytest.mark.parametrize(
    "path",
    [
        "me/nets/3f2a9c1d5e7b8a60c4d2f1e0b9a8c7d6e5f4a3b2/roads.txt",
        "me/nets/archive/3f2a9c1d5e7b8a60c4d2f1e0b9a8c7d6e5f4a3b2.zip",
        "10.5061/dryad.k7qx2mzp9lw4b8tn3",
        "dataset/0b1e6c2a-7f3d-4c59-9a1e-5d2f8b7c6e40/roads.csv",
        "MM/TSOPF/TSOPF_RS_b2383_c1.tar.gz",
        "BIOGRID-ORGANISM-4.4.229/n100_m200_k5_s1_p3/p2p-Gnutella08.txt.gz",
        "NetworkDataRepository/2019-03-05T120000Z/s/soc-sign-bitcoinotc.csv",
    ],
)
def test_names_commits_and_dois_stay_readable(path):
    assert public_url(f"https://example.org/{path}") == f"https://example.org/{path}"


def test_a_token_names_no_network(tmp_path):
    with Downloader(tmp_path) as web:
        assert "k7Qx" not in web.cached("https://example.org/get/k7Qx2mZp9Lw4b8Tn3Yc5").name


def test_files_that_only_their_tokens_tell_apart_stay_apart():
    assert public_url("https://example.org/get?token=a") != public_url("https://example.org/get?token=b")


@pytest.mark.parametrize(
    ("path", "member"),
    [
        ("a.zip?token=SECRET", "/oak.txt"),
        ("s/xxSECRET/oak.txt", ""),
        ("s/xxSECRET/a.tar.gz", "/private/mountains/oak.txt"),
        ("k7Qx2SECRETmZp9Lw4b8Tn3Yc5.zip", "/oak.txt"),
        ("get/k7Qx2SECRETmZp9Lw4", "/oak.txt"),
    ],
)
def test_an_upgrade_takes_tokens_out(path, member):
    url, connection = f"https://example.org/{path}", duckdb.connect()
    connection.execute("CREATE TABLE names AS SELECT ? AS source", [url + member])
    _scrub_sources(connection, sealed=False)
    assert connection.execute("FROM names").fetchall() == [(public_url(url) + member,)]
    assert "SECRET" not in public_url(url)


def test_a_proxy_that_cannot_be_used_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("all_proxy", "socks4://me:SECRET@proxy.invalid")  # refused before any connection
    with pytest.raises(ExtvalError, match="SOCKS") as refusal:
        Downloader(tmp_path)
    assert "SECRET" not in str(refusal.value)
