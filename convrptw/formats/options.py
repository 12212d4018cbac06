"""The settings of `read`, which are also the keys of `instance=file`."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from os import PathLike
from typing import Any, cast

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_MAGNITUDE
from convrptw.formats.roads.address import require_address
from convrptw.formats.rules import Rules
from convrptw.model.travel import ROUNDINGS

COLUMN_KEYS = (
    *("id", "x", "y", "latitude", "longitude", "position", "ready", "due", "window", "service"),
    *("day", "period", "quantity", "days", "active", "skip", "allowed"),
    *("origin", "destination", "travel", "driver", "stop"),
)
NO_COLUMN = "none"  # in place of a heading
TABLE_KEYS = (  # meaningless for any other format
    *("orders_path", "travel_path", "speed", "time_unit", "osrm_url"),
    *("ignore", "window_rule", "depot_position", "depot_hours"),
)
TIME_UNITS, DISTANCE_UNITS = ("minutes", "seconds", "hours"), ("km", "metres", "miles")
UNITS = {"service": TIME_UNITS, "travel": TIME_UNITS + DISTANCE_UNITS, "distance": DISTANCE_UNITS}
CHOICES = {
    "rounding": ROUNDINGS,
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy"),
    "time_unit": ("minutes", "seconds", "hours", "days", "clock"),
    "window_rule": ("start", "finish", "appointment"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Rules):
    """None leaves a matter to the file. docs/formats.md explains each setting."""

    encoding: str | None = None
    rounding: str | None = None
    capacity: float | Sequence[float] | None = None
    max_vehicles: int | None = None
    days: int | None = None
    probability: float = 0.7
    seed: int = 0
    orders_path: str | PathLike[str] | None = None
    travel_path: str | PathLike[str] | None = None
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
    osrm_cache_path: str | PathLike[str] | None = None

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        _require_known("setting", keywords, [field.name for field in fields(cls)])
        return cls(**keywords)

    @property
    def capacities(self) -> tuple[float, ...]:
        """`capacity` by kind of load; empty if it is not set."""
        if isinstance(self.capacity, list | tuple) and self.capacity:
            return tuple(self.capacity)
        return () if self.capacity is None else (cast(float, self.capacity),)

    @property
    def ignored(self) -> list[str]:
        names = self.ignore if isinstance(self.ignore, list | tuple) else [self.ignore]
        return [str(name) for name in names if name is not None]

    def heading(self, key: str) -> Any:
        """What `columns` gives for the key, or None."""
        return (self.columns or {}).get(key)

    def has_no_column(self, key: str) -> bool:
        return str(self.heading(key) or "").lower() == NO_COLUMN

    def unit(self, key: str) -> str:
        """What `units` gives for the key, or a blank."""
        return (self.units or {}).get(key) or ""

    def __post_init__(self) -> None:
        super().__post_init__()
        for key, choices in CHOICES.items():
            if (value := getattr(self, key)) not in (None, *choices):
                raise InputError(f"{key} must be one of {', '.join(choices)}, not {value!r}")
        for limit in self.capacities:
            require_positive("capacity", limit, MAX_MAGNITUDE)
        for key in ("max_vehicles", "speed", "osrm_table_size", "osrm_timeout", "osrm_max_snap"):
            if (value := getattr(self, key)) is not None:
                require_positive(key, value, 86_400 if key == "osrm_timeout" else MAX_MAGNITUDE)
                if key in ("max_vehicles", "osrm_table_size") and value % 1:
                    raise InputError(f"{key} must be a whole number, not {value!r}")
        for key in ("encoding", "orders_path", "travel_path", "osrm_cache_path", "depot_hours"):
            if not isinstance(value := getattr(self, key), str | PathLike | None):
                raise InputError(f"{key} must be text, not {value!r}")
        self._check_tables()
        self._check_server()

    def _check_tables(self) -> None:
        if not isinstance(self.columns, Mapping | None):
            raise InputError("columns must map keys to headings, as in columns.id=Account")
        _require_known("column key", self.columns or (), COLUMN_KEYS)
        if not isinstance(self.heading("days"), list | tuple | None):
            raise InputError("columns.days must be a list of headings, as in [Early,Late]")
        if not isinstance(self.units, Mapping | None):
            raise InputError("units must map keys to units, as in units.travel=seconds")
        _require_known("key of units", self.units or (), UNITS)
        for key, choices in UNITS.items():
            if (unit := self.unit(key)) not in ("", *choices):
                raise InputError(f"units.{key} must be one of {', '.join(choices)}, not {unit!r}")
        position = self.depot_position
        numbers = position if isinstance(position, list | tuple) else ()
        if position is not None and [isinstance(each, Real) for each in numbers] != [True, True]:
            raise InputError("depot_position must be [latitude,longitude] or [x,y]")

    def _check_server(self) -> None:
        if self.osrm_url is None:
            for key, value in vars(self).items():
                if key.startswith("osrm_") and value is not None:
                    raise InputError(f"{key} needs osrm_url, as there is no default server")
            return
        require_address(self.osrm_url)
        if self.travel_path:
            raise InputError("give travel_path or osrm_url, not both")
        if not re.fullmatch(r"\w[\w-]{0,40}", str(self.osrm_profile), re.ASCII):
            raise InputError(f"osrm_profile must be a word, not {self.osrm_profile!r}")


def require_positive(setting: str, value: object, most: float) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or value <= 0 or not value <= most:
        raise InputError(f"{setting} must be above 0 and at most {most:g}, not {value!r}")


def _require_known(kind: str, keys: Collection[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in known:
            similar = difflib.get_close_matches(str(key), known, n=1)
            advice = f"did you mean {similar[0]}?" if similar else f"use {', '.join(known)}"
            raise InputError(f"unknown {kind} {key!r}; {advice}")
