import email.utils
import hashlib
import time

import pytest

from extval_db.fetching.download import Downloader, DownloadError

BODY = b"".join(b"%d %d\n" % (v, v + 1) for v in range(500))


@pytest.fixture
def get(site, tmp_path):
    site.files["/g.txt"] = BODY

    def get(checksum=None, secrets=None, **settings):
        with Downloader(tmp_path / "cache", **settings) as web:
            return web.file(f"{site.url}/g.txt", checksum=checksum, secrets=secrets).read_bytes()

    return get


def test_the_cache_spares_the_server_until_refreshed(site, get):
    assert get() == BODY
    site.files["/g.txt"] = b"1 2\n"
    assert get() == BODY
    assert get(refresh=True) == b"1 2\n"
    assert [headers["User-Agent"].partition("/")[0] for _, headers in site.requests] == ["extval"] * 2


@pytest.mark.parametrize("ranges", [True, False])
def test_a_broken_transfer_is_resumed(site, get, ranges):
    site.ranges, site.faults["/g.txt"] = ranges, [1000, 500]
    assert get() == BODY
    assert [headers["Range"] for _, headers in site.requests][:2] == [None, "bytes=1000-"]


@pytest.mark.parametrize("later", [BODY, BODY[::-1]], ids=["same", "changed"])
def test_a_later_call_resumes_only_the_same_file(site, get, later):
    site.faults["/g.txt"] = [1000]
    with pytest.raises(DownloadError, match="gave up"):
        get(retries=0)
    site.files["/g.txt"] = later
    assert get() == later
    assert site.requests[-1][1]["Range"] == "bytes=1000-"


def test_back_off_and_retry_after(site, get, pauses):
    date = email.utils.formatdate(time.time() + 600, usegmt=True)
    site.faults["/g.txt"] = [(503, {}), (502, {}), (429, {"Retry-After": 17}), (429, {"Retry-After": date})]
    assert get() == BODY
    assert pauses == [1, 2, 17, pytest.approx(600, abs=120)]


@pytest.mark.parametrize(
    ("faults", "message", "requests"),
    [
        ([(404, {})], "404", 1),
        ([(500, {})] * 9, "gave up after 6", 6),
        ([(429, {"Retry-After": 86400})], "come back", 1),
        ([(302, {"Location": "/g.txt"})] * 20, "redirects", 10),
    ],
)
def test_giving_up(site, get, faults, message, requests):
    site.faults["/g.txt"] = list(faults)
    with pytest.raises(DownloadError, match=message):
        get()
    assert len(site.requests) == requests


def test_bad_downloads_are_not_cached(site, get):
    checksum = f"md5:{hashlib.md5(BODY).hexdigest()}"
    site.files["/g.txt"] = b"<!DOCTYPE html><html>Down for maintenance</html>"
    with pytest.raises(DownloadError, match="web page"):
        get()
    with pytest.raises(DownloadError, match="checksum"):
        get(checksum)
    site.files["/g.txt"] = BODY
    assert get(checksum) == BODY


def test_a_token_does_not_follow_a_redirect(site, make_site, get):
    elsewhere = make_site()
    elsewhere.files["/moved"] = BODY
    site.faults["/g.txt"] = [(301, {"Location": f"{elsewhere.url}/moved"})]
    assert get(secrets={"WWW-Authenticate": "token"}) == BODY
    assert [server.requests[0][1]["WWW-Authenticate"] for server in (site, elsewhere)] == ["token", None]
