"""What every optional rule tells the rest of the package."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from numpy.typing import ArrayLike

from convrptw.errors import InputError
from convrptw.model.labels import amount_label

if TYPE_CHECKING:
    from convrptw.model.instance import Flags, Floats, Instance, Terms
    from convrptw.model.schedule import Schedule

MAX_MAGNITUDE = 1e15  # of any number in the input; floats hold whole numbers exactly up to here

Numbers = Iterable[ArrayLike]  # that go into a fingerprint
Violations = Iterable[str]  # a message for each way in which a plan breaks a rule
Starts = list[tuple[float, int]]  # for each visit to one customer, its start of service and its day
Obstacles = Iterable[tuple[int, str]]  # each is a node that no plan can serve, and the reason


class CheckedRoute(NamedTuple):
    """A route with at least one visit, as the feasibility check shows it to a rule."""

    day: int
    driver: int | None  # the index in the roster, if the plan says who drives
    terms: Terms  # that driver's limits
    schedule: Schedule  # its visits, with their times


class DirectTrips(NamedTuple):
    """By node and day, the quickest trip of one driver that serves only that order."""

    length: Floats  # without waiting
    back: Floats  # the earliest return to the depot


class OrderTest(NamedTuple):
    """A reason why a driver cannot serve some orders, even with nothing else to do."""

    fails: Flags  # by node and day
    reason: Callable[[int, int], str]  # words it for one node and day


class Rule:
    """An addition to the paper's model. A rule overrides the methods that concern it.

    Only `is_in_use` has to be given. The checks are called for every instance, so they must find
    nothing where the rule is not in use.
    """

    name: str  # as `Instance.rules` lists it. It is part of the fingerprint, so it cannot change.

    def is_in_use(self, instance: Instance) -> bool:
        raise NotImplementedError

    def label(self, instance: Instance) -> str:
        """How summaries show the rule."""
        return self.name

    def fingerprint_values(self, instance: Instance) -> Numbers:
        """The numbers that the rule adds to the instance's fingerprint."""
        return ()

    def route_violations(self, instance: Instance, route: CheckedRoute) -> Violations:
        """How one route breaks the rule. This check must not use the solvers' code."""
        return ()

    def customer_violations(self, instance: Instance, node: int, starts: Starts) -> Violations:
        """How one customer's visits break the rule, given each one's start of service and day."""
        return ()

    def order_tests(
        self, instance: Instance, terms: Terms, trips: DirectTrips
    ) -> Iterable[OrderTest]:
        """For the diagnosis: the orders that the rule denies to a driver with these terms."""
        return ()

    def obstacles(self, instance: Instance) -> Obstacles:
        """For the diagnosis: each node that no plan can serve under the rule, and why."""
        return ()


class Setting(Rule):
    """A rule that one value states for the whole instance.

    `key` names that value everywhere: as a field of `Instance`, in its JSON file, as a keyword of
    `read`, `generate` and `make_instance`, and in the config.
    """

    key: str
    default: Any  # the paper's model, which JSON files leave out

    def value(self, instance: Instance) -> Any:
        return getattr(instance, self.key)

    def is_in_use(self, instance: Instance) -> bool:
        return bool(self.value(instance) != self.default)

    def checked(self, value: object) -> Any:
        """Return a user's value as the instance holds it, or raise `InputError`."""
        raise NotImplementedError

    def name_suffix(self, value: Any) -> str:
        """What is added to an instance's name when the user sets this value."""
        return str(value)


class Limit(Setting):
    """A setting that is an upper limit. Infinity means that there is none."""

    default = math.inf
    may_be_zero = False
    short_name: str  # for the suffix to an instance's name

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.key

    def label(self, instance: Instance) -> str:
        return f"{self.key} {amount_label(self.value(instance))}"

    def fingerprint_values(self, instance: Instance) -> Numbers:
        return [self.value(instance)]

    def checked(self, value: object) -> float:
        if isinstance(value, Real) and not isinstance(value, bool):
            is_in_range = value == math.inf or (value <= MAX_MAGNITUDE and not value < 0)
            if is_in_range and (value or self.may_be_zero):
                return float(value)
        lowest = "from 0" if self.may_be_zero else "above 0"
        raise InputError(f"{self.key} must be a number {lowest}, or inf, not {value!r}")

    def name_suffix(self, value: float) -> str:
        return f"{self.short_name}{value:.15g}"
