"""Which drivers could serve an order if they had nothing else to do, and why the others cannot."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.labels import amount_label, load_label, time_label
from convrptw.model.reach import quickest_ways
from convrptw.model.tolerances import SLACK

# By node and day, the orders that fail it; and its wording for one of them.
_Test = tuple[Flags, Callable[[int, int], str]]
_Ways = tuple[Floats, Floats]  # the times from the depot and back, by node and day


class Eligibility:
    """Without a roster there is one driver, who stands for all.

    Attributes:
        able: By node, day and driver. It is true where there is no order.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._examine(None)
        if instance.drivers or instance.max_duration < math.inf:
            given_time = self.able
            self._examine((instance.travel[0][:, None], instance.travel[:, [0]]))
            if (self.able != given_time).any():  # only then can the slow search for detours help
                self._examine(quickest_ways(instance))

    def _examine(self, ways: _Ways | None) -> None:
        instance = self._instance
        self._tests = [list(self._tests_of(k, ways)) for k in range(len(instance.drivers) or 1)]
        failed = [np.any([fails for fails, _ in tests], axis=0) for tests in self._tests]
        self.able: Flags = ~(np.stack(failed, axis=2) & instance.needs_visit[:, :, None])

    def why_not(self, node: int, day: int, driver: int) -> str:
        return next(words(node, day) for fails, words in self._tests[driver] if fails[node, day])

    def _tests_of(self, driver: int, ways: _Ways | None) -> Iterator[_Test]:
        instance, terms = self._instance, self._instance.terms(driver)
        if instance.drivers:
            barred = np.broadcast_to(~instance.may_serve[:, [driver]], instance.service.shape)
            yield barred, lambda *_: "not allowed"
            off = np.broadcast_to(np.isin(range(instance.days), terms.days_off), barred.shape)
            yield off, lambda *_: "a day off"
        yield from (self._load_test(kind, room) for kind, room in enumerate(terms.capacity))
        if ways is None:
            return

        def at(time: float, beside: float = 0.0) -> str:
            return time_label(instance, time, beside)

        (out, home), closes = ways, instance.closes
        start = np.maximum(instance.opens, terms.ready + out)
        back = start + instance.service + home
        if instance.drivers:
            yield (
                start > closes + SLACK,
                lambda *order: (
                    f"no arrival before {at(start[order], closes[order])}, "
                    f"but the window closes at {at(closes[order])}"
                ),
            )
            yield (
                back > terms.due + SLACK,
                lambda *order: (
                    f"no return before {at(back[order], terms.due)}, "
                    f"but the hours end at {at(terms.due)}"
                ),
            )

        def too_long(length: float) -> str:
            return (
                f"the trip takes at least {amount_label(length, terms.max_duration)}, "
                f"over the shift of {amount_label(terms.max_duration, length)}"
            )

        trip = out + instance.service + home
        advice = "" if instance.drivers else "; raise instance.max_duration"
        yield trip > terms.max_duration + SLACK, lambda *order: too_long(trip[order]) + advice
        if instance.schedule == "earliest":
            yield (
                back - terms.ready > terms.max_duration + SLACK,
                lambda *order: (
                    f"leaving at {at(terms.ready)}, {too_long(back[order] - terms.ready)}"
                    "; set instance.schedule=flexible"
                ),
            )

    def _load_test(self, kind: int, capacity: float) -> _Test:
        loads = self._instance.loads
        name = "demand" if loads.shape[2] == 1 else f"{load_label(self._instance, kind)} of"
        return (
            loads[:, :, kind] > capacity + SLACK,
            lambda node, day: (
                f"{name} {amount_label(loads[node, day, kind], capacity)} "
                f"is over the capacity of {amount_label(capacity, loads[node, day, kind])}"
            ),
        )
