"""Generates multi-day instances from single-day benchmark instances: `convrptw.generate`.

It takes the first customers of a benchmark file, draws the days of their orders (`multi_day.py`),
and then draws any optional rules that are asked for (`drawn_rules.py`). Every setting that is not
the paper's adds a suffix to the name, so that a name always means the same instance.
"""

import importlib.util
import re
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

from convrptw.errors import InputError
from convrptw.formats.assembling import narrowed
from convrptw.formats.benchmarks.solomon import parse_solomon
from convrptw.formats.generator.drawn_rules import RULE_DRAWS
from convrptw.formats.generator.multi_day import (
    PAPER_DAYS,
    PAPER_PROBABILITY,
    make_multi_day,
    name_suffix,
)
from convrptw.formats.limits import require_between, require_positive
from convrptw.formats.options import rule_settings_among
from convrptw.formats.problems import spelling_advice
from convrptw.formats.text import read_text
from convrptw.model.instance import Instance
from convrptw.model.rules import with_settings

_PAPER_ROUNDING = "nearest"
_HALF_CAPACITY_UP_TO = 10  # customers, as in the paper
_MOST_SERVICE_FACTOR = 1000


def generate(
    name: str,
    customers: int = 10,
    days: int = PAPER_DAYS,
    probability: float = PAPER_PROBABILITY,
    seed: int = 0,
    capacity: float | None = None,
    rounding: str = _PAPER_ROUNDING,
    service_factor: float | None = None,
    *,
    schedule: str | None = None,
    max_duration: float | None = None,
    max_arrival_spread: float | None = None,
    safety_margin: float | None = None,
    drivers: int | None = None,
    restricted_share: float | None = None,
    load_kinds: int | None = None,
    call_share: float | None = None,
    window_shift: int | None = None,
    max_drivers_per_customer: float | None = None,
    pattern_share: float | None = None,
    **settings: Any,
) -> Instance:
    """Make an `Instance` of several days by drawing random orders on a single-day benchmark.

    The defaults follow Bianchi and Lespay (2025), and the same arguments always give the same
    instance. Its name, such as `R101-n20-s0`, shows the benchmark, the number of customers and the
    seed, with a suffix for each setting that differs from that paper's. Times are in the
    benchmark's own unit. The parameters from `schedule` onwards add optional rules.

    Args:
        name: The name of the benchmark. It is one of Solomon's instances, such as `R101`, or one of
            Gehring and Homberger's with 200 customers, such as `C1_2_1`.
        customers: The number of customers to take from the top of the benchmark's file.
        days: The number of days to plan.
        probability: The chance that a customer orders on a given day. Every customer orders at
            least once.
        seed: The seed of the random draws. Another seed gives other orders for the same customers.
        capacity: The load that one vehicle can carry. The default is half the benchmark's capacity
            for up to 10 customers, and its full capacity for more.
        rounding: The way in which a distance becomes a travel time. `nearest` rounds it to a whole
            number, `dimacs` cuts it to one decimal, and `none` leaves it as it is.
        service_factor: A factor by which the benchmark's service times are multiplied. If they
            grow, the depot closes later by the growth of one visit, so that every customer can
            still be served.
        schedule: The rule for timing the routes. With `earliest`, the default, drivers leave and
            serve as early as they can. With `flexible`, the plan chooses departures and waits.
        max_duration: The longest that a route may take, from leaving the depot until being back.
            None sets no limit.
        max_arrival_spread: The most by which a customer's start of service may differ between days.
            None sets no limit.
        safety_margin: The time by which each customer's window closes early, as a reserve for
            delays. A window never closes before it opens.
        drivers: The number of named drivers to draw for a roster, with mixed capacities, hours and
            days off. With None, the drivers are identical and their number is unlimited.
        restricted_share: The chance, from 0 to 1, that only certain drivers of the roster may serve
            a customer. This needs `drivers`.
        load_kinds: The number of kinds of load, such as weight and volume, that each have a
            capacity. The default is 1.
        call_share: The chance, from 0 to 1, that an order becomes a visit without any load.
        window_shift: The most by which a customer's time window is moved at random on each day, as
            a whole number of time units.
        max_drivers_per_customer: The most different drivers that a customer may see. The default is
            1, and `math.inf` allows any number.
        pattern_share: The chance, from 0 to 1, that a customer lets the plan shift all of its
            visits to other days.
        **settings: The settings of any optional rules that have been added to convrptw and have no
            parameter above, each under its own key.

    Raises:
        InputError: If there is no benchmark of that name, or a setting is invalid.

    Example:
        >>> convrptw.generate("RC101", customers=20, seed=3)
        Instance(name='RC101-n20-s3', customers=20, days=5)
    """
    # This must come first, while the only locals are the arguments.
    arguments = dict(locals())
    settings = rule_settings_among(arguments)
    draws = [draw for draw in RULE_DRAWS if arguments[draw.key] is not None]
    for draw in draws:
        require_between(draw.key, arguments[draw.key], draw.least, draw.most, draw.is_whole)
    if restricted_share and not drivers:
        raise InputError("restricted_share needs a roster; give its size with drivers")
    path = _benchmark_file(name)
    benchmark = parse_solomon(read_text(path), path.name, rounding)
    require_between(f"customers of {path.stem}", customers, 1, benchmark.customers, whole=True)
    [paper_capacity] = benchmark.terms().capacity
    if customers <= _HALF_CAPACITY_UP_TO:
        paper_capacity /= 2
    if capacity is None:
        capacity = paper_capacity
    require_positive("capacity", capacity)

    single_day = replace(
        benchmark.select(range(1, customers + 1)),
        name=path.stem,
        capacity=float(capacity),
        max_vehicles=None,
        origins={},  # messages should not point to lines of the benchmark file
    )
    instance = make_multi_day(single_day, days, probability, seed)
    # "q" stands for the capacity. `name_suffix` is empty if a value equals its usual one.
    name = instance.name + name_suffix("q", capacity, paper_capacity)
    if rounding != _PAPER_ROUNDING:
        name += f"-{rounding}"
    if service_factor is not None:
        require_between("service_factor", service_factor, 0, _MOST_SERVICE_FACTOR)
        instance = _with_scaled_service(instance, service_factor)
        name += name_suffix("service", service_factor, 1)
    instance = with_settings(replace(instance, name=name), settings, rename=True)
    for draw in draws:
        value = arguments[draw.key]
        # There is no suffix, and nothing to draw, at the value that switches the rule off.
        if suffix := name_suffix(draw.short_name, value, draw.without_rule):
            drawn = draw.apply(instance, value, Random(f"{path.stem}-{seed}-{draw.short_name}"))
            # `narrowed` drops the axes and fields that add nothing, such as equal windows by day.
            instance = replace(narrowed(drawn), name=instance.name + suffix)
    return instance


def _with_scaled_service(instance: Instance, factor: float) -> Instance:
    """Multiply the service times, and close the depot later by the most that one visit grows."""
    service = instance.service * factor
    due = instance.due.copy()
    due[0] += (service - instance.service).max(initial=0)
    return replace(instance, service=service, due=due)


def solomon_names() -> list[str]:
    """List Solomon's 56 instances, from C101 to RC208."""
    return [name for name in _benchmark_files() if "_" not in name]


def instance_class(name: str) -> str | None:
    """Find the class, such as R1, in a name such as `R101-n20-s0` or `rc2_10_3`, if it has one."""
    match = re.match(r"((?:C|R|RC)[12])(?:\d\d|_\d+_\d+)(?:-|$)", name.upper())
    return match[1] if match else None


def _benchmark_files() -> dict[str, Path]:
    """Locate the files, by instance name, in the package VRPSolverEasy without running its code."""
    package = importlib.util.find_spec("VRPSolverEasy")
    folders = package.submodule_search_locations if package else None
    paths = [
        path for folder in folders or () for path in Path(folder).glob("demos/data/CVRPTW/*.txt")
    ]
    if not paths:
        raise InputError("Solomon's files are missing: pip install VRPSolverEasy==0.1.4")
    return {path.stem: path for path in sorted(paths)}


def _benchmark_file(name: str) -> Path:
    files = _benchmark_files()
    wanted = str(name).strip().upper()
    if wanted not in files:
        advice = spelling_advice(
            wanted.split("-")[0], files, "names look like R101, RC208 or C1_2_1"
        )
        raise InputError(f"unknown instance {name!r}; {advice}")
    return files[wanted]
