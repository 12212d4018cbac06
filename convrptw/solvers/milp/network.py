"""The data from which the model is built: its kinds of vehicle, and each day's visits and arcs.

An *arc* (i, j) is the direct trip from node i to node j, where node 0 is the depot. All times count
from the depot's opening. For the tightened model, this module also finds the arcs and the times
that no valid route can use, so that the model needs no variables for them.

The model has two forms with the same optimum: *as printed* in the paper, and *tightened*, which is
smaller. `instance.terms(driver)` is a driver's hours and limits, and `instance.terms()` those of
the instance itself.
"""

import numpy as np

from convrptw.model.eligibility import may_visit
from convrptw.model.instance import Flags, Floats, Instance
from convrptw.model.tolerances import SLACK
from convrptw.solvers.proving import times_between_visits

TOLERANCE = SLACK / 10  # stricter than the feasibility check, whose sums may round the other way


class VehicleKind:
    """The vehicles of interchangeable drivers. With a roster, vehicle k is its driver k.

    Attributes:
        drivers: All drivers of the kind.
        vehicles: Those of them that the model has, which are no more than the whole fleet.
        capacity: By kind of load, what each can carry.
        may_visit: By node and day, the visits that the roster leaves to them.
        ready: Their earliest departure.
        due: Their latest return.
        longest_shift: The most time from a departure to the return.
    """

    def __init__(self, instance: Instance, drivers: list[int], fleet: int) -> None:
        terms = instance.terms(drivers[0])
        opening = instance.terms().ready
        self.drivers = drivers
        self.vehicles = drivers[:fleet]
        self.capacity = terms.capacity
        self.may_visit = may_visit(instance, drivers[0])
        self.ready, self.due = terms.ready - opening, max(terms.due, terms.ready) - opening
        self.longest_shift = max(float(terms.longest_shift), 0)
        self._is_flexible = instance.schedule == "flexible"
        if not self._is_flexible:  # every shift then begins at `ready`
            self.due = min(self.due, self.ready + self.longest_shift)

    def latest_departure(self, shift: float) -> float:
        """Return how late a shift of this length can begin. Unless flexible, that is `ready`."""
        return max(self.due - (shift if self._is_flexible else self.longest_shift), self.ready)


class Network:
    """The visits and arcs of one day that the model has variables for. Arrays are by node.

    The model as printed has all customers and arcs, even those without an order on the day.

    Attributes:
        index: Which day it is.
        has_order: Who may be visited on that day. With patterns, a plan need not visit them all.
        is_open: Whose window has any time before the latest return.
        is_visited: 1 or 0 for a customer with fixed days. For one with patterns, `wider_rules.py`
            puts a sum of variables in its place.
        groups: By customer, the group of its visit. `Period` in `variables.py` numbers those.
        loads: By node and kind of load, the amounts ordered.
        customers: The customers that get variables.
        arcs_by_kind: For each kind of vehicle, the arcs that it can use.
        duration: By i and j, the time from the start of service at i to the arrival at j.
        opens: When the window opens.
        earliest: The earliest start of service, which tightening can put after `opens`.
        latest: The latest start of service.
        horizon: The latest return of any vehicle.
        quickest_out: The least time from leaving the depot to arriving, by any way.
        quickest_home: The least time from the start of service to being back, by any way.
        conflicts: By i and j, whether every plan visits both, and no route can serve both. It is
            all false in the model as printed.
    """

    def __init__(
        self, instance: Instance, day: int, kinds: list[VehicleKind], tighten: bool
    ) -> None:
        has_order = instance.possible_visits[:, day]
        opening = instance.terms().ready
        self.index = day
        self.has_order = has_order
        self.is_visited = has_order.astype(int).tolist()
        self.groups: dict[int, int] = {}
        self.horizon = max(kind.due for kind in kinds)
        self.loads = np.where(has_order[:, None], instance.loads[:, day], 0).astype(float)
        windows = np.array([instance.opens[:, day], instance.closes[:, day]], float) - opening
        opens, closes = np.where(has_order, windows, 0)
        self.opens = self.earliest = opens.clip(0, self.horizon)
        self.latest = closes.clip(max=self.horizon)
        self.is_open = opens <= self.latest + SLACK

        self.duration, quickest = times_between_visits(instance, day)
        self.quickest_out = quickest[0]
        self.quickest_home = quickest[:, 0]

        self.customers = list(range(1, len(has_order)))
        is_arc = ~np.eye(len(has_order), dtype=bool)
        usable = np.array([is_arc] * len(kinds))
        self.conflicts = np.zeros_like(is_arc)
        if tighten:
            self.customers = np.flatnonzero(has_order).tolist()
            usable &= [self._may_follow(kind, self.duration) for kind in kinds]
            # With the quickest way as the gap, j may come anywhere after i, and not only directly.
            may_precede = np.any([self._may_follow(kind, quickest) for kind in kinds], axis=0)
            needed = instance.needs_visit[:, day]
            self.conflicts = is_arc & np.outer(needed, needed) & ~(may_precede | may_precede.T)
            earliest, latest = zip(*map(self._reachable_windows, kinds))
            self.earliest = np.min(earliest, axis=0)
            self.latest = np.max(latest, axis=0)
        self.arcs_by_kind = [np.argwhere(by_arc).tolist() for by_arc in usable]
        # A window's ends can cross by a rounding error, or where other constraints leave no plan.
        self.latest = np.maximum(self.latest, self.earliest)

    def _reachable_windows(self, kind: VehicleKind) -> tuple[Floats, Floats]:
        """Return the earliest and the latest start at each node for this kind of vehicle."""
        earliest = np.maximum(self.earliest, kind.ready + self.quickest_out)
        latest = np.minimum(self.latest, kind.due - self.quickest_home)
        latest[0] = kind.due
        return earliest, latest

    def _may_follow(self, kind: VehicleKind, gap: Floats) -> Flags:
        """By i and j, say whether such a vehicle can serve i, and j at least `gap[i, j]` later."""
        may_stop = np.append(True, kind.may_visit[1:, self.index])
        both_loads = self.loads[:, None] + self.loads
        loads_fit = (both_loads <= np.add(kind.capacity, TOLERANCE)).all(axis=2)
        earliest, latest = self._reachable_windows(kind)
        in_time = earliest[:, None] + gap <= latest + TOLERANCE
        # Even if i starts as late as it can, the driver may have to wait for j. The shortest shift
        # with both visits is that gap, plus the ways from and to the depot.
        gap_with_wait = np.maximum(gap, earliest - latest[:, None])
        shift = self.quickest_out[:, None] + gap_with_wait + self.quickest_home
        shift_fits = shift <= kind.longest_shift + TOLERANCE
        return np.outer(may_stop, may_stop) & loads_fit & in_time & shift_fits
