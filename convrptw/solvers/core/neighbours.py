"""How close customers are to each other, in travel and in time. The searches set up with this."""

from math import inf

import numpy as np

from convrptw.model.instance import Floats
from convrptw.model.travel import row_blocks
from convrptw.solvers.compiling import Array
from convrptw.solvers.core.problem import Problem, cost_of_travel

SHORT_LEGS = 6  # a short leg leads to one of so many nearest nodes


def typical_travel(problem: Problem) -> float:
    """The scale of a move's cost: that of a short leg for each of a typical customer's visits."""
    nodes = np.append(problem.customers, 0)
    nearest = min(SHORT_LEGS, len(nodes) - 1)
    # Each row gets a node's shortest legs. The extra one is the leg of 0 to the node itself.
    legs = np.empty((len(nodes), nearest + 1))
    for rows in row_blocks(len(nodes)):
        legs[rows] = np.partition(problem.travel[nodes[rows]][:, nodes], nearest)[:, : nearest + 1]
    # The scale must not be 0, as it would be where many customers share an address.
    short_leg = legs.mean() or problem.travel[np.ix_(nodes, nodes)].mean() or 1.0
    visits = problem.orders.needs_visit.sum() / len(problem.customers)
    return float(short_leg * visits * cost_of_travel(problem))


def first_windows(problem: Problem) -> tuple[Floats, Floats]:
    """By node, when the window of its first visit opens and closes."""
    orders = problem.orders
    first = orders[np.arange(len(orders)), orders.needs_visit.argmax(axis=1)]
    return first.ready, first.due


def nearest_customers(problem: Problem, count: int, window_weight: float) -> Array:
    """By node and rank, the `count` closest other customers that order.

    The distance between two customers is the travel time, plus `window_weight` times the wait or
    the lateness that their windows force, in whichever direction that is smaller.
    """
    customers = problem.customers
    service = problem.orders.service.max(axis=1)
    ready, due = first_windows(problem)
    count = min(count, len(customers) - 1)
    nearest = np.zeros((len(ready), count), np.int32)

    def one_way(origins: Array, travel: Floats, destinations: Array) -> Floats:
        gap = service[origins] + travel
        wait = np.maximum(ready[destinations] - due[origins] - gap, 0)
        late = np.maximum(ready[origins] + gap - due[destinations], 0)
        return np.asarray(travel + window_weight * (wait + late))

    for rows in row_blocks(len(ready) if count else 0):
        nodes = np.arange(len(ready))[rows, None]
        there = one_way(nodes, problem.travel[rows].take(customers, axis=1), customers)
        # `travel_into` is the transposed matrix, so these are the legs from the customers.
        back = one_way(customers, problem.travel_into[rows].take(customers, axis=1), nodes)
        distance = np.where(nodes == customers, inf, np.minimum(there, back))
        # Sorting whole rows would be slow, so only those near enough to be listed are sorted.
        farthest_listed = np.partition(distance, count - 1)[:, [count - 1]]
        row, column = np.nonzero(distance <= farthest_listed)
        ranked = column[np.lexsort((distance[row, column], row))]  # ties go to the lower node
        # `ranked` lists the rows one after another, and ties can make a row longer than `count`.
        row_starts = np.searchsorted(row, np.arange(len(nodes)))
        nearest[rows] = customers[ranked[row_starts[:, None] + np.arange(count)]]
    return nearest
