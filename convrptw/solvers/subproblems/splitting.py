"""A subproblem in which single visits become nodes of their own.

The searches give each node one driver for all its days. A visit that may have another driver than
the customer's other visits must therefore be a separate node, which orders on that day only. All
the nodes of a customer keep its id, by which the limit on the arrival spread still ties them.
"""

from collections.abc import Collection, Sequence

import numpy as np

from convrptw.errors import SolverError
from convrptw.model.instance import Flags, Instance, with_orders
from convrptw.model.solution import Solution
from convrptw.solvers.subproblems.subproblem import Absence, Subproblem, inverse

MOST_NODES = 6_000  # the travel matrix has a row and a column for each


class SplitSubproblem(Subproblem):
    """All of an instance, with a node of its own for each visit that is marked as `separate`.

    The first nodes are the customers with their remaining visits. The single visits follow.

    Attributes:
        node_of: By node and day of the whole, the node that has this visit; 0 if there is none.
    """

    def __init__(
        self,
        whole: Instance,
        separate: Flags,
        drivers: Sequence[int] = (),
        absences: Collection[Absence] = (),
    ) -> None:
        needed = whole.needs_visit
        customers = np.flatnonzero(~separate[1:].all(axis=1)) + 1
        visit_nodes, visit_days = np.nonzero(needed & separate)
        nodes = [*customers.tolist(), *visit_nodes.tolist()]
        if len(nodes) > max(MOST_NODES, whole.customers):
            raise SolverError(
                f"{whole.name} has {len(nodes):,} visits that may each have their "
                f"own driver; under these rules, the searches take {MOST_NODES:,} at most"
            )
        super().__init__(whole, nodes, drivers=drivers, absences=absences)

        first_visit = len(customers) + 1
        own_nodes = np.arange(len(nodes) + 1)
        self.node_of = np.zeros(needed.shape, int)
        self.node_of[customers] = own_nodes[1:first_visit, None]
        self.node_of[visit_nodes, visit_days] = own_nodes[first_visit:]
        # By new node and day, this says whether the customer's visit on that day belongs to the
        # node.
        own_days = self.node_of[[0, *nodes]] == own_nodes[:, None]
        self.instance = with_orders(self.instance, self.instance.needs_visit & own_days)
        # Single visits of different days never meet, and should not pass for neighbours.
        among_visits = self.instance.travel[first_visit:, first_visit:]
        among_visits[visit_days[:, None] != visit_days] = whole.travel.max()

    def restrict(self, plan: Solution) -> Solution:
        """Express the routes of a plan in these nodes. A visit without a node is dropped."""
        # This maps each driver's id in the whole to its id in the subproblem.
        own_ids = inverse(self._whole_driver_ids(plan))
        return Solution.from_weeks(
            (
                own_ids[id_],
                (filter(None, self.node_of[list(route), day]) for day, route in enumerate(week)),
            )
            for id_, week in plan.weeks
            if id_ in own_ids
        )
