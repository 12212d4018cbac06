"""A reserve against delays: service must start this long before a customer's window closes.

The rule needs no check of its own. `Instance.closes` has the margin taken off, and the solvers and
the checks read that. `due` stays as the user stated it, so files and route sheets show the real
windows, and an instance can be saved and read again without the margin counting twice.
"""

from __future__ import annotations

from numbers import Real
from typing import TYPE_CHECKING

from convrptw.errors import InputError
from convrptw.model.labels import amount_label
from convrptw.model.rules.rule import MAX_MAGNITUDE, Numbers, Setting

if TYPE_CHECKING:
    from convrptw.model.instance import Instance


class SafetyMargin(Setting):
    name = key = "safety_margin"
    default = 0.0

    def label(self, instance: Instance) -> str:
        return f"{self.key} {amount_label(instance.safety_margin)}"

    def fingerprint_values(self, instance: Instance) -> Numbers:
        return [instance.safety_margin]

    def checked(self, value: object) -> float:
        if isinstance(value, Real) and not isinstance(value, bool):
            is_in_range = value <= MAX_MAGNITUDE and not value < 0
            if is_in_range:
                return float(value)
        raise InputError(f"{self.key} must be a number from 0, not {value!r}")

    def name_suffix(self, value: float) -> str:
        return f"margin{value:.15g}"
