"""Covering for an absent driver: who takes over, and which visits become exceptions."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from convrptw.errors import InputError
from convrptw.formats.problems import bulleted
from convrptw.model.changes import usual_drivers, visitors
from convrptw.model.feasibility import route_violations
from convrptw.model.instance import Instance
from convrptw.model.labels import absences_label, count_label, labels_by_id, listed
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from convrptw.model.solution import Solution
from convrptw.planning.attempts import Attempt, violations_where_served
from convrptw.planning.freezing import day_index
from convrptw.planning.vacancy import Search, Vacancy, visited, without
from convrptw.solvers.lns import LargeNeighbourhoodSearch
from convrptw.solvers.naming import named_after
from convrptw.solvers.protocol import NoPlanError, Outcome, Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget
from convrptw.solvers.timetabling import with_times
from convrptw.solvers.validation import require_count, require_flag, require_number
from convrptw.solving import Result, as_plan, result_of

log = logging.getLogger(__name__)

Absence = tuple[int, int]  # a driver's id, and a day

COVER_SECONDS = 2.0
_SEARCHING_SHARE = 0.9  # of the time limit; the rest is for checking the last search's plan
_NO_ROOM = "no driver was found with the room and the time"


def cover(
    instance: Instance,
    plan: Result | Solution | str | PathLike[str],
    driver: str | int,
    days: str | int | Sequence[str | int],
    *,
    spare: bool | None = None,
    time_limit: float = COVER_SECONDS,
    effort: int | None = None,
) -> Result:
    """Hand an absent driver's visits to others, and leave the other days alone.

    The fewest visits see a stranger, and then the travel is least. The result's `solution` names
    them in `exceptions`, and keeps every rule but the one-driver rule. A day off on the roster on
    which the plan has its driver at work is covered too.

    Args:
        instance: From `read`, `generate` or `make_instance`.
        plan: A result, a solution or a plan file. It may be an earlier cover.
        driver: The absent driver's name or number, as the outputs show it.
        days: One or several, by name or by number from 1.
        spare: True calls on a driver who is not in the plan, and False never does. None does on
            the days on which the plan's drivers cannot serve every order.
        time_limit: Seconds of search, for all the days together.
        effort: A limit in place of the time, with which the result repeats exactly.

    Raises:
        InputError: For an unknown driver or day, or a plan that breaks a rule.
        SolverError: If orders remain unserved. Its `attempt` serves the others.

    Example:
        >>> instance = convrptw.generate("C101")
        >>> plan = convrptw.solve(instance, solver="exact")
        >>> covered = convrptw.cover(instance, plan, driver=1, days=2, spare=True).solution
        >>> covered.vehicles, len(covered.exceptions) == len(plan.solution.routes[0][1])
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
    absent = _driver_id(instance, start, driver)
    named = days if isinstance(days, Sequence) and not isinstance(days, str) else [days]
    if not (away := sorted({day_index(instance, "days", day) for day in named})):
        raise InputError("days: name at least one")

    absences = [(absent, day) for day in away]
    absences += _other_days_off(instance, start, absences)

    searches = _Searches(time_limit, effort)
    with searches.clock.catching_interrupts():
        covered = _covered(instance, start, absences, spare, searches)
    if searches.clock.interrupted:
        raise KeyboardInterrupt
    outcome = Outcome(solution=covered, runtime=searches.clock.seconds)
    if broken := violations_where_served(instance, covered):
        raise NoPlanError(bulleted("The cover ended without a valid plan:", broken))
    if (missing := covered.unserved(instance)).any():
        names = [name for name, orders in zip(instance.ids, missing[1:]) if orders.any()]
        raise NoPlanError(
            f"Without {absences_label(instance, covered)}, no cover was found for "
            f"{count_label(int(missing.sum()), 'order')}, of {listed(names)}",
            attempt=Attempt(
                **vars(covered), instance=instance, left_out=dict.fromkeys(names, _NO_ROOM)
            ),
        )
    vehicle_cost = plan.vehicle_cost if isinstance(plan, Result) else DEFAULT_VEHICLE_COST
    result = result_of(Task(instance, covered.consistent, vehicle_cost), covered, outcome)
    before = visitors(start)
    changes = sum(before.get(visit, one) != one for visit, one in visitors(covered).items())
    return replace(result, kpis=result.kpis | {"driver_changes": float(changes)})


def _other_days_off(instance: Instance, start: Solution, named: list[Absence]) -> list[Absence]:
    """Find the roster's days off, beyond those named, on which the plan has the driver at work.

    They must be covered too, or the new plan would still break the roster.
    """
    found = [
        (id_, day)
        for id_, week in start.weeks
        for day in instance.terms(id_).days_off
        if week[day] and (id_, day) not in named
    ]
    if found:
        label = absences_label(instance, replace(start, absences=tuple(found)))
        log.warning("The roster has more days off, which are covered too: %s", label)
    return found


class _Searches:
    """Searches that share one limit."""

    def __init__(self, seconds: float, effort: int | None) -> None:
        self.clock = Clock()
        self._deadline = _SEARCHING_SHARE * seconds if effort is None else math.inf
        self._effort, self._used = effort, 0.0

    def taking(self, share: float) -> Search:
        """One that takes this share of what is left."""

        def search(task: Task) -> Outcome:
            now, part = self.clock.seconds, share * (1 - self._used)
            self._used += part
            budget = Budget(now + share * (self._deadline - now)) if share else Budget(effort=0)
            if self._effort is not None:
                budget = Budget(effort=round(part * self._effort))
            return LargeNeighbourhoodSearch().solve_within(task, budget, self.clock)

        return search


def _covered(
    instance: Instance,
    start: Solution,
    new_absences: list[Absence],
    spare: bool | None,
    searches: _Searches,
) -> Solution:
    absences = tuple(dict.fromkeys([*start.absences, *new_absences]))
    usual, made, unserved = usual_drivers(start), visitors(start), start.unserved(instance)
    plan, routes_to_cover = start, []
    for absent, day in new_absences:
        plan = without(plan, absent, [day])
        route = [node for (node, on), driver in made.items() if driver == absent and on == day]
        # The attempt of a failed replan leaves out orders of this driver's customers. Add them.
        route += [node for node in usual if usual[node] == absent and unserved[node, day]]
        if route:
            routes_to_cover.append((tuple(route), day))
    regulars = {one for visit, one in made.items() if visit not in start.exceptions}
    for done, (nodes, day) in enumerate(routes_to_cover):
        vacancy = Vacancy(instance, plan, nodes, day)
        on_duty = regulars.union(vacancy.others.driver_ids)
        team = [id_ for id_ in sorted(on_duty) if (id_, day) not in absences]
        away = {id_ for id_, its_day in absences if its_day == day}
        spares, most = _spares(vacancy, on_duty | away, labels_by_id(instance, start))
        if spare and not most:
            raise InputError("there is no spare driver, on the roster or within max_vehicles")
        most = 0 if spare is False else most
        days_left = len(routes_to_cover) - done
        way = _best_way(vacancy, team, spares, most, bool(spare), searches, days_left)
        plan = vacancy.filled(way)
    strangers = {at: usual[at[0]] for at, one in visitors(plan).items() if one != usual[at[0]]}
    plan = replace(plan, exceptions=strangers if start.consistent else {}, absences=absences)
    return named_after(instance, plan, start)


def _best_way(
    vacancy: Vacancy,
    team: list[int],
    spares: list[int],
    most: int,
    spare_first: bool,
    searches: _Searches,
    days_left: int,
) -> Solution:
    """The team alone, then with one spare driver, then with the `most` that may be called on."""
    by_spare = vacancy.handed_over(spares) if most else None
    extras = [0] * (not spare_first) + ([] if by_spare else sorted({min(most, 1), most} - {0}))
    ways = [vacancy.others]
    for extra in extras:
        crew, has_fallback = [*team, *spares[:extra]], by_spare or extra != extras[-1]
        if has_fallback and vacancy.is_hopeless(crew):
            continue
        ways += filter(None, [vacancy.handed_over(crew)])
        search = searches.taking((1 if by_spare else 0.5) / days_left)
        ways.append(vacancy.shared_out(crew, search, vacancy.nodes))
        if vacancy.is_complete(best := min(ways, key=vacancy.rank)):
            return best
    if by_spare:
        return by_spare
    ways.append(vacancy.absorbed(crew, searches.taking(0.3 / days_left), searches.taking(0)))
    # A search that cannot serve everybody pays little heed to who sees a stranger.
    served = visited(min(ways, key=vacancy.rank))
    ways.append(vacancy.shared_out(crew, searches.taking(1 / days_left), served))
    return min(ways, key=vacancy.rank)


def _spares(vacancy: Vacancy, busy: set[int], known: dict[int, str]) -> tuple[list[int], int]:
    """The drivers who could be called on, the best first, and how many of them at once."""
    instance, day = vacancy.instance, vacancy.day
    in_plan = [id_ for id_, week in vacancy.rest.weeks if any(week)]
    room = (instance.max_vehicles or instance.customers + len(in_plan)) - len(in_plan)
    fresh = max([*known, *in_plan], default=0) + 1
    ids = range(len(instance.drivers)) or [*in_plan, fresh]
    free = [id_ for id_ in ids if id_ not in busy and day not in instance.terms(id_).days_off]
    needed = instance.needs_visit

    def drawbacks(id_: int) -> tuple[bool, int]:
        faults = route_violations(instance, needed, vacancy.route, day, id_)
        return id_ not in in_plan, sum(1 for _ in faults)

    free = sorted((id_ for id_ in free if room > 0 or id_ in in_plan), key=drawbacks)
    return free, min(len(free), room + len(set(free).intersection(in_plan)))


def _driver_id(instance: Instance, plan: Solution, driver: str | int) -> int:
    names = dict(enumerate(one.id for one in instance.drivers)) or labels_by_id(instance, plan)
    for spelling in (str, str.casefold):
        if found := [id_ for id_, name in names.items() if spelling(name) == spelling(str(driver))]:
            return found[0]
    raise InputError(
        f"there is no driver {driver!r}; the drivers are {listed([*names.values()], 12)}"
    )
