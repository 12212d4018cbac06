"""Keeps paths and names, in overrides and saved configs, from being read as Hydra's syntax."""

import os
import re
from collections.abc import Iterable
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import OmegaConf

from convrptw.config.plain_values import without_credentials
from convrptw.errors import InputError
from convrptw.formats.roads.address import refuse_secrets

_TEXT_KEY = re.compile(
    r"\+{0,2}([\w.]+\.(\w*path|name|dir|experiment)|start|instance\.(depot|osrm_url|columns\.(?!days$)\w+))"
)


def protect_text(override: str) -> str:
    """Quote a path or name where Hydra would refuse it, or make something else of it."""
    key, _, value = override.partition("=")
    if key.endswith("osrm_url"):  # before Hydra saves the command line
        refuse_secrets(value)
    if key == "tune.storage" and "://" in value and value[0] not in "'\"":
        return f"{key}={quoted_text(value)}"
    if _TEXT_KEY.fullmatch(key) and key != "hydra.searchpath":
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
    """A value for an override, which Hydra reads as exactly this text."""
    return _quoted(_escaped(text))


def given(overrides: Iterable[str]) -> dict[str, str]:
    """The value of each key, as it was typed."""
    return {key: value for key, _, value in (one.lstrip("+").partition("=") for one in overrides)}


def to_yaml(values: dict[str, Any]) -> str:
    """A config file from which Hydra loads the same values."""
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
    try:
        parsed = parse_override(override)
    except HydraException:
        return False
    return parsed.is_sweep_override() or isinstance(parsed.value(), str | None)
