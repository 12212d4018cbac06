"""The settings of `convrptw.read`, which are also the config keys of `instance=file`.

They are checked here before any file is opened. conf/instance/file.yaml says what each one means.

The `osrm_` settings are for OSRM, the Open Source Routing Machine: a server that gives travel times
by road.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, make_dataclass
from numbers import Real
from os import PathLike
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_MAGNITUDE, require_positive
from convrptw.formats.problems import spelling_advice
from convrptw.formats.roads.address import require_address
from convrptw.formats.text import FilePath
from convrptw.model.rules import SETTINGS, Keywords, checked_settings
from convrptw.model.travel import ROUNDINGS

COLUMN_KEYS = (  # what the user can name a column for, as in columns.id=Account
    "id",
    "x",
    "y",
    "latitude",
    "longitude",
    "position",
    "ready",
    "due",
    "window",
    "service",
    "day",
    "period",
    "quantity",
    "days",
    "active",
    "skip",
    "allowed",
    "frequency",
    "max_drivers",
    "origin",
    "destination",
    "travel",
    "driver",
    "stop",
)
NO_COLUMN = "none"  # given in place of a heading, it says that the table has no such column
TABLE_KEYS = (  # the settings that are refused for any file that is not a table
    "orders_path",
    "travel_path",
    "speed",
    "time_unit",
    "osrm_url",
    "ignore",
    "window_rule",
    "depot_position",
    "depot_hours",
)
TIME_UNITS = ("minutes", "seconds", "hours")
DISTANCE_UNITS = ("km", "metres", "miles")
UNITS = {"service": TIME_UNITS, "travel": TIME_UNITS + DISTANCE_UNITS, "distance": DISTANCE_UNITS}
CHOICES = {
    "rounding": ROUNDINGS,
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy"),
    "time_unit": ("minutes", "seconds", "hours", "days", "clock"),
    "window_rule": ("start", "finish", "appointment"),
}
_LONGEST_TIMEOUT = 86_400  # seconds

# This base class has a field for the setting of each optional rule, such as `schedule`.
_RuleOptions: Any = make_dataclass(
    "_RuleOptions", [(key, Any, None) for key in SETTINGS], frozen=True, kw_only=True
)


@dataclass(frozen=True, kw_only=True)
class ReadOptions(_RuleOptions):
    """How to read a file. None leaves a matter to the file."""

    encoding: str | None = None
    rounding: str | None = None
    capacity: float | Sequence[float] | None = None
    max_vehicles: int | None = None
    days: int | None = None
    # For a benchmark file of one day, `days` days are drawn with `seed`. This is the chance that a
    # customer orders on each of them.
    probability: float = 0.7
    seed: int = 0
    orders_path: FilePath | None = None
    travel_path: FilePath | None = None
    speed: float | None = None
    time_unit: str | None = None
    units: Mapping[str, str | None] | None = None
    window_rule: str | None = None
    depot: str | int | None = None
    depot_position: Sequence[float] | None = None
    depot_hours: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    columns: Mapping[str, Any] | None = None
    ignore: str | Sequence[str] | None = None
    osrm_url: str | None = None
    osrm_profile: str | None = None
    osrm_table_size: int | None = None
    osrm_timeout: float | None = None
    osrm_max_snap: float | None = None
    osrm_cache_path: FilePath | None = None

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        """Make the options from a user's keywords, with a helpful error for an unknown one."""
        _require_known("setting", keywords, cls.__dataclass_fields__)
        return cls(**keywords)

    @property
    def capacities(self) -> tuple[Any, ...]:
        """`capacity` by kind of load. It is empty if that is not set."""
        if isinstance(self.capacity, list | tuple) and self.capacity:
            return tuple(self.capacity)
        return () if self.capacity is None else (self.capacity,)

    @property
    def ignored(self) -> list[str]:
        """`ignore` as a list of names, even if it is a single one."""
        names = self.ignore if isinstance(self.ignore, list | tuple) else [self.ignore]
        return [str(name) for name in names if name is not None]

    def heading(self, key: str) -> Any:
        """Return what `columns` gives for the key, or None."""
        return (self.columns or {}).get(key)

    def has_no_column(self, key: str) -> bool:
        """Tell whether the user says that no column has this meaning."""
        return str(self.heading(key) or "").lower() == NO_COLUMN

    def unit(self, key: str) -> str:
        """Return what `units` gives for the key, or an empty text."""
        return (self.units or {}).get(key) or ""

    def __post_init__(self) -> None:
        given = {key: value for key, value in vars(self).items() if value is not None}
        # This checks the optional rules' settings, and passes over all others.
        checked_settings(given)
        for key, value in given.items():
            _check_value(key, value)
        for limit in self.capacities:
            require_positive("capacity", limit)
        if self.osrm_url is None:
            for key in given:
                if key.startswith("osrm_"):
                    raise InputError(f"{key} needs osrm_url, as there is no default server")
            return
        # This checks only the form of the URL, and contacts no server.
        require_address(self.osrm_url)
        if self.travel_path:
            raise InputError("give travel_path or osrm_url, not both")
        profile = self.osrm_profile
        # The profile, such as "driving", becomes part of the URL, so it must be one short word.
        # `(?a)` allows only ASCII letters and digits for `\w`.
        if profile is not None and not re.fullmatch(r"(?a)\w[\w-]{0,40}", str(profile)):
            raise InputError(f"osrm_profile must be a word, not {profile!r}")


def _check_value(key: str, value: Any) -> None:
    """Refuse a value that the setting cannot have, whatever the other settings are."""
    match key:
        case _ if key in CHOICES:
            _require_choice(key, value, CHOICES[key])
        case "speed" | "osrm_max_snap" | "osrm_timeout" | "max_vehicles" | "osrm_table_size":
            most = _LONGEST_TIMEOUT if key == "osrm_timeout" else MAX_MAGNITUDE
            require_positive(key, value, most)
            if key in ("max_vehicles", "osrm_table_size") and value % 1:
                raise InputError(f"{key} must be a whole number, not {value!r}")
        case "encoding" | "orders_path" | "travel_path" | "osrm_cache_path" | "depot_hours":
            if not isinstance(value, str | PathLike):
                raise InputError(f"{key} must be text, not {value!r}")
        case "columns":
            if not isinstance(value, Mapping):
                raise InputError("columns must map keys to headings, as in columns.id=Account")
            _require_known("column key", value, COLUMN_KEYS)
            if not isinstance(value.get("days"), list | tuple | None):
                raise InputError("columns.days must be a list of headings, as in [Early,Late]")
        case "units":
            if not isinstance(value, Mapping):
                raise InputError("units must map keys to units, as in units.travel=seconds")
            _require_known("key of units", value, UNITS)
            for quantity, unit in value.items():
                if unit:
                    _require_choice(f"units.{quantity}", unit, UNITS[quantity])
        case "depot_position":
            match value:
                case [Real(), Real()]:
                    return
            raise InputError("depot_position must be [latitude,longitude] or [x,y]")


def rule_settings_among(arguments: Keywords) -> Keywords:
    """Pick the optional rules' settings out of a function's arguments, and check them.

    `generate` and `make_instance` name some of these settings as parameters, and gather all other
    keywords under `settings`. Any of those that belongs to no rule is refused.
    """
    named = dict(arguments)
    further = named.pop("settings")
    # The named parameters count as known too, so that a misspelt one gets the right advice.
    _require_known("setting", further, named | SETTINGS)
    return checked_settings(named | further)


def _require_choice(key: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{key} must be one of {', '.join(choices)}, not {value!r}")


def _require_known(kind: str, keys: Collection[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in known:
            raise InputError(f"unknown {kind} {key!r}; {spelling_advice(str(key), known)}")
