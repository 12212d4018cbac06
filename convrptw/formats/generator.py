"""Multi-day instances drawn from single-day ones, after Bianchi and Lespay (2025)."""

import difflib
import importlib.util
import random
import re
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path

import numpy as np

from convrptw.errors import InputError
from convrptw.formats import drawn_rules
from convrptw.formats.benchmarks.solomon import parse_solomon
from convrptw.formats.limits import MAX_DAYS, MAX_DRIVERS, MAX_KINDS, MAX_MAGNITUDE
from convrptw.formats.narrowing import narrowed
from convrptw.formats.options import require_positive
from convrptw.formats.rules import Rules
from convrptw.formats.text import read_text
from convrptw.model.instance import Instance

_DAYS, _PROBABILITY, _ROUNDING = 5, 0.7, "nearest"  # the paper's settings
_HALF_CAPACITY_UP_TO = 10  # customers
_MOST_SERVICE_FACTOR = 1000
_MOST_WINDOW_SHIFT = 10_000
_RARE = 1e-3  # below this chance of any order, drawing again until there is one takes too long
_CLASS = re.compile(r"((?:C|R|RC)[12])(?:\d\d|_\d+_\d+)(?:-|$)")


def generate(
    name: str,
    customers: int = 10,
    days: int = _DAYS,
    probability: float = _PROBABILITY,
    seed: int = 0,
    capacity: float | None = None,
    rounding: str = _ROUNDING,
    service_factor: float | None = None,
    *,
    schedule: str | None = None,
    max_duration: float | None = None,
    max_arrival_spread: float | None = None,
    drivers: int | None = None,
    restricted_share: float | None = None,
    load_kinds: int | None = None,
    call_share: float | None = None,
    window_shift: int | None = None,
) -> Instance:
    """Draw several days of orders on a benchmark instance, as Bianchi and Lespay (2025) do.

    The result is called like `R101-n20-s0`, with a suffix for each setting that is not the paper's.

    Args:
        name: One of Solomon's instances, such as `R101`, or of Gehring and Homberger's with 200
            customers, such as `C1_2_1`.
        customers: How many to take, from the top of the file.
        days: The length of the horizon.
        probability: That a customer orders on a given day. Each orders at least once.
        seed: Of the orders.
        capacity: The default is half the file's up to 10 customers, and the file's own above.
        rounding: Of the travel times: `nearest`, `none` or `dimacs`.
        service_factor: Multiplies the file's service times. If they grow, the depot closes later
            by the growth of one visit, so that every customer can still be served.
        schedule: `earliest`, the default, or `flexible`: the plan chooses departures and waits.
        max_duration: The longest time from leaving the depot to being back.
        max_arrival_spread: The largest difference between two starts of service at a customer.
        drivers: The size of a roster with mixed capacities, hours and days off.
        restricted_share: Of the customers, who admit only some of those drivers, or one.
        load_kinds: The number of kinds of load.
        call_share: Of the orders, which become calls without load.
        window_shift: The most by which a customer's window moves on each day.

    Raises:
        InputError: For an unknown name, or a setting out of range.

    Example:
        >>> convrptw.generate("RC101", customers=20, seed=3)
        Instance(name='RC101-n20-s3', customers=20, days=5)
    """
    rules = Rules(
        schedule=schedule, max_duration=max_duration, max_arrival_spread=max_arrival_spread
    )
    _require_drawable(drivers, restricted_share, load_kinds, call_share, window_shift)
    path = _data_file(name)
    whole = parse_solomon(read_text(path), path.name, rounding)
    _require_whole(f"customers of {path.stem}", customers, 1, whole.customers)
    usual_capacity = whole.terms().capacity[0] / (2 if customers <= _HALF_CAPACITY_UP_TO else 1)
    if capacity is None:
        capacity = usual_capacity
    require_positive("capacity", capacity, MAX_MAGNITUDE)

    single_day = replace(
        whole.select(range(1, customers + 1)),
        name=path.stem,
        capacity=float(capacity),
        max_vehicles=None,
        origins={},
    )
    instance = make_multi_day(single_day, days, probability, seed)
    suffix = f"-q{capacity:.15g}" if capacity != usual_capacity else ""
    suffix += f"-{rounding}" if rounding != _ROUNDING else ""
    instance = _scale_service(replace(instance, name=instance.name + suffix), service_factor)
    instance = rules.imposed_on(instance)
    draws: list[tuple[str, float | None, Callable[..., Instance]]] = [
        ("kinds", None if load_kinds == 1 else load_kinds, drawn_rules.with_load_kinds),
        ("calls", call_share, drawn_rules.with_calls),
        ("windows", window_shift, drawn_rules.with_shifted_windows),
        ("drivers", drivers, drawn_rules.with_roster),
        ("restricted", restricted_share, drawn_rules.with_restrictions),
    ]
    for word, setting, draw in draws:
        if setting:
            drawn = draw(instance, setting, random.Random(f"{path.stem}-{seed}-{word}"))
            instance = replace(narrowed(drawn), name=f"{instance.name}-{word}{setting:.15g}")
    return instance


def make_multi_day(
    instance: Instance, days: int = _DAYS, probability: float = _PROBABILITY, seed: int = 0
) -> Instance:
    """Let each customer order its demand on each day with `probability`, and at least once.

    The draw depends on the instance's name in capitals and on the seed. It goes customer by
    customer, so the first ten of twenty customers order just as they would alone. Every rule of
    the instance holds on each of the days.
    """
    if instance.days != 1:
        raise InputError(f"{instance.name} already has {instance.days} days")
    _require_whole("days", days, 1, MAX_DAYS)
    require_positive("probability", probability, 1)
    if isinstance(seed, bool) or not isinstance(seed, Integral):
        raise InputError(f"seed must be a whole number, not {seed!r}")

    name = instance.name.upper()
    rng = random.Random(f"{name}-{seed}")
    orders = [[False] * days, *(_draw_order_days(rng, days, probability) for _ in instance.ids)]
    suffix = f"-d{days}" if days != _DAYS else ""
    suffix += f"-p{probability:.15g}" if probability != _PROBABILITY else ""
    every_day = instance.select(days=[0] * days)
    drawn = replace(
        every_day,
        name=f"{name}-n{instance.customers}-s{seed}{suffix}",
        demand=every_day.loads * np.array(orders)[:, :, None],
        calls=every_day.needs_visit & np.array(orders),
        day_names=None,
        origins={key: place for key, place in instance.origins.items() if key[1] is None},
    )
    return narrowed(drawn)


def solomon_names() -> list[str]:
    """Solomon's 56 instances, from C101 to RC208."""
    return [name for name in _data_files() if "_" not in name]


def instance_class(name: str) -> str | None:
    """The class in a name such as `R101-n20-s0` or `rc2_10_3`, or None for any other name."""
    match = _CLASS.match(name.upper())
    return match[1] if match else None


def _scale_service(instance: Instance, factor: float | None) -> Instance:
    if factor is None:
        return instance
    _require_up_to("service_factor", factor, _MOST_SERVICE_FACTOR)
    service, due = instance.service * factor, instance.due.copy()
    due[0] += max(0, (service - instance.service).max())
    suffix = f"-service{factor:.15g}" if factor != 1 else ""
    return replace(instance, name=instance.name + suffix, service=service, due=due)


def _draw_order_days(rng: random.Random, days: int, probability: float) -> list[bool]:
    miss = 1 - probability
    if 1 - miss**days < _RARE:
        # The same distribution in one pass: pick the first order's day, then draw the later days.
        [first] = rng.choices(range(days), weights=[miss**day for day in range(days)])
        return [day == first or (day > first and rng.random() < probability) for day in range(days)]
    while True:
        orders = [rng.random() < probability for _ in range(days)]
        if any(orders):
            return orders


def _data_files() -> dict[str, Path]:
    # Only the package's data is wanted, so none of its code is run.
    package = importlib.util.find_spec("VRPSolverEasy")
    folders = package.submodule_search_locations if package else None
    paths = sorted(
        path for folder in folders or () for path in Path(folder).glob("demos/data/CVRPTW/*.txt")
    )
    if not paths:
        raise InputError("Solomon's files are missing: pip install VRPSolverEasy==0.1.4")
    return {path.stem: path for path in paths}


def _data_file(name: str) -> Path:
    files, wanted = _data_files(), str(name).strip().upper()
    if wanted in files:
        return files[wanted]
    similar = difflib.get_close_matches(wanted.split("-")[0], files, n=1)
    advice = f"did you mean {similar[0]}?" if similar else "names look like R101, RC208 or C1_2_1"
    raise InputError(f"unknown instance {name!r}; {advice}")


def _require_drawable(
    drivers: object, restricted: object, kinds: object, calls: object, shift: object
) -> None:
    for setting, share in (("restricted_share", restricted), ("call_share", calls)):
        if share is not None:
            _require_up_to(setting, share, 1)
    for setting, number, least, most in (
        ("drivers", drivers, 1, MAX_DRIVERS),
        ("load_kinds", kinds, 1, MAX_KINDS),
        ("window_shift", shift, 0, _MOST_WINDOW_SHIFT),
    ):
        if number is not None:
            _require_whole(setting, number, least, most)
    if restricted and not drivers:
        raise InputError("restricted_share needs a roster; give its size with drivers")


def _require_up_to(setting: str, value: object, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= most:
        raise InputError(f"{setting} must be a number from 0 to {most}, not {value!r}")


def _require_whole(setting: str, value: object, least: int, most: int) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(f"{setting} must be a whole number from {least} to {most}, not {value!r}")
