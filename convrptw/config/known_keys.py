"""This module knows which keys a config may have, and words the error for any other key.

The files in conf/ declare the keys, so a new key needs no more than its line there.

A *group* is a subfolder of conf/, from which one file is chosen. Its keys appear under the group's
name, as in `ts.alpha`. An *interpolation*, such as `${ts.alpha}`, is a value that refers to another
key.
"""

import difflib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import yaml

from convrptw.config.folders import CONF
from convrptw.config.plain_values import ConfigValues, flatten
from convrptw.errors import InputError

# These sections may hold any key here. Each names a class or function in its key `_target_`, and
# `targets.py` checks the other keys against that one's parameters.
_BUILT_SECTIONS = ("instance", "solver")


@cache
def declared_keys() -> set[str]:
    """Return the dotted keys of conf/config.yaml and of the files of each group."""
    keys = {*_BUILT_SECTIONS, *_keys_in(CONF / "config.yaml")}
    for file in CONF.glob("*/*.yaml"):
        if (group := file.parent.name) not in _BUILT_SECTIONS:
            keys.update(f"{group}.{key}" for key in _keys_in(file))
    return keys


def refuse_unknown_keys(keys: ConfigValues, referred_to: Iterable[str]) -> None:
    """Refuse a key that conf/ does not declare, unless an interpolation refers to it."""
    known = declared_keys().union(referred_to)
    for key in keys:
        if not any(is_within(key, name) for name in known):
            raise unknown_key(key, known.union(keys) - {key})


def is_within(key: str, section: str) -> bool:
    """Tell whether the dotted key is this section's own, or that of a value inside it."""
    return f"{key}.".startswith(section + ".")


def unknown_key(key: str, known: Iterable[str]) -> InputError:
    """Return this key's error. It names the files that have the key, or else a similar key."""
    group, _, name = key.partition(".")
    files = sorted((CONF / group).glob("*.yaml"))
    if owners := [f"{group}={file.stem}" for file in files if name in _keys_in(file)]:
        return InputError(f"unknown key {key}; it belongs to {', '.join(owners)}")
    known = sorted(other for other in known if not other.endswith("_target_"))
    similar = difflib.get_close_matches(key, known, n=1, cutoff=0.7)
    similar += [other for other in known if other.endswith(f".{key}")]
    advice = f"did you mean {similar[0]}?" if similar else "convrptw --cfg job lists the keys"
    return InputError(f"unknown key {key}; {advice}")


def _keys_in(file: Path) -> list[str]:
    text = file.read_text(encoding="utf-8")
    if "@package _global_" in text:  # Such a file only overrides keys that others declare.
        return []
    keys = flatten(yaml.safe_load(text) or {})
    # The sections `defaults` and `hydra` are instructions to Hydra.
    return [key for key in keys if key.partition(".")[0] not in ("defaults", "hydra")]
