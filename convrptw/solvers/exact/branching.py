"""Depth-first search for a partition: each level gives the first customer left a driver.

A subset's excess is its reduced cost above the least one of that kind of driver. A partition
travels the lower bound plus the sum of its excesses, so a branch ends when that sum passes the
allowance.
"""

from typing import NamedTuple

from convrptw.solvers.compiling import Array, inline, kernel, layout

LEVEL = layout(
    left="i8",  # the customers without a driver
    idle="i8",  # the team's drivers without customers, as bits
    idle_kinds="i8",  # the sum of their kinds, which in the end is the last driver's
    position="i8",  # of the next candidate; the one before it is the level's choice
    end="i8",
    excess="f8",
    travel="f8",
)
VISITED = layout(key="i8", travel="f8")
CONTROL = layout(depth="i8", allowance="f8", to_beat="f8", found="?")


class Tree(NamedTuple):
    travel: Array  # [kind of driver, subset]
    drivers: Array  # [kind]: those of the team, as bits
    subsets: Array  # the candidates, by first customer and then by excess
    kinds: Array  # [candidate]
    excess: Array  # [candidate]
    starts: Array  # [first customer]: where its candidates begin
    levels: Array  # LEVEL [driver], without the last driver, who takes whoever is left
    visited: Array  # VISITED [hash]: the least travel with which a level was entered
    control: Array  # CONTROL [1]


@kernel
def descend(tree: Tree, budget: int) -> int:
    """Search until `levels` holds a better partition, or the depth is -1. Returns the work done."""
    control, work = tree.control[0], 0
    while control.depth >= 0 and work < budget:
        level = tree.levels[control.depth]
        position, room = level.position, control.allowance - level.excess
        while position < level.end and tree.excess[position] <= room:
            if not tree.subsets[position] & ~level.left:
                break
            position += 1
        work += 4 + (position - level.position) // 4
        if position == level.end or tree.excess[position] > room:
            control.depth -= 1
            continue
        chosen, kind, level.position = tree.subsets[position], tree.kinds[position], position + 1
        able = level.idle & tree.drivers[kind]
        if not able:
            continue
        left, travel = level.left ^ chosen, level.travel + tree.travel[kind, chosen]
        idle, idle_kinds = level.idle ^ (able & -able), level.idle_kinds - kind
        if control.depth == len(tree.levels) - 1:
            if travel + tree.travel[idle_kinds, left] < control.to_beat:
                control.found = True
                break
        elif left and _is_new(tree.visited, left << len(tree.levels) + 1 | idle, travel):
            control.depth += 1
            below, first = tree.levels[control.depth], 0
            while not left >> first & 1:
                first += 1
            below.left, below.idle, below.idle_kinds, below.travel = left, idle, idle_kinds, travel
            below.excess = level.excess + tree.excess[position]
            below.position, below.end = tree.starts[first], tree.starts[first + 1]
    return work


@inline
def _is_new(visited: Array, key: int, travel: float) -> bool:
    entry = visited[key % len(visited)]
    if entry.key == key and entry.travel <= travel:
        return False
    entry.key, entry.travel = key, travel
    return True
