"""Which drivers could serve an order if they had nothing else to do, and why the others cannot.

A driver's `Terms` are its capacity, hours, longest shift and days off. An `OrderTest` marks by node
and day the orders that fail it, and can word the reason.
"""

from collections.abc import Iterator

import numpy as np

from convrptw.model.instance import Flags, Floats, Instance, Terms
from convrptw.model.labels import demand_label, excess_label, time_label
from convrptw.model.reach import quickest_ways
from convrptw.model.rules import RULES
from convrptw.model.rules.rule import DirectTrips, OrderTest
from convrptw.model.tolerances import SLACK

_Ways = tuple[Floats, Floats]  # the times from the depot and back to it, by node and day


class Eligibility:
    """Each driver's tests on each order. Without a roster, one driver stands for all.

    Attributes:
        able: By node, day and driver, whether the driver can serve the order. It is true where
            no visit is possible.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._examine(None)
        if instance.rules:  # in the paper's model, the diagnosis tests the times by itself
            # The first pass ignored time. The second uses the direct trips from and to the depot,
            # and the third the quickest ways, which may lead through other customers.
            able_given_time = self.able
            self._examine((instance.travel[0, :, None], instance.travel[:, [0]]))
            if (self.able != able_given_time).any():  # only then can the slow detour search help
                self._examine(quickest_ways(instance))

    def why_not(self, node: int, day: int, driver: int) -> str:
        """Give the first reason why the driver is not `able` to serve the order."""
        return next(test.reason(node, day) for test in self._tests[driver] if test.fails[node, day])

    def _examine(self, ways: _Ways | None) -> None:
        """Test every driver on every order. Without `ways`, leave out the tests of time."""
        self._tests = [
            list(_tests(self._instance, driver, terms, ways))
            for driver, terms in enumerate(self._instance.all_terms)
        ]
        failed = [np.any([test.fails for test in tests], axis=0) for tests in self._tests]
        self.able = ~(np.dstack(failed) & self._instance.possible_visits[:, :, None])


def may_visit(instance: Instance, driver: int) -> Flags:
    """By node and day, the possible visits that the roster leaves to this driver."""
    visits = instance.possible_visits
    terms = instance.terms(driver)
    if instance.drivers:
        visits &= instance.may_serve[:, [driver]] & (terms.ready <= terms.due)
        visits[:, list(terms.days_off)] = False
    return visits


def driver_kinds(instance: Instance) -> list[int]:
    """For each driver of the roster, the first driver who is interchangeable with it.

    Drivers are of one *kind* if they have equal terms and may make the same visits. Any two of them
    can exchange their weeks.
    """
    first_of_kind: dict[tuple[Terms, bytes], int] = {}
    return [
        first_of_kind.setdefault((terms, may_visit(instance, driver).tobytes()), driver)
        for driver, terms in enumerate(instance.all_terms if instance.drivers else ())
    ]


def _tests(
    instance: Instance, driver: int, terms: Terms, ways: _Ways | None
) -> Iterator[OrderTest]:
    """Yield one driver's tests, in the order in which their reasons are preferred."""
    shape = instance.service.shape
    if instance.drivers:
        is_barred = ~instance.may_serve[:, [driver]]
        yield OrderTest(np.broadcast_to(is_barred, shape), lambda *_: "not allowed")
        is_off = np.isin(range(instance.days), terms.days_off)
        yield OrderTest(np.broadcast_to(is_off, shape), lambda *_: "a day off")
    for kind, capacity in enumerate(terms.capacity):
        yield _load_test(instance, kind, capacity)
    if ways is None:
        return

    outward, homeward = ways
    start = np.maximum(instance.opens, terms.ready + outward)
    # For a route with only this order: its length without waiting, and its earliest return.
    trips = DirectTrips(outward + instance.service + homeward, start + instance.service + homeward)
    if instance.drivers:
        yield _time_test(instance, start, instance.closes, "arrival", "the window closes")
        yield _time_test(instance, trips.back, np.full(shape, terms.due), "return", "the hours end")
    for rule in RULES:
        yield from rule.order_tests(instance, terms, trips)


def _load_test(instance: Instance, kind: int, capacity: float) -> OrderTest:
    amounts = instance.loads[:, :, kind]
    name = demand_label(instance, kind) + " "
    return OrderTest(
        amounts > capacity + SLACK,
        lambda *order: name + excess_label(amounts[order], " is over the capacity of", capacity),
    )


def _time_test(
    instance: Instance, earliest: Floats, latest: Floats, event: str, deadline: str
) -> OrderTest:
    return OrderTest(
        earliest > latest + SLACK,
        lambda *order: (
            f"no {event} before {time_label(instance, earliest[order], latest[order])}, "
            f"but {deadline} at {time_label(instance, latest[order])}"
        ),
    )
