"""A loopback stand-in for Nominatim and Overpass. Import its fixtures to reach no other server."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

from uasdelivery.osm import server as network


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.answer(urlsplit(self.path).query)

    def do_POST(self):
        self.answer(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def answer(self, form):
        endpoint = urlsplit(self.path).path.rpartition("/")[2]
        self.server.requests.append((endpoint, parse_qs(form), self.headers))
        reply = self.server.replies.get(endpoint, (404, b""))
        status, body, *headers = reply.pop(0) if isinstance(reply, list) else reply
        if status is None:
            while body and not self.server.finished.wait(0.02):
                self.wfile.write(body)
            self.server.finished.wait()
            return
        self.send_response(status)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    """Set `replies[endpoint]` to `(status, body, *headers)` or a list of them; read `requests`.

    A status of None never finishes: it drips its body over and over, or hangs if there is none.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.replies, server.requests, server.finished = {}, [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("UASDELIVERY_NOMINATIM_URL", server.url)
        monkeypatch.setenv("UASDELIVERY_OVERPASS_URL", f"{server.url}/api")
        monkeypatch.setenv("UASDELIVERY_CACHE", str(tmp_path / "cache"))
        monkeypatch.delenv("UASDELIVERY_OSM_TIMEOUT", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """Record waits instead of sitting through them, on a clock that only they advance."""
    pauses = []
    clock = SimpleNamespace(sleep=pauses.append, monotonic=lambda: sum(pauses))
    monkeypatch.setattr(network, "time", clock)
    monkeypatch.setattr("osmnx._nominatim.time", clock)
    return pauses
