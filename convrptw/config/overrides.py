"""This module reads and writes overrides, the `KEY=VALUE` words of a command line.

Hydra gives commas, brackets, `${` and much else a meaning in a value, and reads `007` as a number.
A user's paths and names must stay text, so they are quoted on their way into Hydra, and escaped in
the config files that convrptw writes.
"""

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import OmegaConf

from convrptw.config.plain_values import ConfigValues, without_credentials
from convrptw.errors import InputError
from convrptw.formats.roads.address import refuse_secrets

Overrides = Sequence[str]  # of one command or job

# The keys whose values are paths or names, perhaps after Hydra's + or ++.
_TEXT_KEY = re.compile(
    r"\+{0,2}([\w.]+\.(\w*path|name|dir|experiment)|start|instance\.(depot|osrm_url|columns\.(?!days$)\w+))"
)


def protect_text(override: str) -> str:
    """Return the override, with a path or name quoted if Hydra would refuse or misread it."""
    key, _, value = override.partition("=")
    # A password in the road server's address is refused now, before Hydra saves the command line.
    if key.endswith("osrm_url"):
        refuse_secrets(value)
    # This is a database's URL, which is quoted whole unless the user has quoted it.
    if key == "tune.storage" and "://" in value and value[0] not in "'\"":
        return f"{key}={quoted_text(value)}"
    if _TEXT_KEY.fullmatch(key) and key != "hydra.searchpath":
        # Commas separate the values of a sweep, unless the whole is the path of a file.
        parts = [value] if os.path.lexists(value) else value.split(",")
        if key.endswith(("path", "start")) and all(map(os.path.lexists, parts)):
            return f"{key}={','.join(map(quoted_text, parts))}"
        if not _is_read_as_text(override):
            return f"{key}={','.join(map(_quoted, parts))}"
    try:
        parse_override(override)
    except HydraException as error:
        raise InputError(
            f"cannot read {without_credentials(override)!r} as KEY=VALUE;"
            " quote unusual text as \"KEY='VALUE'\""
        ) from error
    return override


def parse_override(override: str) -> Override:
    return OverridesParser.create().parse_override(override)


def quoted_text(text: str) -> str:
    """Return the value for an override that Hydra reads as exactly this text."""
    return _quoted(_escaped(text))


def given(overrides: Iterable[str]) -> dict[str, str]:
    """Return the value that these overrides give to each key, as it was typed."""
    parts = (override.lstrip("+").partition("=") for override in overrides)
    return {key: value for key, _, value in parts}


def to_yaml(values: ConfigValues) -> str:
    """Return the text of a config file from which Hydra loads the same values."""
    return OmegaConf.to_yaml(_escaped(values))


def _escaped(value: Any) -> Any:
    """Escape `${` for OmegaConf, which also wants the backslashes before it doubled."""
    if isinstance(value, dict):
        return {key: _escaped(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value


def _quoted(text: str) -> str:
    return QuotedString(text=text, quote=Quote.single).with_quotes()


def _is_read_as_text(override: str) -> bool:
    """Tell whether Hydra reads the value as text, as null, or as a list of values to sweep."""
    try:
        parsed = parse_override(override)
    except HydraException:
        return False
    return parsed.is_sweep_override() or isinstance(parsed.value(), str | None)
