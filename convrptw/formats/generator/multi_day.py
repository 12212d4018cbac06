"""Turns a single-day instance into one of several days, as Bianchi and Lespay (2025) do.

`generate` does this with a benchmark instance, and `read` with any file if it is given `days`.
"""

from dataclasses import replace
from random import Random

import numpy as np

from convrptw.errors import InputError
from convrptw.formats.assembling import narrowed
from convrptw.formats.limits import MAX_DAYS, is_number, require_between, require_positive
from convrptw.model.instance import Instance

PAPER_DAYS = 5
PAPER_PROBABILITY = 0.7
_RARE = 1e-3  # below this chance of any order, drawing again until there is one takes too long


def make_multi_day(
    instance: Instance,
    days: int = PAPER_DAYS,
    probability: float = PAPER_PROBABILITY,
    seed: int = 0,
) -> Instance:
    """Let each customer order its demand on each day with `probability`, and at least once.

    The draw depends on the instance's name in capitals and on the seed. It goes customer by
    customer, so the first ten of twenty customers order just as they would alone. Every rule of
    the instance holds on each of the days.
    """
    if instance.days != 1:
        raise InputError(f"{instance.name} already has {instance.days} days")
    require_between("days", days, 1, MAX_DAYS, whole=True)
    require_positive("probability", probability, 1)
    if not is_number(seed, whole=True):
        raise InputError(f"seed must be a whole number, not {seed!r}")

    name = instance.name.upper()
    rng = Random(f"{name}-{seed}")
    has_order = np.array(  # by node and day
        [[False] * days, *(_draw_order_days(rng, days, probability) for _ in instance.ids)]
    )
    name += f"-n{instance.customers}-s{seed}" + name_suffix("d", days, PAPER_DAYS)
    # This repeats the instance's only day.
    every_day = instance.select(days=[0] * days)
    drawn = replace(
        every_day,
        name=name + name_suffix("p", probability, PAPER_PROBABILITY),
        demand=every_day.loads * has_order[:, :, None],
        calls=every_day.needs_visit & has_order,
        day_names=None,
        # `origins` has places in the file by (node, day). Only those without a day still hold.
        origins={key: place for key, place in instance.origins.items() if key[1] is None},
    )
    # `narrowed` drops the axes and fields that add nothing, such as `calls` where all have a load.
    return narrowed(drawn)


def name_suffix(short_name: str, value: float, usual: float) -> str:
    """What a setting adds to an instance's name, such as "-d3". Its usual value adds nothing."""
    return "" if value == usual else f"-{short_name}{value:.15g}"


def _draw_order_days(rng: Random, days: int, probability: float) -> list[bool]:
    """Draw for each day whether one customer orders, given that it orders at least once."""
    horizon = range(days)
    miss = 1 - probability
    if 1 - miss**days < _RARE:
        # The same distribution in one pass: pick the first order's day, then draw the later days.
        [first] = rng.choices(horizon, weights=[miss**day for day in horizon])
        return [day == first or (day > first and rng.random() < probability) for day in horizon]
    while True:
        orders = [rng.random() < probability for _ in horizon]
        if any(orders):
            return orders
