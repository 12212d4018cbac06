"""Orders that say more than the paper's: several loads, no load at all, or a window for each day.

These rules need no checks of their own. `Instance.loads`, `needs_visit`, `opens` and `closes` give
every instance in the same shape, and the checks of the paper's model read those.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from convrptw.model.rules.rule import Numbers, Rule

if TYPE_CHECKING:
    from convrptw.model.instance import Instance


class LoadKinds(Rule):
    name = "several kinds of load"

    def is_in_use(self, instance: Instance) -> bool:
        return instance.loads.shape[2] > 1


class CallsWithoutLoad(Rule):
    name = "calls without load"

    def is_in_use(self, instance: Instance) -> bool:
        return bool((instance.needs_visit & ~instance.loads.any(axis=2)).any())

    def fingerprint_values(self, instance: Instance) -> Numbers:
        return [instance.needs_visit]


class WindowsByDay(Rule):
    name = "windows by day"

    def is_in_use(self, instance: Instance) -> bool:
        return max(instance.ready.ndim, instance.due.ndim) > 1
