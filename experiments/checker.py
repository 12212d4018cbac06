"""A second opinion on a plan, from its JSON files alone.

It imports nothing from convrptw, whose own feasibility check some solvers call.
"""

import math
from collections import Counter, defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

Document = dict[str, Any]

SLACK = 1e-6
ROUND = {
    "none": float,
    "nearest": lambda distance: int(distance + 0.5),
    "dimacs": lambda distance: int(10 * distance) / 10,
}


class Figures(NamedTuple):
    """What the objective counts. A route's time worked runs from its departure to its return."""

    vehicles: int
    travel_time: float
    time_worked: float
    longest_week: float


def check_plan(instance: Document, plan: Document) -> tuple[int, float]:
    """The plan's vehicles and travel time. Raises ValueError at the first rule that it breaks."""
    return measure_plan(instance, plan)[:2]


def measure_plan(instance: Document, plan: Document) -> Figures:
    """Check the plan as `check_plan` does, and give all of its figures."""
    node_of = {customer["id"]: node for node, customer in enumerate(instance["customers"], 1)}
    working = [driver for driver in plan["drivers"] if any(driver["routes"])]
    weeks = [driver["routes"] for driver in working]
    _require(all(len(week) == instance["days"] for week in weeks), "not one route for each day")
    _require(len(weeks) <= instance.get("max_vehicles", math.inf), "too many vehicles")

    for day in range(instance["days"]):
        orders = Counter(one["id"] for one in instance["customers"] if _is_due(one, day, weeks))
        visits = Counter(name for week in weeks for name in week[day])
        wrong = sorted((orders - visits) + (visits - orders))
        _require(not wrong, f"day {day + 1}: visits differ from orders at {', '.join(wrong)}")

    if plan.get("consistent", True):
        drivers = Counter(name for week in weeks for name in set().union(*week))
        common = instance.get("max_drivers_per_customer", 1)
        for one in instance["customers"]:
            most = float(one.get("max_drivers", common))
            _require(drivers[one["id"]] <= most, f"too many drivers visit {one['id']}")

    travelled, worked, starts = 0.0, [], defaultdict(list)
    for driver, contract in zip(working, _contracts(instance, working), strict=True):
        worked.append(0.0)
        for day, names in enumerate(driver["routes"]):
            if route := [node_of[name] for name in names]:
                _check_cargo(instance, contract, route, day)
                stated = None
                if instance.get("schedule") == "flexible":
                    stated = [driver["departures"][day], *driver["starts"][day]]
                    _require(len(stated) == len(route) + 1, "not one start for each visit")
                route_starts, shift = _drive(instance, contract, route, day, stated)
                worked[-1] += shift
                for name, start in zip(names, route_starts):
                    starts[name].append(start)
                travelled += sum(travel_time(instance, *leg) for leg in pairwise([0, *route, 0]))

    widest = instance.get("max_arrival_spread", math.inf) + SLACK
    unsteady = [name for name, times in starts.items() if max(times) - min(times) > widest]
    _require(not unsteady, f"arrivals are too far apart at {', '.join(unsteady)}")
    return Figures(len(weeks), travelled, sum(worked), max(worked, default=0.0))


def travel_time(instance: Document, origin: int, destination: int) -> float:
    if "travel_time" in instance:
        return instance["travel_time"][origin][destination]
    one, other = _site(instance, origin), _site(instance, destination)
    return ROUND[instance["rounding"]](math.hypot(one["x"] - other["x"], one["y"] - other["y"]))


def _is_due(customer: Document, day: int, weeks: list[list[list[str]]]) -> bool:
    """Whether it must be visited on that day: for an order, or by the pattern that the plan took."""
    if "patterns" not in customer:
        return customer["demand"][day] != 0  # a list of amounts is an order even if they are all 0
    name = customer["id"]
    chosen = {number for week in weeks for number, route in enumerate(week, 1) if name in route}
    _require(chosen in map(set, customer["patterns"]), f"the days of {name} are no pattern")
    return day + 1 in chosen


def _contracts(instance: Document, working: list[Document]) -> list[Document]:
    """For each working driver, its entry on the roster over the instance's own limits."""
    common = {key: instance[key] for key in ("capacity", "max_duration") if key in instance}
    if "drivers" not in instance:
        return [common] * len(working)
    free = {entry["id"]: entry for entry in instance["drivers"]}
    contracts = []
    for driver in working:
        _require(driver.get("id") in free, f"driver {driver.get('id')} is unknown, or works twice")
        contracts.append(common | free.pop(driver["id"]))
    return contracts


def _check_cargo(instance: Document, contract: Document, route: list[int], day: int) -> None:
    """The driver may make these deliveries, and has room for them."""
    _require(day + 1 not in contract.get("days_off", ()), f"day {day + 1}: work on a day off")
    sites = [_site(instance, node) for node in route]
    for site in sites:
        welcome = "drivers" not in site or contract["id"] in site["drivers"]
        _require(welcome, f"day {day + 1}: the wrong driver at {site['id']}")
    capacity = contract["capacity"]
    for kind, room in enumerate(capacity if isinstance(capacity, list) else [capacity]):
        load = sum(_pick(site["demand"][day], kind) for site in sites)
        _require(load <= room + SLACK, f"day {day + 1}: a load of {load} is too much")


def _drive(
    instance: Document, contract: Document, route: list[int], day: int, stated: list[float] | None
) -> tuple[list[float], float]:
    """The starts of service on a punctual trip, and how long it lasts.

    `stated` are its departure and starts, if the schedule leaves them free.
    """
    depot, when = instance["depot"], f"day {day + 1}"

    def time_of(stop: int, soonest: float, place: str) -> float:
        time = stated[stop] if stated else soonest
        _require(time >= soonest - SLACK, f"{when}: early at {place}")
        return time

    clock = departure = time_of(0, max(depot["ready"], contract.get("ready", -math.inf)), "depot")
    starts = []
    for stop, (origin, node) in enumerate(pairwise([0, *route]), start=1):
        site, arrival = _site(instance, node), clock + travel_time(instance, origin, node)
        starts.append(time_of(stop, max(arrival, _pick(site["ready"], day)), site["id"]))
        ready, due = _pick(site["ready"], day), _pick(site["due"], day)
        latest = max(due - instance.get("safety_margin", 0), min(ready, due))
        _require(starts[-1] <= latest + SLACK, f"{when}: late at {site['id']}")
        clock = starts[-1] + _pick(site.get("service", 0), day)
    clock += travel_time(instance, route[-1], 0)
    closing = min(depot["due"], contract.get("due", math.inf))
    _require(clock <= closing + SLACK, f"{when}: late at depot")
    longest = contract.get("max_duration", math.inf)
    _require(clock - departure <= longest + SLACK, f"{when}: the shift is too long")
    return starts, clock - departure


def _pick(value: float | list[float], index: int) -> float:
    """Of a value that is one number, or one for each day or kind of load."""
    return value[index] if isinstance(value, list) else value


def _site(instance: Document, node: int) -> Document:
    return instance["customers"][node - 1] if node else instance["depot"]


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise ValueError(fault)
