"""Asks the table service of an OSRM server for trips, and turns each failure into a short error.

The server may be any program, so its replies are limited in size and checked, and its words are
shown only without the user's secrets. The client is urllib. requests would log the query with its
secrets, send logins from ~/.netrc, and read a redirect's body without a limit.

A *place* is a latitude and longitude in whole millionths of a degree (`PER_DEGREE`). A *trip* from
one to another has a duration and a distance, in whole tenths of a second and of a metre
(`PER_UNIT`), or `NO_ROAD` in their stead. A source is *snapped* to its nearest point on a road.
"""

import json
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
from urllib.error import URLError
from urllib.parse import quote, unquote, urlsplit
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler, UnknownHandler

import numpy as np

from convrptw.errors import InputError
from convrptw.formats import log
from convrptw.formats.limits import MAX_FILE_BYTES
from convrptw.formats.roads.address import LOGIN_VARIABLE, QUERY_VARIABLE, query_secrets
from convrptw.formats.roads.cache import NO_ROAD, PER_DEGREE, PER_UNIT, Int32s, TripBlock

# Progress is logged as a warning, so that a long wait is also explained in Python and while a sweep
# is planned. `is_notice` tells the terminal to show it as a plain remark.
show_progress = partial(log.warning, extra={"is_notice": True})

_THIS_MACHINE = r"localhost|127(\.\d+){3}|::1"
_URL_TOO_LONG = (413, 414, 431)  # the statuses by which a proxy in front of the server says so
_RETRY_PAUSES = (1, 2, 4, 8, 16)  # seconds, unless a busy server asks for longer ones
_SLOW_PACE = 1.0  # seconds between requests, as the public servers demand
_LONGEST_TRIP = 1e8  # seconds or metres
_ADVICE_BY_STATUS = {
    **dict.fromkeys([301, 302, 303, 307, 308], "redirects are not followed, so give its address"),
    **dict.fromkeys([401, 403], f"check {LOGIN_VARIABLE} or {QUERY_VARIABLE}"),
    404: "check osrm_url and osrm_profile",
    429: "try again later",
}


class TooBigError(InputError):
    """The server refused a request, but may accept a smaller one."""


@dataclass
class OsrmServer:
    url: str
    profile: str  # the server's name for the kind of vehicle
    timeout: float  # seconds
    names: Mapping[tuple, str]  # by place, for messages
    has_been_busy: bool = False

    def table(self, sources: Int32s, destinations: Int32s) -> TripBlock:
        """Fetch the trips from each source to each destination."""
        places = np.concatenate([sources, destinations])
        path = ";".join(f"{east:.6f},{north:.6f}" for north, east in places / PER_DEGREE)
        indices = list(map(str, range(len(places))))
        resource = (
            f"{path}?sources={';'.join(indices[: len(sources)])}"
            f"&destinations={';'.join(indices[len(sources) :])}"
            "&annotations=duration,distance&generate_hints=false"
        )
        if users_query := os.getenv(QUERY_VARIABLE):
            resource += "&" + quote(users_query, safe="=&%")
        reply = self._successful_reply(*self._ask_with_retries(resource), places)
        try:
            return _trip_block(reply, sources, destinations)
        except (KeyError, TypeError, ValueError, OverflowError):
            raise InputError(f"{self.url}: its reply is not the table that was asked for") from None

    def _ask_with_retries(self, resource: str) -> tuple[int, bytes]:
        """Ask a busy server again after a pause, and keep to a slow pace from then on."""
        if self.has_been_busy:
            time.sleep(_SLOW_PACE)
        # None marks the last try, after which there is no pause.
        for least_pause in (*_RETRY_PAUSES, None):
            status, body, retry_after = self._get(resource)
            asked_pause = _seconds_until(retry_after)
            is_busy = status == 429 or (status == 503 and asked_pause is not None)
            if not (is_busy and least_pause):
                break
            self.has_been_busy = True
            if asked_pause and asked_pause > self.timeout:
                raise InputError(
                    f"{self.url} is busy, and asks to wait {asked_pause:,.0f} s; run the command "
                    "again then, or raise osrm_timeout to wait for it"
                )
            pause = max(asked_pause or 0, least_pause)
            show_progress("%s is busy; asking again in %.0f s", self.url, pause)
            time.sleep(pause)
        return status, body

    def _get(self, resource: str) -> tuple[int, bytes, str]:
        """Send one request. Return the status, the body and the header Retry-After."""
        # Without urllib's other handlers, no redirect can pass the places on to another host.
        opener = OpenerDirector()
        opener.add_handler(HTTPHandler())
        opener.add_handler(UnknownHandler())
        if self.url.startswith("https"):
            opener.add_handler(HTTPSHandler())
        if not re.fullmatch(_THIS_MACHINE, urlsplit(self.url).hostname or ""):
            opener.add_handler(ProxyHandler())
        opener.addheaders = [("User-Agent", "convrptw")]
        if login := _encoded_login():
            opener.addheaders.append(("Authorization", f"Basic {login}"))
        try:
            url = f"{self.url}/table/v1/{self.profile}/{resource}"
            with opener.open(url, timeout=self.timeout) as response:
                body = response.read(MAX_FILE_BYTES)
                return response.status, body, response.headers.get("Retry-After", "")
        except OSError as error:
            match cause := error.reason if isinstance(error, URLError) else error:
                case ConnectionResetError() | ConnectionAbortedError() | BrokenPipeError():
                    # This is how osrm-routed refuses a URL that is too long.
                    raise TooBigError(
                        f"{self.url} closed the connection without an answer"
                    ) from None
                case TimeoutError():
                    problem = (
                        f"no answer within {self.timeout:g} s; "
                        "raise osrm_timeout, or lower osrm_table_size"
                    )
                case _:
                    reason = getattr(cause, "strerror", None) or cause
                    problem = f"cannot be reached: {_safe_to_show(reason)}"
        except HTTPException:
            problem = "its reply is not HTTP, or broke off"
        raise InputError(f"{self.url}: {problem}")

    def _successful_reply(self, status: int, body: bytes, places: Int32s) -> dict:
        """Return the reply's JSON if it says "Ok", and otherwise raise what went wrong."""
        try:
            reply = json.loads(body)
            code = reply["code"]
        except (ValueError, RecursionError, KeyError, TypeError):
            code = None
        match status, code:
            case 200, "Ok":
                return reply
            case ((200 | 400), str()) if code != "Ok":  # an error of OSRM's
                problem = ": ".join(map(_safe_to_show, filter(None, [code, reply.get("message")])))
                named = re.search(r"coordinate (\d{1,9})$", problem)
                if code == "NoSegment" and named and (index := int(named[1])) < len(places):
                    problem = f"NoSegment: no road is near {self.names[tuple(places[index])]}"
            case 200, _:
                raise InputError(f"{self.url}: its reply is not OSRM's; check osrm_url")
            case _:
                problem = f"HTTP {status} {responses.get(status, '')}".strip()
                if advice := _ADVICE_BY_STATUS.get(status):
                    problem += f"; {advice}"
        error = TooBigError if code == "TooBig" or status in _URL_TOO_LONG else InputError
        raise error(f"{self.url} answered {problem}")


def _seconds_until(retry_after: str) -> float | None:
    """Read the header Retry-After, which holds seconds or a date. Anything else gives None."""
    if re.fullmatch(r"(?a)\d+(\.\d+)?", retry_after.strip()):
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return None


def _trip_block(reply: dict, sources: Int32s, destinations: Int32s) -> TripBlock:
    """Convert a reply to whole numbers. A reply of another shape raises one of Python's errors."""
    durations = np.array(reply["durations"], float)  # null becomes NaN
    distances = np.array(reply.get("distances", durations * np.nan), float)
    trips = np.stack([durations, distances], axis=-1)
    snapped = np.array([place["location"] for place in reply["sources"]], float)
    if (
        trips.shape != (len(sources), len(destinations), 2)
        or snapped.shape != sources.shape
        or np.any(abs(trips) > _LONGEST_TRIP)
        or not np.all(abs(snapped) <= 180)
    ):
        raise ValueError
    # Between places on one stretch of road, OSRM's rounding can give a little less than 0.
    trips = np.nan_to_num(np.rint(trips.clip(min=0) * PER_UNIT), nan=NO_ROAD)
    snapped = np.rint(snapped[:, ::-1] * PER_DEGREE)  # OSRM puts the longitude first
    return TripBlock(sources, destinations, snapped.astype(np.int32), trips.astype(np.int32))


def _encoded_login() -> str:
    """The user's login as HTTP's basic authentication sends it. It is empty if there is none."""
    return b64encode(os.getenv(LOGIN_VARIABLE, "").encode()).decode()


def _safe_to_show(words: object) -> str:
    """Shorten a server's words, and hide control characters and any secrets that they quote."""
    text = unquote(str(words))
    password = os.getenv(LOGIN_VARIABLE, "").split(":", 1)[-1]
    for secret in filter(None, [_encoded_login(), unquote(password), *query_secrets()]):
        text = text.replace(secret, "***")
    return "".join(filter(str.isprintable, text))[:200]
