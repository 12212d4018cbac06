"""What a plan may choose: among several drivers for a customer, and among sets of days."""

from __future__ import annotations

import math
from numbers import Real
from typing import TYPE_CHECKING

from convrptw.errors import InputError
from convrptw.model.labels import count_label, day_label, listed
from convrptw.model.rules.rule import MAX_MAGNITUDE, Limit, Numbers, Rule, Starts, Violations

if TYPE_CHECKING:
    from collections.abc import Iterable

    from convrptw.model.instance import Instance


class MaxDrivers(Limit):
    """The most different drivers that a customer may see. A customer may have a limit of its own.

    It needs no check here, since that of the paper's model reads `Instance.driver_limits`.
    """

    key = "max_drivers_per_customer"
    short_name = "k"
    default = 1

    def is_in_use(self, instance: Instance) -> bool:
        return bool((instance.driver_limits > 1).any())

    def label(self, instance: Instance) -> str:
        limits = sorted(set(instance.driver_limits[1:]))
        return f"{self.key} {' or '.join(f'{limit:g}' for limit in limits)}"

    def fingerprint_values(self, instance: Instance) -> Numbers:
        return [instance.driver_limits]

    def checked(self, value: object) -> float:
        if isinstance(value, Real) and not isinstance(value, bool):
            if value == math.inf:
                return math.inf
            if value <= MAX_MAGNITUDE and not value < 1 and value % 1 == 0:
                return round(float(value))
        raise InputError(f"{self.key} must be a whole number from 1, or inf, not {value!r}")


class VisitPatterns(Rule):
    """A customer with `patterns` is visited on exactly the days of one of them."""

    name = "patterns"

    def is_in_use(self, instance: Instance) -> bool:
        return bool(instance.day_choices)

    def label(self, instance: Instance) -> str:
        return f"a choice of days for {count_label(len(instance.day_choices), 'customer')}"

    def fingerprint_values(self, instance: Instance) -> Numbers:
        for node, patterns in instance.day_choices.items():
            yield [node, len(patterns)]
            yield sorted(patterns.tolist())

    def customer_violations(self, instance: Instance, node: int, starts: Starts) -> Violations:
        patterns = instance.patterns[node - 1] if instance.patterns else ()
        days = {day for _, day in starts}
        if patterns and days not in map(set, patterns):
            choices = listed([days_label(instance, pattern) for pattern in patterns])
            visits = f"visited on {days_label(instance, days)}" if days else "not visited"
            yield f"is {visits}, but its choices of days are {choices}"


def has_choices(instance: Instance) -> bool:
    """Whether some customer has a choice of days, or may see several drivers."""
    return bool(instance.day_choices) or MaxDrivers.key in instance.rules


def days_label(instance: Instance, days: Iterable[int]) -> str:
    """Word a set of days, such as "Mon + Thu"."""
    return " + ".join(day_label(instance, day) for day in sorted(days))
