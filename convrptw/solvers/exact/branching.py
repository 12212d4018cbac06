"""The depth-first search for a partition of the customers among a team of three or more drivers.

`partition.py` runs it, with the prices and the lower bound of `relaxation.py`. The *excess* of a
subset is its reduced cost less the least one for that kind of driver. A partition costs the lower
bound plus the excesses of its subsets. So to find the partitions within an *allowance* of the
bound, only subsets with at most that excess are *candidates*, and a branch ends as soon as its
excesses add up to more.

Each *level* of the search gives one driver a candidate that has the first customer who is still
unserved. The last driver has no level, and takes whoever is left.

A *team* lists each driver's kind, as a number. A subset is a bit mask of customers. Its *reduced
cost* is the cost of one driver who serves it, less the prices of its customers.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from convrptw.solvers.compiling import Array, Record, inline, integers, kernel, layout, records
from convrptw.solvers.exact.relaxation import Duals
from convrptw.solvers.exact.weeks import WeekTable

BYTES_PER_CANDIDATE = 80  # while they are being sorted
MOST_VISITED = 1_048_573  # a prime, since it is the size of a hash table

LEVEL = layout(
    unserved="i8",  # the subset of customers that the levels above have left
    idle="i8",  # the drivers that they have left, where bit i stands for the team's driver i
    idle_kinds="i8",  # the sum of those drivers' kinds, which in the end is the last driver's kind
    excess="f8",  # the sum over the levels above
    cost="f8",  # likewise
    position="i8",  # the next candidate to try; the one before it is this level's choice
    end="i8",  # where this level's candidates end
)
# A `state` is the unserved customers and the idle drivers, packed into one number.
VISITED = layout(state="i8", cost="f8")
# `depth` is the current level. `found` says that the levels' choices cost less than `to_beat`.
CONTROL = layout(depth="i8", allowance="f8", to_beat="f8", found="?")


class SearchTree(NamedTuple):
    """The candidates of a search, sorted by first customer and then by excess, and its state."""

    cost: Array  # [kind of driver, subset]
    drivers: Array  # [kind of driver]: the team's drivers of that kind, as bits
    subsets: Array  # [candidate]
    kinds: Array  # [candidate]: the kind of driver that would serve it
    excess: Array  # [candidate]
    starts: Array  # [customer]: where the candidates with that first customer begin
    levels: Array  # LEVEL [depth]
    visited: Array  # VISITED [hash]: the least cost with which a state has been entered
    control: Record  # CONTROL


def search_tree(
    weeks: WeekTable, team: Sequence[int], duals: Duals, allowance: float
) -> SearchTree:
    """Collect the candidates within the allowance, and set the search to its first level."""
    blocks = []
    count = 0
    for kind in dict.fromkeys(team):
        for subsets, costs in weeks.reduced_costs(kind, duals.prices):
            excess = costs - duals.least_reduced_cost[kind]
            within = np.flatnonzero(excess <= allowance)
            blocks.append((subsets[within], np.full(len(within), kind, "i4"), excess[within]))
            count += len(within)
            weeks.proof.require_memory(count * BYTES_PER_CANDIDATE)
    subsets, kinds, excess = map(np.concatenate, zip(*blocks))
    first_customer = np.bitwise_count((subsets & -subsets) - 1)  # the place of the lowest bit
    order = np.lexsort((excess, first_customer))
    starts = np.searchsorted(first_customer[order], range(len(weeks.nodes) + 1))

    drivers = integers(len(weeks.tours))
    for place, kind in enumerate(team):
        drivers[kind] |= 1 << place
    levels = records(len(team) - 1, LEVEL)
    top = levels[0]
    top.unserved = weeks.everyone
    top.end = starts[1]
    top.idle = drivers.sum()
    top.idle_kinds = sum(team)
    return SearchTree(
        cost=weeks.cost,
        drivers=drivers,
        subsets=subsets[order],
        kinds=kinds[order],
        excess=excess[order],
        starts=starts,
        levels=levels,
        visited=records(min(64 * count + 1, MOST_VISITED), VISITED),
        control=records(1, CONTROL)[0],
    )


@kernel
def descend(tree: SearchTree, budget: int) -> int:
    """Go on with the search, and return the work done.

    It pauses when the budget of work is spent, or with `found` set when the levels' choices make a
    partition that costs less than `to_beat`. The search is over when the depth is -1.
    """
    control = tree.control
    work = 0
    while control.depth >= 0 and work < budget:
        # Find this level's next candidate that has only unserved customers, or else backtrack.
        level = tree.levels[control.depth]
        position = level.position
        room = control.allowance - level.excess
        while position < level.end and tree.excess[position] <= room:
            if not tree.subsets[position] & ~level.unserved:
                break
            position += 1
        # These weights are rough: a step counts as four units, and four skipped candidates as one.
        work += 4 + (position - level.position) // 4
        if position == level.end or tree.excess[position] > room:
            control.depth -= 1
            continue
        level.position = position + 1

        # Give it to the first idle driver of its kind, if there is one.
        subset = tree.subsets[position]
        kind = tree.kinds[position]
        able = level.idle & tree.drivers[kind]
        if not able:
            continue
        unserved = level.unserved ^ subset
        cost = level.cost + tree.cost[kind, subset]
        # `able & -able` is the lowest bit of `able`.
        idle = level.idle ^ (able & -able)
        idle_kinds = level.idle_kinds - kind
        # The low bits hold the idle drivers, of whom the team has one more than there are levels.
        state = (unserved << (len(tree.levels) + 1)) | idle

        # Give the rest to the last driver, or else go down a level.
        if control.depth == len(tree.levels) - 1:
            if cost + tree.cost[idle_kinds, unserved] < control.to_beat:
                control.found = True
                break
        elif unserved and _is_best_entry(tree.visited, state, cost):
            control.depth += 1
            below = tree.levels[control.depth]
            first_customer = 0
            while not (unserved >> first_customer) & 1:
                first_customer += 1
            below.unserved = unserved
            below.idle = idle
            below.idle_kinds = idle_kinds
            below.cost = cost
            below.excess = level.excess + tree.excess[position]
            below.position = tree.starts[first_customer]
            below.end = tree.starts[first_customer + 1]
    return work


@inline
def _is_best_entry(visited: Array, state: int, cost: float) -> bool:
    """Note that the search has reached this state, unless it did so before at no higher cost.

    The hash table forgets a state when another takes its place, which only repeats some work.
    """
    entry = visited[state % len(visited)]
    if entry.state == state and entry.cost <= cost:
        return False
    entry.state = state
    entry.cost = cost
    return True
