"""The optimum of a tiny instance by trying every plan, and random instances to try it on.

It reads the instance's plain fields, and shares no code with the package's check or its solvers.
"""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import accumulate, combinations, pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog

from convrptw.model.roster import Driver
from tests.factories import KINDS, random_instance

ROUNDING = 1e-9
RULES = ("flexible", "shift", "spread", "roster", "allowed", "loads", "calls", "daily", "fleet")


def brute_force(instance, consistent=True, vehicle_cost=100_000, time_cost=0, balance_cost=0):
    """The least objective, or infinity if no plan is valid."""
    has_choices = instance.patterns or instance.max_drivers or instance.max_drivers_per_customer > 1
    if time_cost or balance_cost or has_choices:
        return _WholePlans(instance, consistent, vehicle_cost, time_cost, balance_cost).optimum()
    search = _Search(instance)
    plans = search.consistent_plans() if consistent else search.baseline_plans()
    return min((vehicle_cost * drivers + travel for drivers, travel in plans), default=math.inf)


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [(items[0],), *rest]
        for index, group in enumerate(rest):
            yield [*rest[:index], (items[0], *group), *rest[index + 1 :]]


class _Search:
    """A trip is a driver's hours, a day and a route. An option is a day's travel with its trips.

    A driver is an index of the roster, or None where there is no roster.
    """

    def __init__(self, instance):
        self.instance, self.days = instance, range(instance.days)
        self.demand = instance.demand.reshape(instance.customers + 1, instance.days, -1)
        ordered = self.demand.any(axis=2) | (False if instance.calls is None else instance.calls)
        self.orders = [tuple(np.flatnonzero(ordered[1:, day]) + 1) for day in self.days]
        self.most = instance.max_vehicles or math.inf
        for method in ("week", "tours", "window", "steps", "earliest_times", "has_times"):
            setattr(self, method, cache(getattr(self, method)))

    def consistent_plans(self):
        for groups in partitions(sorted(set().union(*self.orders))):
            for drivers in self.choices(permutations, len(groups)):
                yield len(groups), sum(map(self.week, drivers, groups))

    def baseline_plans(self):
        for size in range(max(len(self.instance.drivers), *map(len, self.orders)) + 1):
            for team in self.choices(combinations, size):
                yield size, self.cheapest([self.day_plans(team, day) for day in self.days])

    def choices(self, choose, size):
        roster = range(len(self.instance.drivers))
        return [] if size > self.most else choose(roster, size) if roster else [(None,) * size]

    def week(self, driver, group):
        visits = [tuple(node for node in orders if node in group) for orders in self.orders]
        return self.cheapest([self.tours(driver, day, visits[day]) for day in self.days])

    def day_plans(self, team, day):
        options = set()
        for groups in partitions(self.orders[day]):
            for drivers in set(permutations(team, len(groups))):
                tours = (self.tours(driver, day, group) for driver, group in zip(drivers, groups))
                options |= {
                    (sum(travel for travel, _ in chosen), sum((trips for _, trips in chosen), ()))
                    for chosen in product(*tours)
                }
        return sorted(options)

    def tours(self, driver, day, visits):
        if not visits:
            return [(0.0, ())]
        own, allowed = self.own(driver), self.instance.allowed
        loads = self.demand[list(visits), day].sum(axis=0)
        if day in own.days_off or (loads > np.array(own.capacity or self.instance.capacity)).any():
            return []
        if allowed is not None and not allowed[list(visits), driver].all():
            return []
        trips = [(self.hours(driver), day, route) for route in permutations(visits)]
        return sorted(
            (self.instance.travel[(0, *trip[2]), (*trip[2], 0)].sum(), (trip,))
            for trip in trips
            if self.earliest_times(*trip) and self.has_times((trip,))
        )

    def cheapest(self, days, trips=(), to_beat=math.inf):
        """The least travel of one option for each day. Each day's options are in rising order."""
        if self.instance.max_arrival_spread < math.inf:
            days = [[one for one in day if self.has_times(trips + one[1])] for day in days]
        if not days or not all(days):
            return math.inf if days else 0.0
        best, (first, *others) = math.inf, sorted(days, key=len)
        for travel, more in first:
            if travel + sum(options[0][0] for options in others) >= min(best, to_beat):
                break
            rest = self.cheapest(others, trips + more, min(best, to_beat) - travel)
            best = min(best, travel + rest)
        return best

    def own(self, driver):
        return Driver(id="") if driver is None else self.instance.drivers[driver]

    def hours(self, driver):
        own, (opening, closing) = self.own(driver), self.window(0, 0)
        longest = self.instance.max_duration if own.max_duration is None else own.max_duration
        return max(own.ready, opening), min(own.due, closing), longest

    def window(self, node, day):
        ends = self.instance.ready[node], self.instance.due[node]
        opens, closes = (float(end[day] if np.ndim(end) else end) for end in ends)
        margin = self.instance.safety_margin if node else 0
        return opens, max(closes - margin, min(opens, closes))

    def steps(self, day, route):
        """From the departure, and then from each start of service, to the next arrival."""
        service = [0, *self.instance.service[list(route), day]]
        return (service + self.instance.travel[(0, *route), (*route, 0)]).tolist()

    def earliest_times(self, hours, day, route):
        """The departure, each start of service and the return; or None if any is late."""
        ready, due, _ = hours
        times, windows = [ready], [*(self.window(node, day) for node in route), (ready, due)]
        for step, (opens, closes) in zip(self.steps(day, route), windows):
            times.append(max(times[-1] + step, opens))
            if times[-1] > closes + ROUNDING:
                return None
        return times

    def constraints(self, trips):
        """The earliest and the latest time of each stop of these trips, and the gaps between them.

        A gap (a, b, c) says that stop b comes at least c after stop a.
        """
        times, latest, gaps, visits = [], [], [], defaultdict(list)
        for hours, day, route in trips:
            first, (_, due, longest) = len(times), hours
            times += self.earliest_times(hours, day, route)
            latest += [due, *(self.window(node, day)[1] for node in route), due]
            gaps += [(at, at + 1, step) for at, step in enumerate(self.steps(day, route), first)]
            gaps.append((len(times) - 1, first, -longest))
            for at, node in enumerate(route, first + 1):
                visits[node].append(at)
        spread = self.instance.max_arrival_spread
        gaps += [(*pair, -spread) for each in visits.values() for pair in permutations(each, 2)]
        return times, latest, gaps

    def has_times(self, trips):
        """Whether these punctual trips can also keep their shifts and the spread limit."""
        times, latest, gaps = self.constraints(trips)
        for _ in range(len(times) + 1):  # Bellman and Ford
            if any(time > limit + ROUNDING for time, limit in zip(times, latest)):
                break
            broken = [gap for gap in gaps if times[gap[0]] + gap[2] > times[gap[1]] + ROUNDING]
            if not broken:
                return True
            if self.instance.schedule != "flexible":
                break
            for before, after, gap in broken:
                times[after] = max(times[after], times[before] + gap)
        return False


class _WholePlans(_Search):
    """With costs on time or with choices, a plan is no sum of weeks, so it is built trip by trip.

    A plan is a tuple of a row, a travel time and a trip for each route. With a roster, the row is
    the driver. An order is a day and a node.
    """

    def __init__(self, instance, consistent, vehicle_cost, time_cost, balance_cost):
        super().__init__(instance)
        own_limits = instance.max_drivers or [None] * instance.customers
        self.limits = {
            node: (own or instance.max_drivers_per_customer) if consistent else math.inf
            for node, own in enumerate(own_limits, 1)
        }
        self.vehicle_cost = vehicle_cost
        self.time_cost, self.balance_cost = time_cost, balance_cost
        self.roster = range(len(instance.drivers))
        for method in ("next_visits", "least_shift", "least_cost"):
            setattr(self, method, cache(getattr(self, method)))

    def optimum(self):
        stated = self.instance.patterns or [()] * self.instance.customers
        choices = [
            patterns or [[day for day in self.days if node in self.orders[day]]]
            for node, patterns in enumerate(stated, 1)
        ]
        best = math.inf
        for chosen in product(*choices):
            orders = sorted((day, node) for node, days in enumerate(chosen, 1) for day in days)
            best = self.complete((), tuple(orders), best)
        return best

    def complete(self, plan, unserved, best):
        """The least of `best` and the objectives of the plans that add these orders to this one."""
        if not unserved:
            return min(best, self.value(plan, self.best_shifts(plan)))
        options = []
        for day, visits, rest in self.next_visits(unserved):
            for row in self.rows_for(plan, day, visits):
                for travel, (trip,) in self.tours(row if self.roster else None, day, visits):
                    longer = (*plan, (row, travel, trip))
                    shifts = [self.least_shift(*trip) for _, _, trip in longer]
                    bound = self.value(longer, shifts) + self.least_cost(rest)
                    options.append((bound, longer, rest))
        has_spread = self.instance.max_arrival_spread < math.inf
        for bound, longer, rest in sorted(options):
            if bound >= best - ROUNDING:
                break
            if not has_spread or self.has_times(tuple(trip for _, _, trip in longer)):
                best = self.complete(longer, rest, best)
        return best

    def next_visits(self, unserved):
        """Each set of one day's orders that has the first, with its day and the orders left."""
        first, *others = unserved
        day, choices = first[0], []
        for size in range(len(unserved)):
            for chosen in combinations([order for order in others if order[0] == day], size):
                rest = tuple(order for order in others if order not in chosen)
                choices.append((day, tuple(node for _, node in (first, *chosen)), rest))
        return choices

    def rows_for(self, plan, day, visits):
        used = {row for row, _, _ in plan}
        rows = used.copy() if len(used) >= self.most else set(self.roster or range(len(used) + 1))
        rows -= {row for row, _, (_, its_day, _) in plan if its_day == day}
        for node in visits:
            familiar = {row for row, _, (_, _, route) in plan if node in route}
            if len(familiar) == self.limits[node]:
                rows &= familiar
        return rows

    def value(self, plan, shifts):
        weeks = defaultdict(float)
        for (row, _, _), shift in zip(plan, shifts):
            weeks[row] += shift
        time = self.time_cost * sum(shifts) + self.balance_cost * max(weeks.values(), default=0)
        return self.vehicle_cost * len(weeks) + sum(travel for _, travel, _ in plan) + time

    def least_cost(self, unserved):
        """A lower bound on what the travel and the time worked for these orders cost."""
        costs = (
            travel + self.time_cost * self.least_shift(*trip) + self.least_cost(rest)
            for day, visits, rest in (self.next_visits(unserved) if unserved else ())
            for driver in self.roster or [None]
            for travel, (trip,) in self.tours(driver, day, visits)
        )
        return min(costs, default=math.inf if unserved else 0.0)

    def least_shift(self, hours, day, route):
        """How long the trip lasts. Under a flexible schedule, this is only a lower bound."""
        departure, *_, back = self.earliest_times(hours, day, route)
        if self.instance.schedule != "flexible":
            return back - departure
        elapsed = list(accumulate(self.steps(day, route)))
        departure = min(self.window(node, day)[1] - time for node, time in zip(route, elapsed))
        return max(back - departure, elapsed[-1])

    def best_shifts(self, plan):
        """How long each trip lasts at the times that cost least, from a linear programme."""
        trips = [trip for _, _, trip in plan]
        counts_time = self.time_cost or self.balance_cost
        if self.instance.schedule != "flexible" or not plan or not counts_time:
            return [self.least_shift(*trip) for trip in trips]
        earliest, latest, gaps = self.constraints(trips)
        *stops, longest_week = np.eye(len(earliest) + 1)  # the variables, as rows of coefficients
        ends = [0, *accumulate(len(route) + 2 for _, _, route in trips)]
        shifts = np.array([stops[end - 1] - stops[first] for first, end in pairwise(ends)])
        rows = np.array([row for row, _, _ in plan])
        at_most = [(stops[a] - stops[b], -gap) for a, b, gap in gaps if gap > -math.inf]
        at_most += [(shifts[rows == row].sum(axis=0) - longest_week, 0) for row in set(rows)]
        costs = self.time_cost * shifts.sum(axis=0) + self.balance_cost * longest_week
        bounds = [*zip(earliest, np.maximum(earliest, latest)), (0, None)]
        return shifts @ linprog(costs, *map(np.array, zip(*at_most)), bounds=bounds).x


def wider_instance(seed, customers=4, rules=None, days=None):
    """An instance with these `RULES`, or a random half of them. It may have no valid plan."""
    rng = np.random.default_rng([seed, customers, len(KINDS)])
    drawn = [rule for rule in RULES if rng.random() < (0.2 if rule == "fleet" else 0.5)]
    rules = drawn if rules is None else rules
    drawn_days, nodes = int(rng.choice([1, 2, 2, 2, 3, 3, 3])), customers + 1
    days = days or drawn_days
    plain = random_instance(seed, customers, days, KINDS[rng.integers(len(KINDS))])
    travel, service, demand = plain.travel.copy(), plain.service.copy(), plain.demand.copy()
    ready, due, changes = plain.ready.copy(), plain.due.copy(), {}
    if rng.random() < 0.2:
        travel[1:4, 1:4], service[1:4] = 0, 0
    if rng.random() < 0.5:  # then routes, rather than waits, set the times of most visits
        ready[1:] = np.where(rng.random(customers) < 0.7, ready[0], ready[1:])
    due[1:] += rng.choice([0, 40, 120])
    due[0] += 100
    horizon, capacity = due[0] - ready[0], np.array([plain.capacity])

    if "daily" in rules:
        later = rng.choice([0, 0, 0, 5, 30], (nodes, days)) * (np.arange(nodes) > 0)[:, None]
        ready, due = ready[:, None] + later, due[:, None] + later
    if "calls" in rules:
        changes["calls"] = (demand > 0) & (rng.random(demand.shape) < 0.4)
        demand[changes["calls"]] = 0
    if "loads" in rules:
        demand = np.stack([demand, (demand > 0) * rng.integers(0, 6, demand.shape)], axis=2)
        capacity = np.append(capacity, rng.choice([5, 8]))

    flexible = "flexible" in rules
    alone = travel[0, :, None] + service + travel[:, :1]
    if not flexible:
        alone += np.maximum(ready.reshape(nodes, -1) - ready.flat[0] - travel[0, :, None], 0)

    def shift():
        return float(np.ceil(alone.max()) + rng.choice([0, 10, 25, 50]))

    def driver(name):
        own = {
            "capacity": tuple(np.ceil(capacity * rng.choice([0.5, 2], len(capacity))).tolist()),
            "max_duration": shift() if "shift" in rules else None,
            "ready": float(ready.flat[0] + rng.choice([-10, 10, 40])),
            "due": float(due.flat[0] - np.floor(horizon * rng.choice([-0.1, 0.2, 0.4]))),
            "days_off": (int(rng.integers(days)),),
        }
        return Driver(id=name, **{key: value for key, value in own.items() if rng.random() < 0.25})

    if "roster" in rules or "allowed" in rules:
        roster = [driver(f"d{number}") for number in range(rng.choice([2, 3, 3, 4, 4]))]
        if rng.random() < 0.5:  # equal drivers, whom a solver may treat as one kind
            roster[-1] = replace(roster[0], id="twin")
        changes["drivers"] = tuple(roster)
    if "allowed" in rules:
        allowed = rng.random((nodes, len(roster))) < rng.choice([0, 0.7, 1, 1], (nodes, 1))
        allowed[np.arange(nodes), rng.integers(len(roster), size=nodes)] = allowed[0] = True
        changes["allowed"] = allowed
    return replace(
        plain,
        name=f"wider-n{customers}-s{seed}",
        rounding=None,
        travel=travel,
        service=service,
        demand=demand,
        ready=ready,
        due=due,
        capacity=tuple(capacity.tolist()) if "loads" in rules else plain.capacity,
        schedule="flexible" if flexible else "earliest",
        max_duration=shift() if "shift" in rules else math.inf,
        max_arrival_spread=float(rng.choice([0, 2, 8, 20])) if "spread" in rules else math.inf,
        max_vehicles=int(rng.integers(2, 4)) if "fleet" in rules else None,
        **changes,
    )


def with_driver_limits(instance, seed):
    """Two drivers for some customers or for all, by the common limit or by their own."""
    rng = np.random.default_rng(seed)
    own = [(None, None, 1, 2, 3)[draw] for draw in rng.integers(5, size=instance.customers)]
    if seed % 3 == 0:
        return replace(instance, max_drivers_per_customer=2)
    if seed % 3 == 1:
        return replace(instance, max_drivers=(2, *own[1:]))
    return replace(instance, max_drivers_per_customer=(2, math.inf)[seed % 2], max_drivers=(*own,))


def with_patterns(instance, seed):
    """Give the first customer and about half of the others up to three patterns.

    Patterns may differ in length. With windows by day, some of their days may be out of reach.
    """
    rng = np.random.default_rng(seed)
    days = range(instance.days)
    candidates = [one for size in days for one in combinations(days, size + 1)]
    demand, due, patterns = instance.demand.copy(), instance.due.copy(), []
    for node in range(1, instance.customers + 1):
        drawn = rng.permutation(len(candidates))[: rng.choice([1, 2, 2, 3, 3])]
        is_free = node == 1 or rng.random() < 0.5
        patterns.append(tuple(candidates[index] for index in drawn) if is_free else ())
        if is_free:
            demand[node] = np.where(demand[node] > 0, demand[node], demand[node].max(axis=0))
        if is_free and due.ndim == 2 and rng.random() < 0.3:
            day = rng.integers(instance.days)
            due[node, day] = instance.ready[node, day] + rng.choice([-1, 0])
    return replace(instance, demand=demand, due=due, patterns=tuple(patterns))
