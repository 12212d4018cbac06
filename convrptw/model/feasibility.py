"""The rules of a valid plan, checked without any of the solvers' code.

A driver's `terms` are its capacity, hours and longest shift. `SLACK` is the rounding error by which
a time or a load may pass its limit.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from convrptw.model.instance import Flags, Instance
from convrptw.model.labels import (
    amount_label,
    day_label,
    driver_labels,
    excess_label,
    load_label,
    time_label,
)
from convrptw.model.rules import RULES
from convrptw.model.rules.rule import CheckedRoute, Violations
from convrptw.model.schedule import Schedule, route_schedule
from convrptw.model.solution import Route, Solution
from convrptw.model.timetable import schedules
from convrptw.model.tolerances import SLACK

_Visit = tuple[str, float]  # the driver's name, and the start of service


def violations(instance: Instance, solution: Solution, drivers: Sequence[str] = ()) -> list[str]:
    """Every rule that the plan breaks; empty for a valid plan.

    Days count from 1, and so do drivers without a roster unless `drivers` gives their distinct
    names. A plan without times is valid under a flexible schedule if any times would make it so.
    """
    names = drivers or driver_labels(instance, solution)
    if found := list(_malformations(instance, solution, names)):
        return found
    visits = defaultdict(list)  # by node and day
    possible = instance.possible_visits
    timed = schedules(instance, solution)
    for name, (driver, week), days in zip(names, solution.weeks, timed, strict=True):
        if len(week) != instance.days:
            found.append(f"driver {name}: has {len(week)} routes for {instance.days} days")
        for day, (route, schedule) in enumerate(zip(week, days)):
            broken = list(route_violations(instance, possible, route, day, driver, schedule))
            if route and (driver, day) in solution.absences:
                broken.append("works, but is absent")
            found += (f"driver {name}, {day_label(instance, day)}: {text}" for text in broken)
            for visit in schedule.visits:
                visits[visit.node, day].append((name, visit.start))

    # A customer with patterns has no fixed orders. `VisitPatterns` checks its days.
    needed = instance.needs_visit
    needed[list(instance.day_choices)] = False
    for node in range(1, instance.customers + 1):
        by_day = [visits[node, day] for day in range(instance.days)]
        found += _customer_problems(instance, needed, node, by_day, solution)

    if instance.max_vehicles is not None and solution.vehicles > instance.max_vehicles:
        found.append(
            f"the plan uses {solution.vehicles} vehicles, over the limit of {instance.max_vehicles}"
        )
    return found


def _malformations(instance: Instance, solution: Solution, names: Sequence[str]) -> Violations:
    """The faults that make it impossible to work out the plan's times."""
    seen = set()
    for name, (driver, week) in zip(names, solution.weeks):
        if not (instance.drivers and any(week)):
            continue
        if not 0 <= driver < len(instance.drivers):
            yield f"driver {name}: is not on the roster"
        elif driver in seen:
            yield f"driver {name}: has two weeks of routes"
        seen.add(driver)
    # A route that is driven has one time for its departure, and one for each visit.
    stops = [[len(route) + bool(route) for route in week] for week in solution.routes]
    if solution.times and stops != [list(map(len, week)) for week in solution.times]:
        yield "the plan's times are not one for each departure and each visit"


def route_violations(
    instance: Instance,
    possible: Flags,
    route: Route,
    day: int,
    driver: int | None = None,
    schedule: Schedule | None = None,
) -> Iterator[str]:
    """The rules that one route breaks by itself. `possible` is `instance.possible_visits`.

    `driver` indexes the roster. Without a `schedule`, the route is timed as if it were alone.
    """
    # These are the nodes that are no customers of the instance.
    strangers = [node for node in route if not 1 <= node <= instance.customers]
    for node in strangers:
        yield f"node {node} is not a customer"
    if strangers or not route:
        return
    terms = instance.terms(driver)
    schedule = schedule or route_schedule(instance, route, day, terms)

    def off(time: float, limit: float, name: str) -> str:
        """Word a missed limit, such as "at 10:05, 5 min after its closing time 10:00"."""
        unit = " min" if instance.clock_times else ""
        return (
            f"at {time_label(instance, time, limit)}, {amount_label(abs(time - limit))}{unit} "
            f"{'after' if time > limit else 'before'} {name} {time_label(instance, limit, time)}"
        )

    checked = CheckedRoute(day, driver, terms, schedule)
    for rule in RULES:
        yield from rule.route_violations(instance, checked)
    if schedule.departure < terms.ready - SLACK:
        yield f"leaves the depot {off(schedule.departure, terms.ready, 'the earliest departure')}"
    opens = instance.opens[:, day]
    closes = instance.closes[:, day]
    for visit in schedule.visits:
        customer = instance.ids[visit.node - 1]
        due = closes[visit.node]
        if not possible[visit.node, day]:
            yield f"visits customer {customer}, who has no order that day"
        if visit.start > due + SLACK:
            lateness = off(visit.start, due, "its closing time")
            if (stated := instance.stated_closes[visit.node, day]) > due:
                lateness += f" ({time_label(instance, stated)} without the safety margin)"
            yield f"starts serving customer {customer} {lateness}"
        soonest = max((visit.arrival, "arriving at"), (opens[visit.node], "its opening time"))
        # The test is negated so that a start of NaN fails it too.
        if not visit.start >= soonest[0] - SLACK:
            yield f"starts serving customer {customer} {off(visit.start, *soonest)}"
    if schedule.return_time > terms.due + SLACK:
        name = "its closing time" if terms.due == closes[0] else "the driver's latest return"
        yield f"returns to the depot {off(schedule.return_time, terms.due, name)}"
    for kind, (load, capacity) in enumerate(zip(schedule.loads, terms.capacity, strict=True)):
        if load > capacity + SLACK:
            excess = excess_label(load, " is over the capacity of", capacity)
            yield f"{load_label(instance, kind)} {'of ' * (len(schedule.loads) > 1)}{excess}"


def _customer_problems(
    instance: Instance, needed: Flags, node: int, by_day: list[list[_Visit]], solution: Solution
) -> Violations:
    """The rules that one customer's visits break, such as an unserved order or two drivers."""
    customer = f"customer {instance.ids[node - 1]}"
    days_by_driver = defaultdict(list)
    for day, visits in enumerate(by_day):
        place = f"{customer}, {day_label(instance, day)}"
        drivers = [name for name, _ in visits]
        if not drivers and needed[node, day]:
            amounts = instance.loads[node, day]
            order = (
                f"order of {' / '.join(map(amount_label, amounts))}" if amounts.any() else "call"
            )
            yield f"{place}: the {order} is not served"
        if len(drivers) > 1:
            who = " and ".join(f"driver {driver}" for driver in drivers)
            yield f"{place}: visited {len(drivers)} times, by {who}"
        # An exception, where a driver stands in for the usual one, does not count as a second
        # driver.
        if (node, day) not in solution.exceptions:
            for driver in dict.fromkeys(drivers):
                days_by_driver[driver].append(day)

    most = instance.driver_limits[node]
    if solution.consistent and len(days_by_driver) > most:
        shares = "; ".join(
            f"driver {driver} on {', '.join(day_label(instance, day) for day in days)}"
            for driver, days in days_by_driver.items()
        )
        allowed = "one" if most == 1 else f"at most {most:g}"
        yield f"{customer}: has {len(days_by_driver)} drivers instead of {allowed} ({shares})"

    starts = [(start, day) for day, visits in enumerate(by_day) for _, start in visits]
    for rule in RULES:
        for text in rule.customer_violations(instance, node, starts):
            yield f"{customer}: {text}"
