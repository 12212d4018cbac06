"""A roster of named drivers, and customers whom only some of them may serve.

A driver's own capacity and hours replace the instance's in `Instance.terms`, so the checks of the
paper's model already cover them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from convrptw.model.rules.rule import CheckedRoute, Numbers, Rule, Violations

if TYPE_CHECKING:
    from convrptw.model.instance import Instance


class Roster(Rule):
    name = "roster"

    def is_in_use(self, instance: Instance) -> bool:
        return bool(instance.drivers)

    def label(self, instance: Instance) -> str:
        return f"roster of {len(instance.drivers):,}"

    def fingerprint_values(self, instance: Instance) -> Numbers:
        for terms in map(instance.terms, range(len(instance.drivers))):
            yield [*terms.capacity, terms.max_duration, terms.ready, terms.due]
            yield np.isin(range(instance.days), terms.days_off)

    def route_violations(self, instance: Instance, route: CheckedRoute) -> Violations:
        if route.day in route.terms.days_off:
            yield "works on a day off"


class AllowedDrivers(Rule):
    name = "allowed drivers"

    def is_in_use(self, instance: Instance) -> bool:
        # `may_serve` is by node and driver. Its row 0 is the depot's, which does not count.
        return not instance.may_serve[1:].all()

    def fingerprint_values(self, instance: Instance) -> Numbers:
        return [instance.may_serve[1:]]

    def route_violations(self, instance: Instance, route: CheckedRoute) -> Violations:
        if instance.allowed is None or route.driver is None:
            return
        for visit in route.schedule.visits:
            if not instance.allowed[visit.node, route.driver]:
                yield f"may not serve customer {instance.ids[visit.node - 1]}"
