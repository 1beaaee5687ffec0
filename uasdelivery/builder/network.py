"""The one door to the network: run an OSMnx call against a server, safely.

Left to itself OSMnx retries a busy server for ever, pauses for a minute when a status page is
down, takes a timed-out query's partial answer for the whole, and changes process-wide state.
Here every reply is vetted before OSMnx sees or caches it, and any failure is a ServiceError.
"""

import json
import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

import osmnx
import requests

from uasdelivery.cache import cache_folder
from uasdelivery.model.errors import InputError, ServiceError

T = TypeVar("T")

_BUSY = (429, 502, 503, 504)
_SETTINGS_LOCK = threading.Lock()


@dataclass(frozen=True)
class Service:
    """An OSM web service.

    Attributes
    ----------
    name
        Also names its flag, its environment variable and its OSMnx setting.
    timeout_s
        The longest silence to wait through.
    fault
        Says what is wrong with a reply's JSON, or returns None.
    """

    name: str
    public_url: str
    timeout_s: int
    fault: Callable[[Any], str | None]

    @property
    def flag(self) -> str:
        """The command-line option that switches the server."""
        return f"--{self.name.lower()}-url"


def ask(service: Service, url: str | None, call: Callable[[], T]) -> T:
    """Run `call` with OSMnx pointed at `url`, or the environment's server, or the public one."""
    url = _server(service, url)
    cache = cache_folder("osm")
    try:
        with _osmnx_settings(_settings(service, url, cache)):
            return call()
    except requests.RequestException as error:
        raise ServiceError(
            f"{service.name} at {url} {_describe(error, service)}. Try again later, choose "
            f"another server with {service.flag}, or work offline with --osm-file and "
            "--depot LAT,LON."
        ) from None
    except (json.JSONDecodeError, OSError) as error:
        raise InputError(f"The cache in {cache} is unusable ({error}). Delete it.") from None


def _server(service: Service, url: str | None) -> str:
    url = url or os.environ.get(f"UASDELIVERY_{service.name.upper()}_URL") or service.public_url
    with suppress(ValueError):
        parts = urlsplit(url.strip())
        if parts.scheme in ("http", "https") and parts.hostname and parts.hostname.encode("idna"):
            # OSMnx adds the endpoint itself, but server lists often include it.
            return parts.geturl().rstrip("/").removesuffix("/interpreter").removesuffix("/search")
    raise InputError(
        f"{url!r} is not a server's address. Write it like {service.flag} {service.public_url}."
    )


def _settings(service: Service, url: str, cache: Path | None) -> dict[str, Any]:
    agent = f"uasdelivery/{version('uasdelivery')}"
    theirs = osmnx.settings.requests_kwargs  # The caller's proxies and certificates still apply.
    return {
        f"{service.name.lower()}_url": url,
        "http_user_agent": agent,
        "http_referer": agent,
        "requests_timeout": service.timeout_s,
        "requests_kwargs": theirs | {"hooks": {"response": lambda r, **_: _vet(r, service)}},
        "overpass_rate_limit": False,
        "max_query_area_size": float("inf"),  # Sites are sparse, so one query will do.
        "doh_url_template": None,
        "use_cache": cache is not None,
        "cache_folder": cache,
        "cache_only_mode": False,
    }


@contextmanager
def _osmnx_settings(settings: dict[str, Any]) -> Iterator[None]:
    """Apply settings, then put them back, along with the resolver that OSMnx replaces."""
    with _SETTINGS_LOCK:
        before = {name: getattr(osmnx.settings, name) for name in settings}
        resolver = socket.getaddrinfo
        vars(osmnx.settings).update(settings)
        try:
            yield
        finally:
            vars(osmnx.settings).update(before)
            socket.getaddrinfo = resolver


class _BadReplyError(requests.RequestException):
    """The server answered, but not with usable data."""


def _vet(response: requests.Response, service: Service) -> None:
    if response.is_redirect:
        return
    if not response.ok:
        verdict = "is busy" if response.status_code in _BUSY else "refused the request"
        raise _BadReplyError(f"{verdict} (HTTP {response.status_code})", response=response)
    try:
        fault = service.fault(response.json())
    except requests.JSONDecodeError:
        fault = "sent a reply that is not JSON"
    if fault:
        raise _BadReplyError(fault, response=response)


def _describe(error: requests.RequestException, service: Service) -> str:
    if isinstance(error, _BadReplyError):
        return str(error)
    if isinstance(error, requests.Timeout):
        return f"did not answer within {service.timeout_s} s"
    return "cannot be reached"
