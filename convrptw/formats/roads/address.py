"""Checks the address of an OSRM server, and reads what else the user wants sent to it.

Runs log and save the address, so it may hold no secret. A login and further query parameters come
from environment variables instead.
"""

import os
import re
from contextlib import suppress
from operator import itemgetter
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from convrptw.errors import InputError

LOGIN_VARIABLE = "CONVRPTW_OSRM_LOGIN"
QUERY_VARIABLE = "CONVRPTW_OSRM_QUERY"
# The options that change a table. Any other parameter may be a secret, such as an API key.
_TABLE_OPTIONS = {
    "exclude",
    "scale_factor",
    "fallback_speed",
    "fallback_coordinate",
    "snapping",
    "radiuses",
    "bearings",
    "approaches",
    "hints",
    "annotations",
    "depart_at",
}


def table_options() -> str:
    """Return the part of the user's query that changes the trips, in one order and encoding."""
    given = parse_qsl(os.environ.get(QUERY_VARIABLE, ""))
    options = [(name, value) for name, value in given if name in _TABLE_OPTIONS]
    return urlencode(sorted(options, key=itemgetter(0)))


def query_secrets() -> list[str]:
    """Return the values in the user's query that must never be shown."""
    parts = (part.split("=", 1) for part in os.environ.get(QUERY_VARIABLE, "").split("&"))
    return [unquote(part[-1]) for part in parts if part[0] not in _TABLE_OPTIONS]


def refuse_secrets(url: object) -> None:
    """Refuse an address with a login or a query. The config calls this before it saves anything."""
    if isinstance(url, str) and ("@" in url or "?" in url):
        raise InputError(
            "osrm_url is saved with each run, so it may hold no password or query; set the "
            f"environment variable {LOGIN_VARIABLE}=USER:PASSWORD or {QUERY_VARIABLE}=key=VALUE"
        )


def require_address(url: object) -> None:
    """Refuse an unusable address without repeating it, as a mistyped one may hold a password."""
    refuse_secrets(url)
    if re.search("/(table|route)/v1", str(url)):
        raise InputError("osrm_url must end before /table/v1; the profile is osrm_profile")
    with suppress(ValueError):  # of the port or the host
        if isinstance(url, str) and re.fullmatch(r"https?://[\w.:/%~\[\]-]+", url, re.ASCII):
            parts = urlsplit(url)
            # Encoding the host and reading the port both raise `ValueError` if they are malformed.
            if (parts.hostname or "").encode("idna") and parts.port != 0:
                return
    raise InputError("osrm_url must be an address such as http://localhost:5000")
