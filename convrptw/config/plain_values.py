"""These tools work on a config once it is nested dicts, lists and text, and need no Hydra."""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any


def flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Turn nested mappings into one dict with dotted keys, such as `ts.alpha`."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping) and value:
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def digest(value: Any) -> str:
    """Return a short hash. Stored jobs and studies are found by it, so it must never change."""
    text = json.dumps(value, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def without_credentials(text: str) -> str:
    """Drop the user, the password and the query, which may hold one, from each URL in the text."""
    without_login = re.sub(r"(?<=://)(?!/)\S*@", "", text)
    return re.sub(r"(://[^\s?]*)\?[^\s'\"]*", r"\1", without_login)
