"""The rules that a plan was made under, and a warning when it is used under other rules.

The rules are kept in a record: a dictionary of JSON values, such as {"max_vehicles": 12}. A value
of None means that there was no such limit, and a missing key that the value is not known.

A solution JSON of version 2 and a workbook of route sheets hold their own record. For a run's other
plan files, it is worked out from the solution.json and the instance.json in the same folder.
"""

import json
import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from convrptw.errors import InputError
from convrptw.formats import log
from convrptw.formats.json.document import JsonObject, plain
from convrptw.formats.json.instance import parse_instance
from convrptw.formats.problems import bulleted
from convrptw.formats.text import FilePath, read_text
from convrptw.model.gap import TIME_COSTS
from convrptw.model.instance import Instance
from convrptw.model.rules import SETTINGS

MadeFor = JsonObject

# These are named after their settings: `consistent=false`, `instance.speed=30` and so on.
_RUN_KEYS = ("consistent", "vehicle_cost", *TIME_COSTS)
_TRAVEL_KEYS = ("speed", "rounding")
_SETTING_KEYS = (*_RUN_KEYS, *SETTINGS, "max_vehicles", "capacity", *_TRAVEL_KEYS)
# "drivers" is the roster's size, and "first_trips" has a few travel times from the depot.
MADE_FOR_KEYS = (*_SETTING_KEYS, "drivers", "rules", "first_trips", "day_names")

# In a user's file, these rules come with the customers' data and have no setting. A generated
# instance gets each of them from the setting that is named here.
_GENERATOR_SETTING_OF_RULE = {
    "allowed drivers": "instance.restricted_share",
    "several kinds of load": "instance.load_kinds",
    "calls without load": "instance.call_share",
    "windows by day": "instance.window_shift",
    "patterns": "instance.pattern_share",
}

# A record states these settings only where they are in use, since earlier releases refuse a key
# that they do not know. In a record of the instance's rules, a missing one has the value here.
_UNSTATED = {"safety_margin": 0, "max_drivers_per_customer": 1}

_SAMPLED_TRIPS = 3
_PROPERTY_PREFIX = "convrptw "
_LONGEST_PROPERTY = 255  # characters, in Excel
_PLAN_FILE_NAME = r"(infeasible_)?(solution|attempt|route_sheets|customer_drivers)"
_OUTPUT_FOLDER_FILES = ("config.yaml", ".written.json")  # either shows that convrptw wrote there


def made_for(instance: Instance, **run_settings: Any) -> MadeFor:
    """Make the record for a plan of this instance.

    `run_settings` are `consistent` and the objective's weights. Any that is None is left out as
    unknown.
    """

    def limit(value: Any, key: str = "") -> Any:
        if value != math.inf:
            return plain(value)
        # Where leaving the setting out does not lift the limit, the user has to type "inf".
        return "inf" if key in _UNSTATED else None

    # Where travel is as the crow flies, the instance keeps its speed and rounding in `beeline`.
    crow_flies = instance.beeline
    optional_entries = {
        **{key: plain(value) for key, value in run_settings.items()},
        "speed": plain(crow_flies.speed) if crow_flies else instance.speed,
        "rounding": crow_flies.rounding if crow_flies else instance.rounding,
        "day_names": plain(instance.day_names),
    }
    capacities = list(map(limit, instance.terms().capacity))
    # The travel times are too many to record. Those from the depot to the first few customers
    # are enough to notice another matrix or road server, for which there is no speed to compare.
    first_trips = plain(instance.travel[0, 1 : _SAMPLED_TRIPS + 1].round(3))
    return {
        **{
            key: limit(rule.value(instance), key)
            for key, rule in SETTINGS.items()
            if key not in _UNSTATED or rule.is_in_use(instance)
        },
        "max_vehicles": instance.max_vehicles,
        "capacity": capacities if capacities[1:] else capacities[0],
        "drivers": len(instance.drivers),
        "rules": [rule for rule in instance.rules if rule in _GENERATOR_SETTING_OF_RULE],
        "first_trips": dict(zip(instance.ids, first_trips)),
        **{key: value for key, value in optional_entries.items() if value is not None},
    }


def workbook_properties(record: MadeFor) -> dict[str, str]:
    """Turn the record into a workbook's custom properties, which outlast editing and renaming."""
    texts = {_PROPERTY_PREFIX + key: json.dumps(value) for key, value in record.items()}
    return {name: text for name, text in texts.items() if len(text) <= _LONGEST_PROPERTY}


def read_made_for(path: FilePath) -> MadeFor:
    """Find the record for a plan file. It is empty if nothing is known.

    Read the plan itself first: that reports a missing or damaged file, and this does not.
    """
    path = Path(path)
    own = _record_in_workbook(path) if zipfile.is_zipfile(path) else _record_in_json(path)
    if _has_instance_rules(own) or not _is_in_its_output_folder(path):
        return own
    of_solution = _record_in_json(saved_with(path, "solution"))
    is_table = path.suffix != ".json"
    if is_table and _has_instance_rules(of_solution):  # it shows the plan of that solution.json
        return of_solution | own
    run_settings = {key: of_solution[key] for key in _RUN_KEYS if key in of_solution}
    instance = saved_instance(path)
    return run_settings | (made_for(instance) if instance else {}) | own


def saved_instance(plan_path: Path) -> Instance | None:
    """Read the instance.json that was saved with a plan file, if there is a readable one."""
    if not _is_in_its_output_folder(plan_path):
        return None
    path = saved_with(plan_path, "instance")
    try:
        return parse_instance(read_text(path), str(path))
    except InputError:
        return None


def _has_instance_rules(record: MadeFor) -> bool:
    """`made_for` always records the schedule. A record without one has only the run's settings."""
    return "schedule" in record


def _is_in_its_output_folder(plan_path: Path) -> bool:
    """Anywhere else, an instance.json in the same folder may have nothing to do with the plan."""
    is_output_folder = any((plan_path.parent / name).is_file() for name in _OUTPUT_FOLDER_FILES)
    return is_output_folder and bool(re.match(_PLAN_FILE_NAME, plan_path.name))


def saved_with(plan_path: Path, stem: str) -> Path:
    """The path of the solution.json or instance.json that belongs to a plan file.

    A later run in the folder may have added "_earlier" to the names of all these files, once or
    more. So route_sheets_earlier.csv belongs with instance_earlier.json.
    """
    suffix = "_earlier" * plan_path.stem.count("_earlier")
    return plan_path.with_name(f"{stem}{suffix}.json")


def _record_in_workbook(path: Path) -> MadeFor:
    """Read back what `workbook_properties` gave. If that is damaged, the record is empty."""
    with suppress(KeyError, ValueError, ElementTree.ParseError), zipfile.ZipFile(path) as archive:
        properties = ElementTree.fromstring(archive.read("docProps/custom.xml"))
        texts = {entry.get("name", ""): "".join(entry.itertext()) for entry in properties}
        names = {key: _PROPERTY_PREFIX + key for key in MADE_FOR_KEYS}
        record = {key: json.loads(texts[name]) for key, name in names.items() if name in texts}
        return _with_time_costs(record)
    return {}


def _record_in_json(path: Path) -> MadeFor:
    """The file's entry `made_for`, if any, and the run's settings, which its other entries give.

    Whatever is missing or damaged is left out, so a file that is no JSON gives an empty record.
    """
    record: MadeFor = {}
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, ArithmeticError):
        plan = json.loads(path.read_bytes())
        record = dict(plan.get("made_for") or {})
        # A cover is saved with "consistent": false, as some customers see a second driver. It
        # lists those visits as exceptions only if it was made under the one-driver rule.
        record["consistent"] = plan.get("consistent", True) or bool(plan.get("exceptions"))
        # Unless the file states the cost of a vehicle, it is worked out from the totals.
        fleet_cost = plan["objective"] - plan["travel_time"]
        record.setdefault("vehicle_cost", plain(round(fleet_cost / plan["vehicles"], 6)))
    return _with_time_costs(record)


def _with_time_costs(record: MadeFor) -> MadeFor:
    """Add the costs on time to a file's record of its objective, which omits them if they are 0."""
    return dict.fromkeys(TIME_COSTS, 0) | record if "vehicle_cost" in record else record


def warn_of_other_rules(
    plan_name: str, earlier: MadeFor, instance: Instance, **run_settings: Any
) -> None:
    """Warn of each way in which the instance and the run's settings differ from a plan's record."""
    now = _UNSTATED | made_for(instance, **run_settings)
    if _has_instance_rules(earlier):
        earlier = _UNSTATED | earlier
    changed = [
        key for key in _SETTING_KEYS if key in now and key in earlier and earlier[key] != now[key]
    ]
    lines = []
    settings_to_add = []
    for key in changed:
        name = key if key in _RUN_KEYS else f"instance.{key}"
        before = _as_typed(earlier[key])
        lines.append(f"{name} was {before}, and is now {_as_typed(now[key])}")
        if earlier[key] is not None:
            settings_to_add.append(f"{name}={before}")
    # If the speed or the rounding has changed, its line already says why the travel times differ.
    if set(changed).isdisjoint(_TRAVEL_KEYS) and _travel_times_differ(earlier, instance):
        lines.append(
            "the travel times differ: see the places, and instance.speed, instance.rounding, "
            "instance.time_unit, instance.travel_path and instance.osrm_url"
        )
    lines += _roster_and_rule_changes(earlier, now)
    if not lines:
        return
    message = bulleted(f"{plan_name} was made under other rules:", lines)
    if settings_to_add:
        message += f"\nTo keep the earlier rules, add {' '.join(settings_to_add)}"
    log.warning("%s", message)


def _travel_times_differ(earlier: MadeFor, instance: Instance) -> bool:
    """Compare the recorded trips from the depot, for the customers who are still there."""
    recorded = earlier.get("first_trips")
    if not isinstance(recorded, Mapping):
        return False
    now = dict(zip(instance.ids, instance.travel[0, 1:].round(3).tolist()))
    return any(now[customer] != time for customer, time in recorded.items() if customer in now)


def _roster_and_rule_changes(earlier: MadeFor, now: MadeFor) -> Iterator[str]:
    """Describe the changes in the instance's own data, which no setting of a file can undo."""
    if "drivers" in earlier and earlier["drivers"] != now["drivers"]:
        before = _as_typed(earlier["drivers"] or None)
        after = _as_typed(now["drivers"] or None)
        yield f"the roster's size was {before}, and is now {after} {_source('instance.drivers')}"
    if isinstance(earlier_rules := earlier.get("rules"), list):
        for rule, setting in _GENERATOR_SETTING_OF_RULE.items():
            if (rule in earlier_rules) != (rule in now["rules"]):
                change = "no longer applies" if rule in earlier_rules else "is new"
                yield f"the rule '{rule}' {change} {_source(setting)}"


def _source(generator_setting: str) -> str:
    return f"(see your file, or {generator_setting} if the instance is generated)"


def _as_typed(value: object) -> str:
    """Write a value as it would be typed on the command line."""
    match value:
        case list():
            return f"[{','.join(map(_as_typed, value))}]"
        case float():
            return f"{value:.15g}"
        case None:
            return "not set"
    return str(value).lower()[:40]
