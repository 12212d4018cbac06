"""`convrptw check`: the violations, objective and KPIs of any plan."""

import argparse
import logging
from contextlib import suppress
from dataclasses import replace
from typing import Any

import yaml

from convrptw.errors import InputError
from convrptw.formats.plan_file import PlanFile
from convrptw.formats.reading import read, read_plan_file
from convrptw.model.feasibility import violations
from convrptw.model.instance import Instance
from convrptw.model.labels import amount_label
from convrptw.model.travel import ROUNDINGS, euclidean_times
from convrptw.report.terminal import showing_remarks
from convrptw.report.verdict import show_verdict
from convrptw.solvers.protocol import DEFAULT_VEHICLE_COST
from convrptw.solvers.timetabling import with_times
from convrptw.solvers.validation import require_flag, require_number

log = logging.getLogger(__name__)

_TEXT_KEYS = ("encoding", "orders_path", "travel_path", "depot", "rounding")
_STATED_WITHIN = 0.0051  # totals are often printed with two decimals


def main(argv: list[str]) -> int:
    arguments = _parser().parse_args(argv)
    options = _settings(arguments.settings)
    consistent = options.pop("consistent", None)
    vehicle_cost = options.pop("vehicle_cost", DEFAULT_VEHICLE_COST)
    require_number("vehicle_cost", vehicle_cost)
    if consistent is not None:
        require_flag("consistent", consistent)

    with showing_remarks():
        instance = read(arguments.instance, **options)
        plan = read_plan_file(instance, arguments.plan, **options)
        _compare_with_stated_total(instance, plan)
    solution = (
        plan.solution if consistent is None else replace(plan.solution, consistent=consistent)
    )
    solution = with_times(instance, solution)
    broken = [*plan.strangers, *plan.conflicts, *violations(instance, solution, plan.drivers)]
    show_verdict(instance, solution, vehicle_cost, broken)
    return 1 if broken else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convrptw check",
        description="List a plan's violations, objective and KPIs. The exit status is 0 only if "
        "the plan is valid.",
    )
    parser.add_argument("instance", help="any file or folder that instance=file reads")
    parser.add_argument(
        "plan", help="solution.json, a table of visits, a VRPLIB solution or LKH tour"
    )
    parser.add_argument(
        "settings",
        nargs="*",
        default=[],
        metavar="KEY=VALUE",
        help="consistent, vehicle_cost, and the keys of instance=file, such as "
        "instance.rounding=dimacs",
    )
    return parser


def _settings(words: list[str]) -> dict[str, Any]:
    """The overrides of a run, read without Hydra. "instance." may be left out."""
    settings: dict[str, Any] = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals:
            raise InputError(f"expected KEY=VALUE after the two files, found {word!r}")
        key = key.removeprefix("instance.")
        column = key.removeprefix("columns.")
        if column != key:
            heading = _value(text, as_text=column != "days")
            settings["columns"] = {**settings.get("columns", {}), column: heading}
        elif key == "columns":
            raise InputError("name each column on its own, as in instance.columns.id=Account")
        else:
            settings[key] = _value(text, as_text=key in _TEXT_KEYS)
    return settings


def _value(text: str, as_text: bool) -> Any:
    if text == "null":
        return None
    if as_text:
        return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "'\"" else text
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    try:
        return yaml.load(text, yaml.BaseLoader) if text.startswith("[") else yaml.safe_load(text)
    except (yaml.YAMLError, ValueError):
        return text


def _compare_with_stated_total(instance: Instance, plan: PlanFile) -> None:
    """A published total that differs from ours usually follows another rounding."""

    def agrees(reading: Instance) -> bool:
        return abs(plan.solution.travel_time(reading) - stated) <= _STATED_WITHIN

    stated = plan.travel_time or 0.0
    if not stated or agrees(instance):
        return
    advice = ""
    if instance.rounding and instance.coordinates is not None:
        for rounding in (other for other in ROUNDINGS if other != instance.rounding):
            if agrees(replace(instance, travel=euclidean_times(instance.coordinates, rounding))):
                advice = f", which is what instance.rounding={rounding} gives"
    log.warning("The plan's file states a travel time of %s%s", amount_label(stated), advice)
