"""What a plan was made for, so that nobody takes it up under other rules without knowing.

A solution JSON of version 2 and a workbook of route sheets carry this record. For any other file of
a run, it is worked out from the instance.json and the solution.json beside it.
"""

import json
import logging
import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.json_document import plain, plain_list
from convrptw.formats.json_instance import parse_instance
from convrptw.formats.problems import bulleted
from convrptw.formats.text import read_text
from convrptw.model.instance import Instance

_log = logging.getLogger(__name__)

MadeFor = dict[str, Any]  # of JSON values; a key is absent where its value is not known

_RUN_KEYS = ("consistent", "vehicle_cost")
_LIMIT_KEYS = ("schedule", "max_duration", "max_arrival_spread", "max_vehicles", "capacity")
_TRAVEL_KEYS = ("speed", "rounding")
# The rules that are part of an instance's data, each with the key that draws it at random.
_DRAWN_BY = {
    "allowed drivers": "restricted_share",
    "several kinds of load": "load_kinds",
    "calls without load": "call_share",
    "windows by day": "window_shift",
}
MADE_FOR_KEYS = (
    *_RUN_KEYS,
    *_LIMIT_KEYS,
    *_TRAVEL_KEYS,
    "drivers",
    "rules",
    "first_trips",
    "day_names",
)

_SAMPLED_TRIPS = 3
_PROPERTY_PREFIX = "convrptw "
_LONGEST_PROPERTY = 255  # characters, in Excel
_FILE_OF_A_RUN = re.compile(r"(infeasible_)?(solution|attempt|route_sheets|customer_drivers)")
_MARKS_OF_A_RUN = ("config.yaml", ".written.json")


def made_for(instance: Instance, **run_settings: Any) -> MadeFor:
    """The record for a plan of this instance. `run_settings` that are None are not known."""

    def limit(value: float) -> float | None:
        return plain(value) if math.isfinite(value) else None

    beeline, capacity = instance.beeline, np.atleast_1d(instance.capacity).tolist()
    where_known = {
        **run_settings,
        "speed": plain(beeline.speed) if beeline else instance.speed,
        "rounding": beeline.rounding if beeline else instance.rounding,
        "day_names": instance.day_names and list(instance.day_names),
    }
    trips = plain_list(instance.travel[0, 1 : _SAMPLED_TRIPS + 1].round(3))
    return {
        "schedule": instance.schedule,
        "max_duration": limit(instance.max_duration),
        "max_arrival_spread": limit(instance.max_arrival_spread),
        "max_vehicles": instance.max_vehicles,
        "capacity": list(map(limit, capacity)) if capacity[1:] else limit(capacity[0]),
        "drivers": len(instance.drivers),
        "rules": [rule for rule in instance.rules if rule in _DRAWN_BY],
        "first_trips": dict(zip(instance.ids, trips)),  # from the depot; they tell a matrix too
        **{key: value for key, value in where_known.items() if value is not None},
    }


def workbook_properties(record: MadeFor) -> dict[str, str]:
    """The record as a workbook's custom properties, which outlast editing and renaming."""
    texts = {_PROPERTY_PREFIX + key: json.dumps(value) for key, value in record.items()}
    return {name: text for name, text in texts.items() if len(text) <= _LONGEST_PROPERTY}


def read_made_for(path: str | Path) -> MadeFor:
    """Of a plan file that has been read. It is empty where nothing is known."""
    path = Path(path)
    carried = _in_workbook(path) if zipfile.is_zipfile(path) else _in_json(path)
    if "schedule" in carried or not _is_of_a_run(path):
        return carried
    ending = "_earlier" * path.stem.count("_earlier") + ".json"  # of a plan that was moved aside
    beside = _in_json(path.with_name(f"solution{ending}"))
    if "schedule" not in beside or path.suffix == ".json":
        beside = {key: beside[key] for key in _RUN_KEYS if key in beside}
        with suppress(InputError):
            source = path.with_name(f"instance{ending}")
            beside |= made_for(parse_instance(read_text(source), str(source)))
    return beside | carried


def _is_of_a_run(path: Path) -> bool:
    """An instance.json that merely shares a folder with a plan says nothing about it."""
    is_output_folder = any((path.parent / name).is_file() for name in _MARKS_OF_A_RUN)
    return is_output_folder and bool(_FILE_OF_A_RUN.match(path.name))


def _in_workbook(path: Path) -> MadeFor:
    with suppress(KeyError, ValueError, ElementTree.ParseError), zipfile.ZipFile(path) as archive:
        properties = ElementTree.fromstring(archive.read("docProps/custom.xml"))
        texts = {entry.get("name", ""): "".join(entry.itertext()) for entry in properties}
        names = {key: _PROPERTY_PREFIX + key for key in MADE_FOR_KEYS}
        return {key: json.loads(texts[name]) for key, name in names.items() if name in texts}
    return {}


def _in_json(path: Path) -> MadeFor:
    """Even version 1 shows the one-driver rule, and by its totals the cost of a vehicle."""
    record: MadeFor = {}
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError):
        plan = json.loads(path.read_bytes())
        record = dict(plan.get("made_for") or {})
        record["consistent"] = plan.get("consistent", True) or bool(plan.get("exceptions"))
        fleet_cost = plan["objective"] - plan["travel_time"]
        record["vehicle_cost"] = plain(round(fleet_cost / plan["vehicles"], 6))
    return record


def warn_of_other_rules(
    plan_name: str, earlier: MadeFor, instance: Instance, **run_settings: Any
) -> None:
    """Name each key in which the instance and the run's settings differ from the plan's record."""
    now, lines, settings = made_for(instance, **run_settings), [], []
    for key in (*_RUN_KEYS, *_LIMIT_KEYS, *_TRAVEL_KEYS):
        if key in earlier and key in now and earlier[key] != now[key]:
            name = key if key in _RUN_KEYS else f"instance.{key}"
            lines.append(f"{name} was {_as_typed(earlier[key])}, and is now {_as_typed(now[key])}")
            if earlier[key] is not None:
                settings.append(f"{name}={_as_typed(earlier[key])}")
    is_explained = any(earlier.get(key, now[key]) != now[key] for key in now.keys() & _TRAVEL_KEYS)
    if not is_explained and _has_other_travel(earlier.get("first_trips"), instance):
        lines.append(
            "the travel times differ: see the places, and instance.speed, instance.rounding, "
            "instance.time_unit, instance.travel_path and instance.osrm_url"
        )
    if lines := [*lines, *_other_data(earlier, now)]:
        advice = f"\nTo keep the earlier rules, add {' '.join(settings)}" if settings else ""
        _log.warning("%s%s", bulleted(f"{plan_name} was made under other rules:", lines), advice)


def _has_other_travel(trips: object, instance: Instance) -> bool:
    now = dict(zip(instance.ids, instance.travel[0, 1:].round(3).tolist()))
    return isinstance(trips, Mapping) and any(now.get(id_, at) != at for id_, at in trips.items())


def _other_data(earlier: MadeFor, now: MadeFor) -> Iterator[str]:
    if earlier.get("drivers", now["drivers"]) != now["drivers"]:
        before, after = (_as_typed(record["drivers"] or None) for record in (earlier, now))
        yield f"the roster's size was {before}, and is now {after} (if drawn: instance.drivers)"
    if isinstance(rules := earlier.get("rules"), list):
        for rule, key in _DRAWN_BY.items():
            if (rule in rules) != (rule in now["rules"]):
                change = "no longer applies" if rule in rules else "is new"
                yield f"the rule '{rule}' {change} (if drawn: instance.{key})"


def _as_typed(value: object) -> str:
    """As on the command line."""
    if isinstance(value, list):
        return f"[{','.join(map(_as_typed, value))}]"
    if isinstance(value, float):
        return f"{value:.15g}"
    return "not set" if value is None else str(value).lower()[:40]
