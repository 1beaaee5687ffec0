"""One HTTP request for JSON, which ends on time whatever the server does."""

import json
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import Any

import requests

_BUSY = (408, 429, 502, 503, 504)
_MAX_REPLY_MB = 500


class ReplyError(Exception):
    """No usable answer came. The message continues a sentence that begins with the server."""

    def __init__(
        self, message: str, *, retry: bool = True, status: int = 0, wait_s: float = 0
    ) -> None:
        super().__init__(message)
        self.retry, self.status, self.wait_s = retry, status, wait_s


class ReplyTimeoutError(ReplyError):
    """The whole answer did not come in time."""


def fetch_json(method: str, url: str, form: dict[str, str], timeout_s: float) -> Any:
    """Return a server's reply, or raise ReplyError.

    A socket's timeout bounds only silence, not a slow name look-up or a reply that drips, so
    the request runs in a thread that can be left behind.
    """
    body: Future[bytes] = Future()

    def download() -> None:
        try:
            body.set_result(_download(method, url, form, timeout_s))
        except Exception as error:
            body.set_exception(error)

    threading.Thread(target=download, daemon=True).start()
    try:
        return _parse(body.result(timeout_s))
    except (TimeoutError, requests.Timeout):
        raise ReplyTimeoutError(f"did not answer within {timeout_s:.4g} s") from None
    except requests.exceptions.SSLError:
        raise ReplyError("could not set up a trusted connection", retry=False) from None
    except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
        raise ReplyError("sent a reply that is cut short") from None
    except (OSError, ValueError):
        raise ReplyError("cannot be reached") from None


def _download(method: str, url: str, form: dict[str, str], timeout_s: float) -> bytes:
    deadline = time.monotonic() + timeout_s
    with requests.request(
        method,
        url,
        params=form if method == "GET" else None,
        data=form if method == "POST" else None,
        headers={"User-Agent": f"uasdelivery/{version('uasdelivery')}", "Accept-Language": "en"},
        timeout=timeout_s + 1,
        stream=True,
    ) as response:
        if not response.ok:
            raise _refusal(response)
        body = bytearray()
        for chunk in response.iter_content(2**16):
            body += chunk
            if time.monotonic() > deadline:
                raise TimeoutError
            if len(body) > _MAX_REPLY_MB * 10**6:
                raise ReplyError(f"sent more than {_MAX_REPLY_MB} MB", retry=False)
        return bytes(body)


def _refusal(response: requests.Response) -> ReplyError:
    status = response.status_code
    verdict = "is busy" if status in _BUSY else "failed" if status >= 500 else "refused the request"
    return ReplyError(
        f"{verdict} (HTTP {status})",
        retry=status in _BUSY or status == 500,
        status=status,
        wait_s=_seconds_until(response.headers.get("Retry-After", "")),
    )


def _seconds_until(retry_after: str) -> float:
    """Read a Retry-After header, which holds either seconds or a date."""
    with suppress(ValueError):
        return max(0, float(retry_after))
    with suppress(ValueError, OverflowError):
        return max(0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    return 0


def _parse(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        kinds = {b"<": "a web page, not JSON", b"{": "cut short", b"[": "cut short", b"": "empty"}
        kind = kinds.get(body.lstrip()[:1], "not JSON")
        raise ReplyError(f"sent a reply that is {kind}") from None
