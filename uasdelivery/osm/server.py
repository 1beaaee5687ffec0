"""Choose a server, try the cache, then ask with bounded retries."""

import hashlib
import ipaddress
import json
import logging
import os
import re
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

from uasdelivery.cache import cache_folder
from uasdelivery.formats.disk.writing import write_text
from uasdelivery.model.errors import InputError, InputWarning, ServiceError
from uasdelivery.osm.replies import ReplyError, ReplyTimeoutError

T = TypeVar("T")
# Takes the seconds allowed, and returns a reply that JSON can hold, or raises ReplyError.
Download = Callable[[float], Any]

_TIMEOUT_VARIABLE = "UASDELIVERY_OSM_TIMEOUT"
_MAX_TIMEOUT_S = 3600
_LOOPBACK_TIMEOUT_S = 30
_SHORTEST_TRY_S = 1
_ONE_REQUEST_AT_A_TIME = threading.Lock()

log = logging.getLogger(__name__)


class _Patience(NamedTuple):
    """The waits before each retry, the least after a 429, and all the time that retries add."""

    waits_s: tuple[float, ...]
    rate_limit_s: float
    extra_s: float


_REMOTE = _Patience(waits_s=(3, 10), rate_limit_s=30, extra_s=90)
_LOOPBACK = _Patience(waits_s=(1, 2), rate_limit_s=0, extra_s=15)


@dataclass(frozen=True)
class Service:
    """An OSM web service. Its name also names its flag and its environment variable."""

    name: str
    public_url: str
    policy_url: str
    endpoint: str
    timeout_s: float
    pause_s: float = 0  # that OSMnx makes before each request

    @property
    def flag(self) -> str:
        """The command-line option that switches the server."""
        return f"--{self.name.lower()}-url"


class ServerChoice(NamedTuple):
    """The addresses that the user gave, if any, and whether to ask in spite of the cache."""

    nominatim_url: str | None
    overpass_url: str | None
    refresh: bool


class Server:
    """A service at the given address, or the environment's, or the public one."""

    def __init__(self, service: Service, url: str | None, refresh: bool, tries: int = 3) -> None:
        self.service, self.refresh, self._most_tries = service, refresh, tries
        self.url = _address(service, url)
        self.is_public = _host(self.url) == _host(service.public_url)
        self.is_loopback = _is_loopback(_host(self.url))
        self.timeout_s = _timeout(_LOOPBACK_TIMEOUT_S if self.is_loopback else service.timeout_s)
        self._patience = _LOOPBACK if self.is_loopback else _REMOTE
        self._cache = cache_folder("osm")

    def ask(self, question: str, download: Download, read: Callable[[Any], T]) -> T:
        """Return what `read` makes of a downloaded reply, which is cached under `question`.

        `read` raises ReplyError for a reply that is unusable. Such a reply is never cached, and
        is asked for again if found in the cache. OSMnx's own cache cannot do that, nor refresh
        an answer or tell its date.
        """
        key = json.dumps([self.url, self.service.name, question])
        path = self._cache and self._cache / f"{hashlib.sha256(key.encode()).hexdigest()}.json"
        if path and not self.refresh:
            with suppress(OSError, ValueError, ReplyError):
                answer = read(json.loads(path.read_bytes()))
                day = date.fromtimestamp(path.stat().st_mtime)
                log.info("  Using the answer cached on %s; --refresh asks again", day)
                return answer
        with _ONE_REQUEST_AT_A_TIME:
            reply, answer = self._download(download, read)
            if path:
                try:
                    write_text(path, json.dumps(reply))
                except InputError:
                    message = f"Cannot write to {path.parent}, so the answer is not cached."
                    warnings.warn(message, InputWarning, stacklevel=2)
        return answer

    def _download(self, download: Download, read: Callable[[Any], T]) -> tuple[Any, T]:
        service, patience = self.service, self._patience
        deadline = time.monotonic() + self.timeout_s + patience.extra_s
        tries, most_tries = 0, self._most_tries
        while True:
            tries += 1
            left_s = round(deadline - time.monotonic() - service.pause_s)
            timeout_s = min(self.timeout_s, max(_SHORTEST_TRY_S, left_s))
            try:
                reply = download(timeout_s)
                return reply, read(reply)
            except ReplyError as error:
                if not error.retry or tries == most_tries:
                    raise self._failure(error, tries) from None
                held_off = error.status == 429 or re.search("rate_limited|duplicate", str(error))
                least_s = patience.rate_limit_s if held_off else 0
                wait_s = max(patience.waits_s[tries - 1], least_s, error.wait_s)
                if time.monotonic() + wait_s + service.pause_s + _SHORTEST_TRY_S > deadline:
                    raise self._failure(error, tries) from None
                note = "%s %s. Waiting %.0f s to retry (try %d of %d)"
                log.info(note, service.name, error, wait_s, tries + 1, most_tries)
                time.sleep(wait_s)

    def _failure(self, error: ReplyError, tries: int) -> ServiceError:
        service = self.service
        advice = error.advice or ("Try again later" if error.retry else "Check the address")
        if error.status in (403, 406):
            advice = "See whether it allows your use"
        elif isinstance(error, ReplyTimeoutError):
            advice += f", allow more seconds with {_TIMEOUT_VARIABLE}"
        sentences = [
            f"{service.name} at {self.url} {error}.",
            tries > 1 and f"Gave up after {tries} tries.",
            error.wait_s >= 1 and f"It asks for a wait of {error.wait_s:.0f} s.",
            f"{advice}, choose another server with {service.flag}, or work offline with "
            "coordinates (--depot LAT,LON) and a file (--osm-file, --sites or --orders).",
            error.status in (403, 406, 429) and f"Usage policy: {service.policy_url}",
            self.refresh and "Without --refresh, any cached answer is still used.",
        ]
        return ServiceError(" ".join(text for text in sentences if isinstance(text, str)))


def _address(service: Service, url: str | None) -> str:
    url = url or os.environ.get(f"UASDELIVERY_{service.name.upper()}_URL") or service.public_url
    with suppress(ValueError):
        parts = urlsplit(url.strip())
        if parts.scheme in ("http", "https") and _host(url).encode("idna") and parts.port != 0:
            # Lists of servers often include the endpoint.
            return parts.geturl().rstrip("/").removesuffix(service.endpoint)
    raise InputError(
        f"{url!r} is not a server's address. Write it like {service.flag} {service.public_url}."
    )


def _host(url: str) -> str:
    host = urlsplit(url.strip()).hostname or ""
    return host.rstrip(".").replace(".osm.org", ".openstreetmap.org")


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def _timeout(default_s: float) -> float:
    text = os.environ.get(_TIMEOUT_VARIABLE)
    if not text:
        return default_s
    with suppress(ValueError):
        if 0 < float(text) <= _MAX_TIMEOUT_S:
            return float(text)
    raise InputError(
        f"{_TIMEOUT_VARIABLE} is {text!r}. Set it to a number of seconds, above 0 and at most "
        f"{_MAX_TIMEOUT_S}."
    )
