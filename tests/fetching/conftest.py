import threading
import time
import types
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from extval_db.fetching import download


class Site(BaseHTTPRequestHandler):
    """Serves `server.files`. Each of `server.faults[path]` spoils one request: a cut, or a status with headers."""

    def do_GET(self):
        server = self.server
        server.requests.append((self.path, self.headers))
        fault = server.faults[self.path].pop(0) if server.faults.get(self.path) else None
        if isinstance(fault, tuple):
            return self.answer(*fault, b"")
        if self.path not in server.files:
            return self.answer(404, {}, b"<html>not found</html>")
        body = server.files[self.path]
        status, headers = 200, {"ETag": f'"{hash(body)}"'}
        if server.ranges and self.headers["Range"] and self.headers["If-Range"] == headers["ETag"]:
            start = int(self.headers["Range"].removeprefix("bytes=").rstrip("-"))
            status, headers["Content-Range"] = 206, f"bytes {start}-{len(body) - 1}/{len(body)}"
            body = body[start:]
        return self.answer(status, headers, body, cut=fault)

    def answer(self, status, headers, body, cut=None):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body[:cut])

    def log_message(self, *arguments):
        pass


@pytest.fixture
def make_site(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    servers = []

    def start():
        server = ThreadingHTTPServer(("127.0.0.1", 0), Site)
        server.files, server.faults, server.requests, server.ranges = {}, {}, [], True
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def site(make_site):
    return make_site()


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The waits between tries, recorded instead of slept."""
    slept = []
    clock = types.SimpleNamespace(sleep=slept.append, monotonic=time.monotonic, time=time.time)
    monkeypatch.setattr(download, "time", clock)
    return slept
