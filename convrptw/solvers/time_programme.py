"""The rules on some routes' times as a linear programme, and the two questions that it answers.

Each stop has a variable for its time, the depot's two included. A *shift* is the time from a
route's departure to its return, and a `Trip` names a route by its row in the plan and its day.
`timetabling.py` turns the answers into a plan's times.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import inf

from convrptw.model.changes import Starts, Visit
from convrptw.model.instance import Instance
from convrptw.model.objective import Objective
from convrptw.model.solution import Solution
from convrptw.model.timetable import Trip
from convrptw.model.tolerances import SLACK

# A saving of less than this much time counts as a tie.
_TIE = 1e-4
# At these limits HiGHS gives its best choice so far. The one on nodes keeps that repeatable.
_LIMITS_OF_A_CHOICE = {"mip_rel_gap": 0.0, "mip_max_nodes": 200, "time_limit": 5.0}

_FEASIBLE = 2  # `kSolutionStatusFeasible` of HiGHS

_Terms = dict[int, float]  # a linear expression: the coefficient of each variable


def tie_cost(objective: Objective) -> float:
    """What moving a visit weighs beside `retime_cost`, so that ties go to fewer moves."""
    return _TIE * (objective.time_cost + objective.balance_cost) or 1.0


class TimeProgramme:
    """The times of some of a plan's routes. Ask each programme only one question.

    Under a limit on the arrival spread, `trips` must have all visits of each of their customers.
    """

    def __init__(self, instance: Instance, solution: Solution, trips: Iterable[Trip]) -> None:
        # SciPy's own copy of HiGHS prints debugging lines while it solves some integer programmes.
        import highspy  # slow to import, and most plans need none

        self._highs = highspy.Highs()
        self._highs.silent()
        self._bounds: list[tuple[float, float]] = []  # by variable
        spread = instance.max_arrival_spread
        # Variable n is the time of day from which the arrival spread of node n is counted.
        for _ in range(instance.customers + 1 if spread < inf else 0):
            self._add_variable(-inf, inf)
        self._ends: dict[Trip, tuple[int, int]] = {}  # the variables of each departure and return
        self._starts: dict[Visit, int] = {}  # the variable of each start of service
        self._busy_time = 0.0  # all travel and service
        self._most_hours = 0.0  # that the shifts can add up to
        for row, day in trips:
            route = solution.routes[row][day]
            terms = instance.terms(solution.driver_ids[row])
            departure = self._add_variable(terms.ready, terms.due)
            for node in route:
                self._add_variable(instance.opens[node, day], instance.closes[node, day])
            back = self._add_variable(terms.ready, terms.due)
            for stop, (node, following) in enumerate(pairwise((0, *route, 0)), departure):
                service = instance.service[node, day] if node else 0
                busy = instance.travel[node, following] + service
                self._busy_time += busy
                self._require_at_most({stop: 1, stop + 1: -1}, -busy)
                if node:
                    self._starts[node, day] = stop
                if node and spread < inf:
                    # The visit starts between its customer's variable and that plus the limit.
                    self._require_at_most({node: 1, stop: -1}, 0.0)
                    self._require_at_most({stop: 1, node: -1}, spread)
            self._ends[row, day] = departure, back
            self._require_at_most({back: 1, departure: -1}, terms.longest_shift)
            self._most_hours += terms.longest_shift

    def best_shifts(self, objective: Objective) -> dict[Trip, float]:
        """Find the shifts that cost least, and then have the least sum; none if none are valid."""
        self._charge_shifts(1.0)
        if cost := objective.balance_cost:
            self._charge_longest_week(cost / max(objective.time_cost, _TIE * cost), {})
        if not (times := self._solve()):
            return {}
        return {trip: times[back] - times[out] for trip, (out, back) in self._ends.items()}

    def visits_to_keep(
        self,
        promised: Starts,
        objective: Objective,
        retime_cost: float,
        other_work: Mapping[int, float],
    ) -> set[Visit] | None:
        """Choose the visits that keep their promised starts; None if no valid times are found.

        The choice minimises the costs on time plus `retime_cost` for each other visit, then the
        number of those, and then the sum of the shifts. `other_work` has, by row, the time that
        the drivers work on the routes outside this programme.
        """
        # Costs are scaled so that a tie weighs 1, and all shifts together less than that.
        tie = tie_cost(objective)
        shift_cost = objective.time_cost / tie or 1 / (1 + self._most_hours)
        self._charge_shifts(shift_cost)
        if objective.balance_cost:
            self._charge_longest_week(objective.balance_cost / tie, other_work)
        # A price above anything that a move could save would only add rounding error.
        most_saved = (objective.time_cost + objective.balance_cost) * self._most_hours
        moves = self._charge_moves(promised, 1 + min(retime_cost, most_saved) / tie)
        for name, value in _LIMITS_OF_A_CHOICE.items():
            self._highs.setOptionValue(name, value)
        if not (values := self._solve()):
            return None
        # HiGHS takes a value near 0 for 0, which lets a visit move a little. Check without that.
        for variable in moves.values():
            self._highs.setContinuous(variable)
            self._highs.changeColBounds(variable, round(values[variable]), round(values[variable]))
        self._highs.setOptionValue("time_limit", inf)
        if not self._solve():
            return None
        return {visit for visit, variable in moves.items() if not round(values[variable])}

    def _charge_moves(self, promised: Starts, cost: float) -> dict[Visit, int]:
        """Give each visit whose window admits its promise a variable that is 1 if it moves."""
        own_promises = {visit: promised[visit] for visit in self._starts if visit in promised}
        # No visit need start later than this. A tight limit helps HiGHS where windows are wide.
        latest = max(*own_promises.values(), *(low for low, _ in self._bounds)) + self._busy_time
        moves = {}
        for visit, time in own_promises.items():
            start = self._starts[visit]
            opens, closes = self._bounds[start]
            if opens - SLACK <= time <= closes + SLACK:
                moves[visit] = moved = self._add_variable(0, 1, cost)
                self._highs.setInteger(moved)
                self._require_at_most({start: 1, moved: time - min(closes, latest)}, time)
                self._require_at_most({start: -1, moved: opens - time}, -time)
        return moves

    def _charge_shifts(self, cost: float) -> None:
        for departure, back in self._ends.values():
            self._highs.changeColsCost(2, [departure, back], [-cost, cost])

    def _charge_longest_week(self, cost: float, other_work: Mapping[int, float]) -> None:
        longest = self._add_variable(max(other_work.values(), default=0.0), inf, cost)
        weeks: dict[int, _Terms] = defaultdict(dict)  # by row
        for (row, _), (departure, back) in sorted(self._ends.items()):
            weeks[row] |= {departure: -1, back: 1, longest: -1}
        for row, week in weeks.items():
            self._require_at_most(week, -other_work.get(row, 0.0))

    def _add_variable(self, least: float, most: float, cost: float = 0.0) -> int:
        self._highs.addCol(cost, least, most, 0, [], [])
        self._bounds.append((least, most))
        return len(self._bounds) - 1

    def _require_at_most(self, terms: _Terms, limit: float) -> None:
        self._highs.addRow(-inf, limit, len(terms), list(terms), list(terms.values()))

    def _solve(self) -> list[float]:
        """Return the best value found for each variable, or nothing if there are no valid ones."""
        self._highs.run()
        is_solved = self._highs.getInfo().primal_solution_status == _FEASIBLE
        return self._highs.getSolution().col_value if is_solved else []
