"""Requests to OSRM's table service."""

import json
import logging
import os
import re
import time
from base64 import b64encode
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from functools import partial
from http.client import HTTPException, responses
from typing import Any, NamedTuple
from urllib import request
from urllib.error import URLError
from urllib.parse import quote, unquote, urlsplit

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_FILE_BYTES
from convrptw.formats.roads.address import LOGIN_VARIABLE, QUERY_VARIABLE, query_secrets
from convrptw.formats.roads.block import NO_ROAD, PER_DEGREE, PER_UNIT, Block, Whole

# At the level of a warning, a long wait is also explained in Python and while a sweep is planned.
show_progress = partial(logging.getLogger(__name__).warning, extra={"is_notice": True})

_THIS_MACHINE = re.compile(r"localhost|127(\.\d+){3}|::1")
_TOO_LONG = (413, 414, 431)  # a proxy in front of the server limits the length of a URL
_RETRY_PAUSES = (1, 2, 4, 8, 16)  # seconds, unless a busy server asks for longer ones
_SLOW_PACE = 1.0  # seconds between requests, as the public servers demand
_LARGEST = 1e8  # seconds or metres, of one trip
_ADVICE = {
    **dict.fromkeys([301, 302, 303, 307, 308], "redirects are not followed, so give its address"),
    **dict.fromkeys([401, 403], f"check {LOGIN_VARIABLE} or {QUERY_VARIABLE}"),
    404: "check osrm_url and osrm_profile",
    429: "try again later",
}


class TooBigError(InputError):
    """A smaller request may succeed."""


class _Response(NamedTuple):
    status: int
    body: bytes
    retry_after: float | None  # seconds

    @property
    def is_busy(self) -> bool:
        return self.status == 429 or (self.status == 503 and self.retry_after is not None)


@dataclass
class Server:
    url: str
    profile: str
    timeout: float
    names: Mapping[tuple[int, ...], str]  # of the places, for messages
    limits_rate: bool = False  # known once it has been busy

    def table(self, sources: Whole, destinations: Whole) -> Block:
        places = np.concatenate([sources, destinations])
        numbers = list(map(str, range(len(places))))
        path = ";".join(f"{east:.6f},{north:.6f}" for north, east in places / PER_DEGREE)
        query = [
            "sources=" + ";".join(numbers[: len(sources)]),
            "destinations=" + ";".join(numbers[len(sources) :]),
            "annotations=duration,distance&generate_hints=false",
            quote(os.environ.get(QUERY_VARIABLE, ""), safe="=&%"),
        ]
        response = self._ask_patiently(f"{path}?{'&'.join(filter(None, query))}")
        reply = self._accepted(response.status, response.body, places)
        try:
            return _block(reply, sources, destinations)
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError(f"{self.url}: its reply is not the table that was asked for") from None

    def _ask_patiently(self, resource: str) -> _Response:
        """Ask a busy server again after a pause, and keep to a slow pace from then on."""
        if self.limits_rate:
            time.sleep(_SLOW_PACE)
        for least_pause in _RETRY_PAUSES:
            response = self._get(resource)
            if not response.is_busy:
                return response
            self.limits_rate, asked = True, response.retry_after or 0
            if asked > self.timeout:
                raise InputError(
                    f"{self.url} is busy, and asks to wait {asked:,.0f} s; run the command again "
                    "then, or raise osrm_timeout to wait for it"
                )
            pause = max(asked, least_pause)
            show_progress("%s is busy; asking again in %.0f s", self.url, pause)
            time.sleep(pause)
        return self._get(resource)

    def _get(self, resource: str) -> _Response:
        # Without urllib's other handlers, no redirect can pass the places on to another host.
        opener = request.OpenerDirector()
        opener.add_handler(request.HTTPHandler())
        opener.add_handler(request.UnknownHandler())
        if self.url.startswith("https"):
            opener.add_handler(request.HTTPSHandler())
        if not _THIS_MACHINE.fullmatch(urlsplit(self.url).hostname or ""):
            opener.add_handler(request.ProxyHandler())
        opener.addheaders = [("User-Agent", "convrptw")]
        if login := os.environ.get(LOGIN_VARIABLE):
            opener.addheaders.append(
                ("Authorization", f"Basic {b64encode(login.encode()).decode()}")
            )
        try:
            url = f"{self.url}/table/v1/{self.profile}/{resource}"
            with opener.open(url, timeout=self.timeout) as response:
                retry_after = _seconds_until(response.headers.get("Retry-After", ""))
                return _Response(response.status, response.read(MAX_FILE_BYTES), retry_after)
        except OSError as error:
            cause = error.reason if isinstance(error, URLError) else error
            if isinstance(cause, ConnectionResetError | ConnectionAbortedError | BrokenPipeError):
                # This is how osrm-routed refuses a URL that is too long.
                raise TooBigError(f"{self.url} closed the connection without an answer") from None
            if isinstance(cause, TimeoutError):
                advice = "raise osrm_timeout, or lower osrm_table_size"
                problem = f"no answer within {self.timeout:g} s; {advice}"
            else:
                problem = f"cannot be reached: {_shown(getattr(cause, 'strerror', None) or cause)}"
        except HTTPException:
            problem = "its reply is not HTTP, or broke off"
        raise InputError(f"{self.url}: {problem}")

    def _accepted(self, status: int, body: bytes, places: Whole) -> dict[str, Any]:
        try:
            reply = json.loads(body)
        except (ValueError, RecursionError):
            reply = None
        code = reply.get("code") if isinstance(reply, dict) else None
        if code == "Ok" and status == 200:
            return dict(reply)
        if isinstance(code, str) and code != "Ok" and status in (200, 400):
            problem = ": ".join(map(_shown, filter(None, [code, reply.get("message")])))
            number = re.search(r"coordinate (\d{1,9})$", problem)
            if code == "NoSegment" and number and int(number[1]) < len(places):
                problem = f"NoSegment: no road is near {self.names[tuple(places[int(number[1])])]}"
        elif status == 200:
            raise InputError(f"{self.url}: its reply is not OSRM's; check osrm_url")
        else:
            problem = f"HTTP {status} {responses.get(status, '')}".strip()
            problem += f"; {_ADVICE[status]}" if status in _ADVICE else ""
        kind = TooBigError if code == "TooBig" or status in _TOO_LONG else InputError
        raise kind(f"{self.url} answered {problem}")


def _seconds_until(retry_after: str) -> float | None:
    """The header holds either seconds or a date."""
    if re.fullmatch(r"\d+(\.\d+)?", retry_after.strip(), re.ASCII):
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return None


def _block(reply: dict[str, Any], sources: Whole, destinations: Whole) -> Block:
    durations = np.array(reply["durations"], dtype=float)  # null becomes NaN
    distances = np.array(reply.get("distances", durations * np.nan), dtype=float)
    trips = np.stack([durations, distances], axis=-1)
    snapped = np.array([place["location"] for place in reply["sources"]], dtype=float)
    if (
        (trips.shape, snapped.shape) != ((len(sources), len(destinations), 2), sources.shape)
        or (np.abs(trips) > _LARGEST).any()
        or not (np.abs(snapped) <= 180).all()
    ):
        raise ValueError
    # Between places on one stretch of road, OSRM's rounding can give a little less than 0.
    trips = np.nan_to_num(np.rint(trips.clip(min=0) * PER_UNIT), nan=NO_ROAD)
    snapped = np.rint(snapped[:, ::-1] * PER_DEGREE)
    return Block(sources, destinations, snapped.astype(np.int32), trips.astype(np.int32))


def _shown(words: object) -> str:
    """What a server says may quote the request, secrets included."""
    text, login = unquote(str(words)), os.environ.get(LOGIN_VARIABLE, "")
    logins = [b64encode(login.encode()).decode(), unquote(login.split(":", 1)[-1])]
    for secret in filter(None, [*logins, *query_secrets()]):
        text = text.replace(secret, "***")
    return "".join(filter(str.isprintable, text))[:200]
