"""Judge a server's raw reply. OSMnx would retry a busy server for ever, and take partial data."""

import html
import json
import re
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any

import requests

_BUSY = (408, 429, 502, 503, 504)
_BAD_REQUEST = 400
_MAX_REPLY_MB = 500
# Overpass reports errors on a web page, mostly with status 200.
_ERROR_ON_A_PAGE = re.compile(rb"<strong[^>]*>\s*Error\s*</strong>\s*:?(.*?)(?:</p>|$)", re.S)


class ReplyError(Exception):
    """No usable answer came. The message continues a sentence that begins with the server."""

    def __init__(
        self,
        message: str,
        *,
        retry: bool = True,
        status: int = 0,
        wait_s: float = 0,
        advice: str = "",
    ) -> None:
        super().__init__(message)
        self.retry, self.status, self.wait_s, self.advice = retry, status, wait_s, advice


class ReplyTimeoutError(ReplyError):
    """The whole answer did not come in time."""


def read_reply(response: requests.Response, deadline: float) -> Any:
    """Return the JSON of a streamed response, if all of it comes before a monotonic time."""
    with response:
        if not response.ok and response.status_code != _BAD_REQUEST:
            raise _refusal(response)
        body = bytearray()
        for chunk in response.iter_content(2**16):
            body += chunk
            if time.monotonic() > deadline:
                raise TimeoutError
            if len(body) > _MAX_REPLY_MB * 10**6:
                raise ReplyError(f"sent more than {_MAX_REPLY_MB} MB", retry=False)
    if body.lstrip().startswith(b"<") and (found := _ERROR_ON_A_PAGE.search(body[:20_000])):
        text = html.unescape(re.sub(r"<[^>]*>", "", found[1].decode(errors="replace")))
        raise overpass_error(text)
    if not response.ok:
        raise _refusal(response)
    return _parse(bytes(body))


def overpass_error(text: str) -> ReplyError:
    """Pass on Overpass's own words. Only an error that can go away by itself is retried."""
    words = " ".join(text.split()).rstrip(".")
    passing = re.search(r"rate_limited|timeout|timed out|too busy|duplicate_query", words, re.I)
    return ReplyError(
        f"did not finish the query, and says: {words:.400}",
        retry=bool(passing),
        advice="" if passing else "Use a smaller radius" if "memory" in words else "Report that",
    )


def explained(error: Exception, timeout_s: float) -> ReplyError:
    """Put an error of the connection into words."""
    errors = requests.exceptions
    if isinstance(error, TimeoutError | requests.Timeout):
        return ReplyTimeoutError(f"did not answer within {timeout_s:.4g} s")
    if isinstance(error, errors.SSLError):
        return ReplyError("could not set up a trusted connection", retry=False)
    if isinstance(error, errors.ChunkedEncodingError | errors.ContentDecodingError):
        return ReplyError("sent a reply that is cut short")
    return ReplyError("cannot be reached")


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
