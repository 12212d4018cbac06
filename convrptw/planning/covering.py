"""Covering for an absent driver: other drivers take over that driver's routes, one day at a time.

The result is a *cover*: a plan that lists the *absences*, and as *exceptions* the visits that are
made by a *stranger*, who is anyone but the customer's regular drivers. The *team* of a day is the
plan's drivers who are present. A *spare* driver is one from outside the team. No visit changes its
day, whatever patterns its customer has.

This module decides which routes need cover, which drivers to try, and how to divide the time.
`uncovered_route.py` finds the new routes of one day.

A *day plan* has routes on that one day only. Of an `UncoveredRoute`, `rest` is the plan without the
route, `other_routes` the day plan in which nothing is taken over, and `nodes` all customers of the
day. `hand_over` gives the route unchanged to an idle driver, `reassign_visits` may move any visit
of the day, and `insert_visits` only adds to what the drivers have. `rank` sorts the best day plan
first.
"""

import logging
from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import compress
from pathlib import Path
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.plans.made_for import read_made_for
from convrptw.formats.problems import bulleted
from convrptw.model.changes import driver_changes, usual_drivers, visitors
from convrptw.model.feasibility import route_violations
from convrptw.model.instance import Flags, Instance, with_orders
from convrptw.model.labels import absences_label, count_label, labels_by_id, listed
from convrptw.model.solution import Solution
from convrptw.planning.attempts import Attempt, violations_where_served
from convrptw.planning.starts import GivenPlan, as_plan, day_index
from convrptw.planning.uncovered_route import DaySearch, UncoveredRoute, served_nodes
from convrptw.solvers.lns import LargeNeighbourhoodSearch
from convrptw.solvers.naming import named_after
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget
from convrptw.solvers.subproblems.editing import without_routes
from convrptw.solvers.subproblems.replanning import with_exceptions
from convrptw.solvers.subproblems.subproblem import Absence
from convrptw.solvers.timetabling import with_times
from convrptw.solvers.validation import require_count, require_flag, require_number
from convrptw.solving import Result, result_of

log = logging.getLogger(__name__)

COVER_SECONDS = 2.0
_SEARCHING_SHARE = 0.9  # of the time limit; the rest is for checking the last search's plan
_NO_ROOM = "no driver was found with the room and the time"
_NOT_PLANNED = "the given plan lacks its order on a day that the cover does not change"


def cover(
    instance: Instance,
    plan: GivenPlan,
    driver: str | int,
    days: str | int | Sequence[str | int],
    *,
    spare: bool | None = None,
    time_limit: float = COVER_SECONDS,
    effort: int | None = None,
    time_cost: float | None = None,
    balance_cost: float | None = None,
    retime_cost: float = 0.0,
) -> Result:
    """Hand an absent driver's visits to other drivers, and return the new plan as a `Result`.

    The first aim is that as few visits as possible are made by a stranger, who is a driver other
    than the customer's regular ones. The second aim is the least travel time, plus any costs on
    working time. The other days stay as they are, and no visit moves to another day.

    The result's `solution.exceptions` lists the visits by strangers. These visits are exempt from
    the limit on a customer's drivers, and every other rule still holds. If the plan has any driver
    working on a day off in the instance's roster, that day is covered too.

    Args:
        instance: The `Instance` that is being planned, from `read`, `generate` or `make_instance`.
        plan: The plan in which the driver is to be replaced: a `Result`, a `Solution` or the path
            of a plan file. It may itself come from `cover`.
        driver: The absent driver's name or number, as the printed plan shows it. Unnamed drivers
            are numbered from 1.
        days: The day of the absence, or a list of days. Give each by its name or by its number,
            counted from 1.
        spare: Whether to call in a spare driver, who is not one of the plan's regular drivers. True
            always does so, and False never does. None does so only on the days on which the other
            drivers cannot serve every order.
        time_limit: The limit on the search in seconds, for all the days together.
        effort: A limit on the number of route stops that the search examines. If given, it replaces
            `time_limit`, and the same call always gives the same plan.
        time_cost: The cost of each unit of time worked, as in `solve`. None takes the cost that
            `plan` was made with if its result or file records one, and otherwise 0.
        balance_cost: The cost of each unit of time that the busiest driver works over all days, as
            in `solve`. It helps to choose among the alternatives that are found for each day. None
            takes the cost that `plan` was made with, as for `time_cost`.
        retime_cost: The penalty for each visit that starts at a different time than in `plan`. It
            guides the search, but is not included in the result's `objective`.

    Raises:
        InputError: If the driver or a day is unknown, if the plan breaks a rule even without the
            absence, or if `spare` is True and there is no spare driver.
        SolverError: If some orders remain unserved. The error's `attempt` is a plan that serves the
            other orders.

    Example:
        >>> instance = convrptw.generate("C101")
        >>> plan = convrptw.solve(instance, solver="exact")
        >>> route = plan.solution.routes[0][1]  # driver 1 on day 2
        >>> new = convrptw.cover(instance, plan, driver=1, days=2, spare=True)
        >>> new.vehicles, len(new.solution.exceptions) == len(route)
        (3, True)
    """
    if not isinstance(instance, Instance):
        raise InputError("cover takes an instance, from convrptw.read, .generate or .make_instance")
    if spare is not None:
        require_flag("spare", spare)
    require_number("time_limit", time_limit)
    require_count("effort", effort, optional=True)
    start = with_times(instance, as_plan(instance, plan))
    # Work on a day off is no reason to refuse the plan, since that is what a cover mends.
    without_days_off = tuple(replace(one, days_off=()) for one in instance.drivers)
    if broken := violations_where_served(replace(instance, drivers=without_days_off), start):
        raise InputError(bulleted("The plan breaks rules even without the absence:", broken))
    absences = _absences(instance, start, driver, days)
    costs = _costs(plan, time_cost=time_cost, balance_cost=balance_cost)
    orders = start.chosen_days(instance)
    unplanned = _unplanned_customers(instance, start, absences)
    if unplanned:
        log.warning(
            "The plan lacks orders of %s on days without an absence, which a cover does not "
            "change. Replan with start= first, and then cover the new plan",
            listed(unplanned),
        )
    task = Task(with_orders(instance, orders), start=start, retime_cost=retime_cost, **costs)

    budget = _SharedBudget(time_limit, effort)
    with budget.clock.catching_interrupts():
        covered = _cover_absences(task, start, absences, spare, budget)
    if budget.clock.interrupted:
        raise KeyboardInterrupt
    outcome = Outcome(solution=covered, runtime=budget.clock.seconds)
    _require_valid_cover(instance, covered, orders, unplanned)

    result = result_of(replace(task, instance=instance), covered, outcome)
    # For a plan that is not consistent, `driver_changes` counts single visits, not customers.
    changed_visits = driver_changes(start, replace(covered, consistent=False))
    result.kpis["driver_changes"] = float(changed_visits)
    return result


def _costs(plan: GivenPlan, **given: float | None) -> dict[str, Any]:
    """Return the costs that the plan was made under, with those that are `given` in their place."""
    costs = {}
    if isinstance(plan, Result):
        costs = asdict(plan.weights)
    elif not isinstance(plan, Solution):
        costs = {key: cost for key, cost in read_made_for(Path(plan)).items() if key in given}
    return costs | {key: cost for key, cost in given.items() if cost is not None}


def _absences(
    instance: Instance, start: Solution, driver: str | int, days: str | int | Sequence[str | int]
) -> list[Absence]:
    """List the absences that the user names, and any other day off that the plan does not respect.

    Those days off must be covered too, or the new plan would still break the roster.
    """
    absent = _driver_id(instance, start, driver)
    if isinstance(days, str) or not isinstance(days, Sequence):
        days = [days]
    named = sorted({(absent, day_index(instance, "days", day)) for day in days})
    if not named:
        raise InputError("days: name at least one")
    others = [
        (id_, day)
        for id_, week in start.weeks
        for day in instance.terms(id_).days_off
        if week[day] and (id_, day) not in named
    ]
    if others:
        label = absences_label(instance, replace(start, absences=tuple(others)))
        log.warning("The roster has more days off, which are covered too: %s", label)
    return named + others


def _driver_id(instance: Instance, plan: Solution, driver: str | int) -> int:
    """Find a driver by the name that the outputs show. Case counts only to tell two apart."""
    names = dict(enumerate(one.id for one in instance.drivers)) or labels_by_id(instance, plan)
    for spelling in (str, str.casefold):
        for id_, name in names.items():
            if spelling(name) == spelling(str(driver)):
                return id_
    raise InputError(
        f"there is no driver {driver!r}; the drivers are {listed([*names.values()], 12)}"
    )


def _unplanned_customers(instance: Instance, start: Solution, absences: list[Absence]) -> list[str]:
    """List the customers whose orders the plan leaves out on the days without an absence."""
    unserved = start.unserved(instance)[1:]
    unserved[:, [day for _, day in absences]] = False
    return list(compress(instance.ids, map(any, unserved)))


def _require_valid_cover(
    instance: Instance, covered: Solution, orders: Flags, unplanned: list[str]
) -> None:
    if broken := violations_where_served(instance, covered):
        raise NoPlanError(bulleted("The cover ended without a valid plan:", broken))
    unserved = orders & ~covered.visited(instance)
    if customers := list(compress(instance.ids, map(any, unserved[1:]))):
        left_out = dict.fromkeys(customers, _NO_ROOM) | dict.fromkeys(unplanned, _NOT_PLANNED)
        raise NoPlanError(
            f"Without {absences_label(instance, covered)}, no cover was found for "
            f"{count_label(int(unserved.sum()), 'order')}, of {listed(customers)}",
            attempt=Attempt(**vars(covered), instance=instance, left_out=left_out, orders=orders),
        )


class _SharedBudget:
    """One limit for all the searches of a cover: on their effort if given, else on their time."""

    def __init__(self, seconds: float, effort: int | None) -> None:
        self.clock = Clock()
        self.routes_left = 1  # to be covered, the current one included
        self._deadline = _SEARCHING_SHARE * seconds
        self._effort = effort
        self._used = 0.0  # the share of the effort that has been given out

    def search(self, share_of_route: float) -> DaySearch:
        """Make a search that takes a share of the current route's part of what is left."""
        share = share_of_route / self.routes_left

        def run(task: Task) -> Outcome:
            if self._effort is None:
                budget = Budget(self.clock.deadline_for(share, self._deadline))
            else:
                share_of_all = share * (1 - self._used)
                self._used += share_of_all
                budget = Budget(effort=round(share_of_all * self._effort))
            return LargeNeighbourhoodSearch().solve_within(task, budget, self.clock)

        return run


def _cover_absences(
    task: Task,
    start: Solution,
    new_absences: list[Absence],
    spare: bool | None,
    budget: _SharedBudget,
) -> Solution:
    """Take the absent drivers' routes out of the plan, and cover one after the other."""
    instance = task.instance
    absences = tuple(dict.fromkeys([*start.absences, *new_absences]))
    usual = usual_drivers(start)
    driver_of = visitors(start)
    unserved = start.unserved(instance)
    routes_to_cover = []
    for absent, day in new_absences:
        route = [node for (node, on), id_ in driver_of.items() if (id_, on) == (absent, day)]
        # The attempt of a failed replan leaves out orders of this driver's customers. Add them.
        route += [node for node in usual if usual[node] == absent and unserved[node, day]]
        if route:
            routes_to_cover.append((tuple(route), day))

    # Someone who only stood in during an earlier cover is in the team only on days when it works.
    regulars = {id_ for visit, id_ in driver_of.items() if visit not in start.exceptions}
    plan = without_routes(start, lambda id_, day: (id_, day) in new_absences)
    for done, (nodes, day) in enumerate(routes_to_cover):
        uncovered = UncoveredRoute(task, plan, nodes, day)
        away = {id_ for id_, its_day in absences if its_day == day}
        team = sorted(regulars.union(uncovered.other_routes.driver_ids) - away)
        spares, most_spares = _spare_drivers(uncovered, {*team, *away}, start)
        if spare and not most_spares:
            raise InputError("there is no spare driver, on the roster or within max_vehicles")
        if spare is False:
            most_spares = 0
        budget.routes_left = len(routes_to_cover) - done
        day_plan = _best_day_plan(uncovered, team, spares, most_spares, bool(spare), budget)
        plan = uncovered.whole_plan(day_plan)
    # From now on, the cover's own times are the promises.
    plan = replace(plan, absences=absences, promised={})
    # A visit belongs to whoever had it before any cover, or else to its customer's usual driver.
    owners = {visit: usual[visit[0]] for visit in visitors(plan)} | driver_of | {**start.exceptions}
    return named_after(instance, with_exceptions(plan, owners), start)


def _spare_drivers(
    uncovered: UncoveredRoute, not_spare: set[int], start: Solution
) -> tuple[list[int], int]:
    """List the spare drivers, the best first, and count how many the fleet's limit allows at once.

    The best are those who work on another day anyway, since they need no further vehicle. Then come
    those with whom the uncovered route would break the fewest rules.
    """
    instance = uncovered.instance
    day = uncovered.day
    needed = instance.needs_visit
    in_plan = [id_ for id_, week in uncovered.rest.weeks if any(week)]
    # Without a limit on the fleet, allow a further vehicle for each customer.
    vehicles_left = (instance.max_vehicles or instance.customers + len(in_plan)) - len(in_plan)
    new_id = max([*labels_by_id(instance, start), *in_plan], default=0) + 1
    spares = [
        id_
        for id_ in range(len(instance.drivers)) or [*in_plan, new_id]
        if id_ not in not_spare
        and day not in instance.terms(id_).days_off
        and (vehicles_left > 0 or id_ in in_plan)
    ]

    def drawbacks(id_: int) -> tuple[bool, int]:
        broken = route_violations(instance, needed, uncovered.route, day, id_)
        return id_ not in in_plan, len(list(broken))

    most_spares = min(len(spares), vehicles_left + len(set(spares).intersection(in_plan)))
    return sorted(spares, key=drawbacks), most_spares


def _best_day_plan(
    uncovered: UncoveredRoute,
    team: list[int],
    spares: list[int],
    most_spares: int,
    prefer_spare: bool,
    budget: _SharedBudget,
) -> Solution:
    """Serve the day with as few spare drivers as possible, or else serve the most orders.

    It tries the team alone, then with one spare driver, then with `most_spares`. If a spare driver
    can drive the route as it is, that takes the place of the searches with spare drivers, unless
    a familiar driver might keep some of its customers from seeing a stranger.
    """
    knows_others = any(
        uncovered.familiar.get(node, set()) & {*team, *spares} for node in uncovered.route
    )
    driven_by_spare = uncovered.hand_over(spares) if most_spares and not knows_others else None
    spare_counts = {0} if driven_by_spare else {0, min(1, most_spares), most_spares}
    if prefer_spare:
        spare_counts.remove(0)
    day_plans = [uncovered.other_routes]
    for spare_count in sorted(spare_counts):
        drivers = team + spares[:spare_count]
        has_fallback = driven_by_spare or spare_count < most_spares
        if has_fallback and uncovered.is_hopeless(drivers):
            continue
        if unchanged := uncovered.hand_over(drivers):
            day_plans.append(unchanged)
        # Keep half of the route's budget for later searches, unless no other search can follow.
        search = budget.search(1 if driven_by_spare else 0.5)
        day_plans.append(uncovered.reassign_visits(drivers, uncovered.nodes, search))
        best = min(day_plans, key=uncovered.rank)
        if served_nodes(best) == uncovered.nodes:
            return best
    if driven_by_spare:
        return driven_by_spare

    # Some orders will stay unserved. Make sure that they are the absent driver's.
    # This search gets 30% of what is left for the route, and the last one the rest.
    day_plans.append(uncovered.insert_visits(drivers, budget.search(0.3)))
    # A search that cannot serve everybody pays little heed to who sees a stranger. So search once
    # more, for only the orders that are known to fit.
    servable = served_nodes(min(day_plans, key=uncovered.rank))
    day_plans.append(uncovered.reassign_visits(drivers, servable, budget.search(1)))
    return min(day_plans, key=uncovered.rank)
