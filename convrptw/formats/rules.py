"""The rules that a setting can add to any instance, or lift from it."""

import logging
import math
from dataclasses import dataclass, replace
from numbers import Real

from convrptw.errors import InputError
from convrptw.formats.limits import MAX_MAGNITUDE
from convrptw.model.instance import Instance
from convrptw.model.rules.flexible_schedule import SCHEDULES

_log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """None keeps what the instance has, and infinity lifts its limit."""

    schedule: str | None = None
    max_duration: float | None = None
    max_arrival_spread: float | None = None

    def __post_init__(self) -> None:
        if self.schedule not in (None, *SCHEDULES):
            raise InputError(f"schedule must be {' or '.join(SCHEDULES)}, not {self.schedule!r}")
        if not _is_limit(self.max_duration) or self.max_duration == 0:
            raise InputError(
                f"max_duration must be a number above 0, or inf, not {self.max_duration!r}"
            )
        if not _is_limit(spread := self.max_arrival_spread):
            raise InputError(f"max_arrival_spread must be a number from 0, or inf, not {spread!r}")

    def applied_to(self, instance: Instance) -> Instance:
        duration, spread = self.max_duration, self.max_arrival_spread
        if duration and any(driver.max_duration for driver in instance.drivers):
            _log.warning("max_duration does not apply to the drivers who have their own")
        return replace(
            instance,
            schedule=self.schedule or instance.schedule,
            max_duration=float(duration or instance.max_duration),
            max_arrival_spread=instance.max_arrival_spread if spread is None else float(spread),
        )

    def imposed_on(self, instance: Instance) -> Instance:
        """As `applied_to`, and with a suffix to the name for each rule that changes."""
        new, name = self.applied_to(instance), instance.name
        if new.schedule != instance.schedule:
            name += f"-{new.schedule}"
        if new.max_duration != instance.max_duration:
            name += f"-shift{new.max_duration:.15g}"
        if new.max_arrival_spread != instance.max_arrival_spread:
            name += f"-spread{new.max_arrival_spread:.15g}"
        return replace(new, name=name)


def with_capacity(instance: Instance, limits: tuple[float, ...]) -> Instance:
    """The instance with another common capacity, by kind of load; with none, as it is."""
    if not limits:
        return instance
    if len(limits) != (kinds := instance.loads.shape[2]):
        raise InputError(
            f"capacity needs one limit for each kind of load, and {instance.name} has {kinds}"
        )
    if any(driver.capacity for driver in instance.drivers):
        _log.warning("capacity does not apply to the drivers who have their own")
    return replace(instance, capacity=tuple(map(float, limits)) if kinds > 1 else float(limits[0]))


def _is_limit(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return value is None
    return value == math.inf or (value <= MAX_MAGNITUDE and not value < 0)
