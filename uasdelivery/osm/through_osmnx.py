"""Make one request through one of OSMnx's public functions, under our settings and time limit."""

import io
import json
import math
import socket
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import requests

from uasdelivery.osm.replies import explained, read_reply


class Call(NamedTuple):
    """How to have OSMnx ask one question."""

    # Calls one of its functions.
    run: Callable[[], Any]
    # Takes the raw reply, and returns as much of it as OSMnx can read, or raises ReplyError.
    vet: Callable[[Any], Any]
    # Changes the request, where OSMnx has no argument for something.
    adjust: Callable[[requests.PreparedRequest], None] = lambda _: None
    # What an Overpass query begins with.
    preamble: str = ""


def send(call: Call, url: str, timeout_s: float) -> tuple[Any, Any]:
    """Return the raw reply, and OSMnx's result or None if it found nothing. Raises ReplyError.

    A socket's timeout bounds only silence, not a slow name look-up or a reply that drips, so the
    work runs on threads that can be left behind.
    """
    exchange = _Exchange(call, timeout_s)
    try:
        _on_a_thread(lambda: _look_up(url)).result(timeout_s + 1)
        with _settings(url, call.preamble, exchange):
            result = _on_a_thread(exchange.run)
            try:
                exchange.sent.wait()
                if not exchange.answered.wait(timeout_s):
                    raise TimeoutError
                found = result.result()
            finally:
                # After Ctrl-C too: with the settings put back, OSMnx would ask its default server.
                exchange.abandoned = True
                exchange.sent.wait()
    except (OSError, ValueError) as error:
        raise explained(error, timeout_s) from None
    return exchange.reply, found


class _Exchange:
    """The hooks that see one request leave and its reply arrive."""

    def __init__(self, call: Call, timeout_s: float) -> None:
        self._call, self.timeout_s, self._getaddrinfo = call, timeout_s, socket.getaddrinfo
        self.sent, self.answered = threading.Event(), threading.Event()
        self.abandoned, self._deadline = False, math.inf
        self.reply: Any = None

    def run(self) -> Any:
        try:
            return self._call.run()
        except ValueError:  # This is how OSMnx says that a reply holds no match.
            if not self.answered.is_set():
                raise
            return None
        finally:
            self.sent.set()
            self.answered.set()

    def on_request(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        """Stands in for `auth`, the only setting that is shown a request."""
        # OSMnx has just tied the host to one IPv4 address, for the whole process.
        socket.getaddrinfo = self._getaddrinfo
        if self.abandoned:
            raise TimeoutError
        request.prepare_auth(requests.utils.get_netrc_auth(request.url or ""))
        self._call.adjust(request)
        self._deadline = time.monotonic() + self.timeout_s
        self.sent.set()
        return request

    def on_response(self, response: requests.Response, **_: Any) -> requests.Response:
        if response.is_redirect:
            return response
        self.reply = read_reply(response, self._deadline)
        vetted = requests.Response()
        vetted.status_code, vetted.url = 200, response.url
        vetted.raw = io.BytesIO(json.dumps(self._call.vet(self.reply)).encode())
        if self.abandoned:
            raise TimeoutError
        self.answered.set()
        return vetted


@contextmanager
def _settings(url: str, preamble: str, exchange: _Exchange) -> Iterator[None]:
    from osmnx import settings  # OSMnx is slow to import, and a cached answer does without it.

    hooks = {"auth": exchange.on_request, "hooks": {"response": exchange.on_response}}
    ours = {
        "nominatim_url": url,
        "nominatim_key": None,
        "overpass_url": url,
        "overpass_settings": preamble.replace("{", "{{").replace("}", "}}"),
        "overpass_rate_limit": False,  # Its status page can cost a silent minute.
        "max_query_area_size": math.inf,  # One request, however wide the area.
        "doh_url_template": None,  # An unknown host's name is not sent to Google.
        "http_user_agent": f"uasdelivery/{version('uasdelivery')}",
        "http_referer": None,
        "http_accept_language": "en",
        "requests_timeout": exchange.timeout_s + 1,
        "requests_kwargs": hooks | {"stream": True},
        "use_cache": False,  # See `Server.ask`.
        "cache_only_mode": False,
        "default_crs": "epsg:4326",
    }
    before, getaddrinfo = {name: getattr(settings, name) for name in ours}, socket.getaddrinfo
    vars(settings).update(ours)
    try:
        yield
    finally:
        vars(settings).update(before)
        socket.getaddrinfo = getaddrinfo


def _look_up(url: str) -> None:
    """Wait for the name service. A name that it does not know may yet be known to a proxy."""
    with suppress(OSError):
        socket.gethostbyname(urlsplit(url).hostname or "")


def _on_a_thread(work: Callable[[], Any]) -> Future[Any]:
    result: Future[Any] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return result
