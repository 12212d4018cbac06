"""The model's variables under the paper's names, and their translation to and from plans."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise, repeat

from convrptw.model.solution import Route, Solution, Week
from convrptw.model.timetable import schedules
from convrptw.solvers.milp.fleet import Period
from convrptw.solvers.milp.network import Network
from convrptw.solvers.milp.programme import Programme, Terms, total
from convrptw.solvers.milp.vehicles import Kind
from convrptw.solvers.protocol import Task


class Variables:
    """Customers are i and j, vehicles k, and days d."""

    def __init__(self, task: Task, kinds: list[Kind], tighten: bool) -> None:
        self.task, self.kinds, self.tighten = task, kinds, tighten
        self.fleet = {k: kind for kind in kinds for k in kind.vehicles}
        self.programme = Programme()
        self.x: dict[tuple[int, int, int, int], int] = {}  # (i, j, k, d): drives the arc
        self.y: dict[tuple[int, int, int], int] = {}  # (i, k, d): makes the visit
        self.v: dict[tuple[int, int], int] = {}  # (k, d): works that day
        self.z = {k: self.programme.binary(f"z_{k + 1}", task.vehicle_cost) for k in self.fleet}
        self.a: dict[tuple[int, int], int] = {}  # (i, d): start of service
        self.w: dict[tuple[int, int], int] = {}  # (i, d): waits there; only where that matters

    def add_day(self, d: int, network: Network, period: Period) -> None:
        """Tightened, the days of a period share one y for each customer and vehicle."""
        programme, travel = self.programme, self.task.instance.travel
        for i in network.customers:
            window = network.earliest[i], network.latest[i]
            self.a[i, d] = programme.continuous(f"a_{i}_{d + 1}", *window)
            for k in period.vehicles_for(i, self.kinds) if self.tighten else self.fleet:
                shared = self.serves([i], k, period) if self.tighten else []
                name = f"y_{i}_{k + 1}_{d + 1}"
                self.y[i, k, d] = shared[0] if shared else programme.binary(name)
                if network.needs_visit[i] and not self.fleet[k].may_visit[i, d]:
                    programme.upper[self.y[i, k, d]] = 0.0
        for kind, usable in zip(self.kinds, network.usable.tolist(), strict=True):
            for k in kind.vehicles:
                self.v[k, d] = programme.binary(f"v_{k + 1}_{d + 1}")
                stops = {0} | {i for i in network.customers if (i, k, d) in self.y}
                for i, j in network.arcs:
                    if i in stops and j in stops and usable[i][j]:
                        name = f"x_{i}_{j}_{k + 1}_{d + 1}"
                        self.x[i, j, k, d] = programme.binary(name, travel[i, j])

    def serves(self, customers: Sequence[int], k: int, period: Period) -> list[int]:
        """Of the tightened model: the y of each of these customers that the vehicle may serve."""
        keys = ((i, k, d) for i in customers for d in period.days)
        return sorted({self.y[key] for key in keys if key in self.y})

    def arc(
        self, i: int, j: int, d: int, coefficient: float = 1.0, by: Iterable[int] = ()
    ) -> Terms:
        """The use of an arc by these vehicles, or by any."""
        keys = ((i, j, k, d) for k in by or self.fleet)
        return total((self.x[key] for key in keys if key in self.x), coefficient)

    def plan(self, values: Sequence[float]) -> Solution:
        after = {(i, k, d): j for (i, j, k, d), x in self.x.items() if values[x] > 0.5}

        def route(k: int, d: int) -> Route:
            visits = [0]
            while following := after.pop((visits[-1], k, d), 0):
                visits.append(following)
            return tuple(visits[1:])

        days = range(self.task.instance.days)
        weeks = ((k, [route(k, d) for d in days]) for k in sorted(self.fleet))
        return Solution.from_weeks(weeks, self.task.consistent)

    def values(self, plan: Solution, periods: list[Period]) -> dict[int, float]:
        """The integer variables of a feasible plan, with its drivers in the periods' order."""
        chosen: list[int | None] = []
        for period in periods:
            for k, week in self._in_order(plan, period):
                for d in (d for d in period.days if week[d]):
                    chosen += [self.x.get((i, j, k, d)) for i, j in pairwise((0, *week[d], 0))]
                    chosen += [self.y.get((i, k, d)) for i in week[d]]
                    chosen += [self.v.get((k, d)), self.z.get(k)]
        if None in chosen:  # it is feasible only within the checker's tolerance
            return {}
        for days in schedules(self.task.instance, plan) if self.w else ():
            waits = ((one.node, d) for d, day in enumerate(days) for one in day.visits if one.wait)
            chosen += [self.w[key] for key in waits]
        ones, integral = set(chosen), self.programme.integral
        return {index: float(index in ones) for index in range(len(integral)) if integral[index]}

    def _in_order(self, plan: Solution, period: Period) -> Iterator[tuple[int, Week]]:
        """Each week with a vehicle of its driver's kind, or with -1 if there is none left."""

        def first_customer(week: Week) -> int:
            ranks = (period.order.index(i) for d in period.days for i in week[d])
            return min(ranks, default=len(period.order))

        named = bool(self.task.instance.drivers)
        for kind in self.kinds:
            weeks = [week for driver, week in plan.weeks if not named or driver in kind.drivers]
            yield from zip(chain(kind.vehicles, repeat(-1)), sorted(weeks, key=first_customer))
