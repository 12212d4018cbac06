"""The constraints that the paper's model lacks: patterns, several drivers, shifts and the spread.

They are added to either form of the model, and only where the instance needs them. `variables.py`
explains the paper's letters, and `formulation.py` says what a big M is. These variables are new:

    p_in  is 1 if customer i is visited on the days of its pattern n.
    m_ik  is 1 if customer i meets vehicle k on any day.
    s_kd  is the start of vehicle k's shift on day d.
    f_i   is a time before which no visit to customer i starts, on any day.
    w_id  is 1 if the driver waits for the window of customer i to open on day d.

Whole values of y leave p and m no use for fractions, so those two need not be binaries.

Of the other variables, a is a start of service, x is 1 for an arc driven, y is 1 for a customer
visited, and t is a vehicle's time worked on a day. `duration[i, j]` is the service at i plus the
travel to j. `earliest` and `latest` bound a, and a kind of vehicle works between its `ready` and
its `due`.
"""

from itertools import compress
from math import inf

import numpy as np

from convrptw.solvers.milp.programme import total
from convrptw.solvers.milp.variables import MilpModel, ModelDay
from convrptw.solvers.refusals import binding_limits


def add_patterns(model: MilpModel) -> None:
    """Choose one pattern for each customer who has any, and visit it on just those days."""
    for i, patterns in model.instance.day_choices.items():
        p = [model.addVariable(name=f"p_{i}_{n}") for n, _ in enumerate(patterns, start=1)]
        model.require("pattern", total(p) == 1)
        for d, day in model.days.items():
            day.is_visited[i] = total(compress(p, patterns[:, d]))


def add_driver_limits(model: MilpModel) -> None:
    """Limit the vehicles that a customer meets, unless the paper's one-driver rule does that."""
    for i in np.flatnonzero(binding_limits(model.task) & ~model.keeps_vehicle).tolist():
        meets = {k: model.addVariable(name=f"m_{i}_{k + 1}") for k in model.z}
        model.require("drivers", total(meets.values()) <= model.instance.driver_limits.item(i))
        for day in model.days.values():
            for k, vehicle in day.vehicles.items():
                if i in vehicle.y:
                    model.require("meets", vehicle.y[i] - meets[k] <= 0)


def add_shifts(model: MilpModel, day: ModelDay) -> None:
    """Keep each route within a shift that lies within its driver's hours.

    If the objective counts time, the shift lasts t. Otherwise it simply has the longest length.
    Every visit must leave time for the quickest way from and to the depot. The first and the last
    visit of a route must leave time for the direct trip, which can be slower.
    """
    for k, vehicle in day.vehicles.items():
        kind = vehicle.kind
        counts_time = model.task.objective.counts_time
        if kind.longest_shift >= day.horizon and not counts_time:
            continue
        # The shift lasts `length + t`, and one of the two is 0.
        length = 0.0 if counts_time else kind.longest_shift
        last_start = kind.latest_departure(length)
        start = model.addVariable(kind.ready, last_start, name=f"s_{k + 1}_{day.index + 1}")
        if counts_time:
            model.require("shift", start + vehicle.t <= kind.due)
        for i, y in vehicle.y.items():
            if not kind.may_visit[i, day.index]:
                continue
            way_out = day.quickest_out[i]
            way_home = day.quickest_home[i]

            # If the vehicle visits i, service there starts at least the way out after the shift
            # does.
            big_m = max(last_start + way_out - day.earliest[i], 0)
            extra_if_first = vehicle.x.get((0, i), 0) * (day.duration[0, i] - way_out)
            model.require("shift", start - day.a[i] + y * big_m + extra_if_first <= big_m - way_out)

            # If it visits i, it must also get home from there before the shift ends.
            big_m = max(day.latest[i] + way_home - kind.ready - length, 0)
            extra_if_last = vehicle.x.get((i, 0), 0) * (day.duration[i, 0] - way_home)
            left_side = day.a[i] - start + extra_if_last - vehicle.t
            model.require("shift", left_side + y * big_m <= big_m + length - way_home)


def add_spread(model: MilpModel) -> None:
    """Start all visits to a customer between its f and f plus the limit, whoever makes them."""
    instance = model.instance
    limit = float(instance.max_arrival_spread)
    with_several_visits = np.flatnonzero(instance.possible_visits.sum(axis=1) > 1).tolist()
    if limit == inf or not with_several_visits:
        return
    for i in with_several_visits:
        first_start = model.addVariable(name=f"f_{i}")
        days = [day for day in model.days.values() if day.has_order[i]]
        big_m = max(day.latest.item(i) for day in days)
        for day in days:
            leeway = (1 - day.is_visited[i]) * big_m  # a visit that is not made has no start
            model.require("spread", first_start - day.a[i] - leeway <= 0)
            model.require("spread", day.a[i] - first_start - leeway <= limit)
    if instance.schedule != "flexible":
        for day in model.days.values():
            _forbid_needless_waits(model, day)


def _forbid_needless_waits(model: MilpModel, day: ModelDay) -> None:
    """Start each visit on arrival or, if its w is 1, when its window opens.

    The other constraints let a visit start later than it could. That would narrow the spread in a
    way that the earliest schedule does not allow.
    """
    customers = np.flatnonzero(day.has_order).tolist()
    for j in customers:
        start = day.a[j]
        opens = day.opens[j]
        latest = day.latest[j]
        waits = model.waits[j, day.index] = model.addBinary(name=f"w_{j}_{day.index + 1}")
        # If w is 1, the visit starts no later than the window opens.
        model.require("opening", start + waits * (latest - opens) <= latest)

        # If j is the first visit of a route, the arrival depends on when its driver leaves.
        left_side, longest_wait = start, 0.0
        for vehicle in day.vehicles.values():
            arrival = vehicle.kind.ready + day.duration[0, j]
            left_side += vehicle.x.get((0, j), 0) * (latest - arrival)
            longest_wait = max(longest_wait, opens - arrival)
        model.require("prompt", left_side - waits * longest_wait <= latest)

        # If j follows a customer i, the arrival depends on the start at i.
        for i in customers:
            soonest_arrival = day.earliest[i] + day.duration[i, j]
            big_m = latest - soonest_arrival
            if big_m > 0 and (i, j) in day.x:
                allowed_wait = waits * max(opens - soonest_arrival, 0)
                left_side = start - day.a[i] + day.x[i, j] * big_m - allowed_wait
                model.require("prompt", left_side <= big_m + day.duration[i, j])
