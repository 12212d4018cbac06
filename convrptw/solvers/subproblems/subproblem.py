"""A part of an instance as an instance of its own, and how plans pass between the two.

The original instance is called the *whole*. To *restrict* a plan is to express a plan of the whole
in the subproblem's nodes, days and drivers. To *lift* a plan is the reverse. Replans, the VRPTW
baseline, attempts and covers all derive their instances here.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from convrptw.model.instance import Instance
from convrptw.model.labels import labels_by_id
from convrptw.model.roster import Driver
from convrptw.model.solution import Solution
from convrptw.model.translation import mapped

Absence = tuple[int, int]  # a driver's id, and a day on which it cannot work


class Subproblem:
    """Some of an instance's customers, days and drivers, under all of its rules.

    Attributes:
        instance: The derived instance.
        nodes: For each of its customers' nodes, the node in the whole.
        days: For each of its days, the day in the whole.
        drivers: For each index of its roster, the driver's id in plans of the whole. It is empty
            if no drivers were chosen, and ids then pass unchanged.
    """

    def __init__(
        self,
        whole: Instance,
        nodes: Iterable[int],
        days: Sequence[int] = (),
        drivers: Sequence[int] = (),
        absences: Collection[Absence] = (),
    ) -> None:
        """Derive the instance. All arguments are in the terms of the whole; no `days` means all.

        The chosen `drivers` become a roster even if the whole has none, so that a search keeps
        them apart and uses no others. Their `absences` become days off.
        """
        self._whole = whole
        self.nodes = dict(enumerate(nodes, start=1))
        self.days = list(days or range(whole.days))
        self.drivers = dict(enumerate(drivers))
        self.instance = whole.select(self.nodes.values(), self.days, drivers or None)
        roster = list(self.instance.drivers or (Driver(id=str(id_)) for id_ in drivers))
        for index, id_ in self.drivers.items():
            absent = (own for own, day in enumerate(self.days) if (id_, day) in absences)
            roster[index] = replace(roster[index], days_off=(*roster[index].days_off, *absent))
        self.instance = replace(self.instance, drivers=tuple(roster))

    def restrict(self, plan: Solution) -> Solution:
        """Express a plan of the whole in the subproblem's terms, and drop what lies outside it."""
        # `mapped` takes nodes and drivers as maps from old to new, but the old day for each new
        # one.
        return mapped(plan, inverse(self.nodes), self.days, inverse(self._whole_driver_ids(plan)))

    def lift(self, plan: Solution) -> Solution:
        """Express a plan of the subproblem in the terms of the whole. The other days are empty."""
        no_day = len(self.days)  # a day beyond the plan's gives empty routes
        days = [
            self.days.index(day) if day in self.days else no_day for day in range(self._whole.days)
        ]
        return mapped(plan, self.nodes, days, self._whole_driver_ids(plan))

    def _whole_driver_ids(self, plan: Solution) -> dict[int, int]:
        """Return `drivers`, or if none were chosen, map each id in the plan to itself."""
        return self.drivers or {id_: id_ for id_ in labels_by_id(self._whole, plan)}


def inverse(mapping: Mapping[int, int]) -> dict[int, int]:
    return {value: key for key, value in mapping.items()}
