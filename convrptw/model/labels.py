"""How days, times and amounts are worded for people."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from convrptw.model.instance import Instance
    from convrptw.model.solution import Solution

_TYPED_DECIMALS = 4  # a figure with no more than these is probably the user's own
_MOST_DECIMALS = 7  # enough to show any excess over the checks' slack


def amount_label(value: float, beside: float = 0.0) -> str:
    """Write a number to two decimals, or to as many as tell it from the figure `beside` it."""
    # A figure that the user probably typed keeps its own decimals, up to four.
    is_typed = round(value, _TYPED_DECIMALS) == round(value, _MOST_DECIMALS)
    decimals = _TYPED_DECIMALS if is_typed else 2
    while decimals < _MOST_DECIMALS and abs(value - beside) < 10**-decimals:
        decimals += 1
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def excess_label(value: float, wording: str, limit: float) -> str:
    """Write an amount, the wording and its limit, with decimals that tell them apart."""
    return f"{amount_label(value, limit)}{wording} {amount_label(limit, value)}"


def count_label(number: int, noun: str) -> str:
    """Write a count with its noun, such as "3 days"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def day_label(instance: Instance, day: int) -> str:
    name = f" ({instance.day_names[day]})" if instance.day_names else ""
    return f"day {day + 1}{name}"


def driver_label(instance: Instance, driver_id: int, row: int) -> str:
    """A driver's name on the roster, or else the number of its row in the plan."""
    on_roster = 0 <= driver_id < len(instance.drivers)
    return instance.drivers[driver_id].id if on_roster else str(row + 1)


def driver_labels(instance: Instance, solution: Solution) -> list[str]:
    """The name of each row's driver. The plan's own names count where there is no roster."""
    names = {} if instance.drivers else solution.names
    rows = enumerate(solution.driver_ids)
    return [names.get(id_) or driver_label(instance, id_, row) for row, id_ in rows]


def labels_by_id(instance: Instance, solution: Solution) -> dict[int, str]:
    """Drivers' names by id, including the idle ones whom the exceptions and absences mention."""
    # `exceptions` has the usual driver of each visit that another makes, and `absences` has pairs
    # of a driver and a day.
    mentioned = [*solution.exceptions.values(), *(id_ for id_, _ in solution.absences)]
    known = {**solution.names, **{id_: one.id for id_, one in enumerate(instance.drivers)}}
    others = {id_: known.get(id_, f"unnamed {id_ + 1}") for id_ in mentioned}
    return others | dict(zip(solution.driver_ids, driver_labels(instance, solution)))


def absences_label(instance: Instance, solution: Solution) -> str:
    """List the plan's absences, such as "driver Ann on day 2 (Tue)"."""
    names = labels_by_id(instance, solution)
    days = defaultdict(list)
    for id_, day in sorted(solution.absences):
        days[id_].append(day_label(instance, day))
    return "; ".join(f"driver {names[id_]} on {listed(days[id_], 7)}" for id_ in days)


def listed(names: Sequence[str], most: int = 5) -> str:
    """Join names, such as "A, B and C", or "A, B and 7 more"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def load_label(instance: Instance, kind: int) -> str:
    if instance.load_names:
        return instance.load_names[kind]
    return "load" if instance.loads.shape[2] == 1 else f"load {kind + 1}"


def demand_label(instance: Instance, kind: int) -> str:
    """The words before an ordered amount: "demand", or with several kinds of load "pallets of"."""
    return "demand" if instance.loads.shape[2] == 1 else f"{load_label(instance, kind)} of"


def rules_label(instance: Instance) -> str:
    """The rules that the instance adds to the paper's model, with their figures."""
    from convrptw.model.rules import rules_in_use  # imported late, as the rules import this module

    return ", ".join(rule.label(instance) for rule in rules_in_use(instance))


def span_label(instance: Instance, length: float) -> str:
    """Write a length of time, rounded."""
    if not instance.clock_times:
        return f"{length:,.1f}".removesuffix(".0")
    hours, minutes = divmod(round(length), 60)
    return f"{hours}:{minutes:02} h" if hours else f"{minutes} min"


def time_label(instance: Instance, time: float, beside: float = 0.0) -> str:
    """Write a point in time, as HH:MM if the instance has clock times."""
    return clock_label(time) if instance.clock_times else amount_label(time, beside)


@lru_cache(maxsize=4096)  # route sheets ask for the same minutes over and over
def clock_label(time: float) -> str:
    minutes, seconds = divmod(round(time * 60), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
