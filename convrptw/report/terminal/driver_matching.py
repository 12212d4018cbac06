"""Works out which driver of one plan is which in another, for `convrptw compare`.

Two plans may have the same routes under other numbers, and their customers would then notice no
change.

A *roster* is the instance's own list of named drivers, `instance.drivers`, and a driver's id is
then its index there. Without a roster, a plan's drivers have numbers, or the names that its file
gave them.
"""

from dataclasses import replace

from convrptw.model.instance import Instance
from convrptw.model.labels import labels_by_id
from convrptw.model.solution import Solution
from convrptw.solvers.naming import matched

OldNames = dict[str, str]  # by a driver's name in the new plan, its name in the old plan


def same_drivers(instance: Instance, old: Solution, new: Solution) -> OldNames:
    """Pair the drivers who count as one person.

    A name that both plans have is one person. Without a roster, a mere number does not count as a
    name, and the remaining drivers are paired so that the most customers keep their driver.
    """
    old_names = labels_by_id(instance, old)
    new_names = labels_by_id(instance, new)
    in_both = {name: name for name in new_names.values() if name in old_names.values()}
    if instance.drivers:
        return in_both
    same = {name: name for name in in_both if not name.isdigit()}
    old_rest, new_rest = (
        Solution.from_weeks(
            ((id_, week) for id_, week in plan.weeks if names[id_] not in same), plan.consistent
        )
        for plan, names in ((old, old_names), (new, new_names))
    )
    return same | {
        new_names[new_id]: old_names[old_id]
        for new_id, old_id in _best_pairs(instance, old_rest, new_rest).items()
        if old_id in old_rest.driver_ids  # any other id stands for an additional driver
    }


def best_handovers(instance: Instance, old: Solution, new: Solution) -> OldNames:
    """Say who on the roster could take each new week, so that the most customers keep their driver.

    The result is empty unless all drivers of the new plan are on a roster.
    """
    roster = instance.drivers
    if max(new.driver_ids, default=0) >= len(roster):
        return {}
    # Without its `exceptions`, a covered visit counts for the driver who really makes it.
    pairs = _best_pairs(instance, replace(old, exceptions={}), replace(new, exceptions={}))
    # The field `id` of a roster's entry is the driver's name.
    return {roster[new_id].id: roster[old_id].id for new_id, old_id in pairs.items()}


def _best_pairs(instance: Instance, old: Solution, new: Solution) -> dict[int, int]:
    """Map each driver's id in the new plan to the id under which its week changes the least."""
    if not (old.routes and new.routes):
        return {}
    # `matched` returns the new plan with its weeks given to the old plan's drivers.
    return dict(zip(new.driver_ids, matched(instance, new, old).driver_ids))
