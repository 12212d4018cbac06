"""The optional rules, which an instance may add to the paper's model.

Each rule is a class that says how it is stated, shown, fingerprinted and checked; `rule.py` has the
interface. The feasibility check, the diagnosis, the readers, the summaries and the solvers'
refusals all work from the list `RULES`.

A *fingerprint* is a digest of an instance, by which stored runs and references are found. So it
must not change between releases.
"""

from __future__ import annotations

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from convrptw.model.rules.arrival_spread import ArrivalSpread
from convrptw.model.rules.choices import MaxDrivers, VisitPatterns
from convrptw.model.rules.flexible_schedule import FlexibleSchedule
from convrptw.model.rules.max_duration import MaxDuration
from convrptw.model.rules.named_drivers import AllowedDrivers, Roster
from convrptw.model.rules.richer_orders import CallsWithoutLoad, LoadKinds, WindowsByDay
from convrptw.model.rules.rule import Numbers, Rule, Setting
from convrptw.model.rules.safety_margin import SafetyMargin

if TYPE_CHECKING:
    from convrptw.model.instance import Instance

_log = logging.getLogger(__name__)

Keywords = dict[str, Any]  # values by their keys, as `read` or `Instance` takes them

# Add a rule at the end: the order is part of the fingerprint.
RULES: tuple[Rule, ...] = (
    FlexibleSchedule(),
    MaxDuration(),
    ArrivalSpread(),
    Roster(),
    AllowedDrivers(),
    LoadKinds(),
    CallsWithoutLoad(),
    WindowsByDay(),
    SafetyMargin(),
    MaxDrivers(),
    VisitPatterns(),
)
# These are the rules that one value states for the whole instance, such as `max_duration`.
SETTINGS = {rule.key: rule for rule in RULES if isinstance(rule, Setting)}

# Stored fingerprints hold these rules' values in this order, whether or not they are in use.
_ALWAYS_IN_FINGERPRINT = (MaxDuration, ArrivalSpread, CallsWithoutLoad, AllowedDrivers, Roster)


def rules_in_use(instance: Instance) -> list[Rule]:
    return [rule for rule in RULES if rule.name in instance.rules]


def fingerprint_values(instance: Instance) -> Numbers:
    """The rules' numbers. A later rule counts only where it is in use, so fingerprints last."""
    later = [rule for rule in rules_in_use(instance) if type(rule) not in _ALWAYS_IN_FINGERPRINT]
    for rule in [*(kind() for kind in _ALWAYS_IN_FINGERPRINT), *later]:
        yield from rule.fingerprint_values(instance)


def stated_settings(instance: Instance) -> Keywords:
    """By key, the values of the settings in which the instance departs from the paper's model."""
    return {key: rule.value(instance) for key, rule in SETTINGS.items() if rule.is_in_use(instance)}


def checked_settings(values: Mapping[str, object]) -> Keywords:
    """Pick the settings out of a user's keywords, and check them. None counts as not given."""
    given = (key for key in SETTINGS if values.get(key) is not None)
    return {key: SETTINGS[key].checked(values[key]) for key in given}


def with_settings(instance: Instance, settings: Mapping[str, Any], rename: bool) -> Instance:
    """Apply checked settings. With `rename`, each one that changes adds a suffix to the name."""
    name = instance.name
    for key, value in settings.items():
        if any(getattr(driver, key, None) for driver in instance.drivers):
            _log.warning("%s does not apply to the drivers who have their own", key)
        if rename and value != SETTINGS[key].value(instance):
            name += f"-{SETTINGS[key].name_suffix(value)}"
    return replace(instance, name=name, **settings)
