"""The wording that the summaries of a run, a check, a cover and a comparison have in common."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

from convrptw.model.changes import visitors
from convrptw.model.gap import Figures
from convrptw.model.instance import Instance
from convrptw.model.labels import count_label, day_label, rules_label, span_label
from convrptw.model.objective import Objective
from convrptw.model.rules.choices import has_choices
from convrptw.model.solution import Solution
from convrptw.report.route_sheets.sheets import customer_table
from convrptw.report.terminal.text_blocks import Block, LabelledTexts, table_lines
from convrptw.report.timed_plan import NodeAndDay, total_km

MOST_LISTED = 30  # customers, routes or drivers; with more, their table is left out

# By label, a template whose fields are the KPIs' keys. The `cv` keys are coefficients of variation
# between a day's drivers.
_KPI_WORDINGS = {
    "Waiting": "{wt:,.1f}{unit} per driver",
    "Capacity use": "{cu:.1%}",
    "Imbalance": "travel {cvrl:.2f}, load {cvvc:.2f}, customers {cvcv:.2f}",
    "Drivers seen": "{drivers_per_customer:.3g} per customer",
    "Arrival spread": "mean {arrival_spread_mean:,.1f}{unit}, max {arrival_spread_max:,.1f}{unit}",
    "Resilience": "others can serve {resilience:.0%} of an absent driver's orders",
    "Cover": "in full for {resilience_full:.0%} of absences",
    "Detour": "{resilience_travel:,.1f}{unit} per covered order",
}


def instance_heading(instance: Instance, remark: str = "") -> Block:
    """Return a line with the instance's name and size, and one with its optional rules if any."""
    size = f"{count_label(instance.customers, 'customer')}, {count_label(instance.days, 'day')}"
    rules = [f"Rules: {rules_label(instance)}"] if instance.rules else []
    return [f"{instance.name}: {size}{remark}", *rules]


def chosen_days_block(instance: Instance, solution: Solution) -> Block:
    """List each customer's drivers and days, if the plan had a choice and the customers are few."""
    if not has_choices(instance) or instance.customers > MOST_LISTED:
        return []
    rows = (row[:4] for row in customer_table(instance, solution)[1:])
    return table_lines(["Customer", "Driver", "Visits", "Days"], rows, flush_left=4)


def time_costs_in_words(objective: Objective, kpis: Figures) -> LabelledTexts:
    """Word what each cost on time adds to the objective, if it is set."""
    terms = {
        "Time cost": (objective.time_cost, kpis.get("time_worked", 0), "the time worked"),
        "Balance cost": (objective.balance_cost, kpis.get("week_max", 0), "the longest week"),
    }
    return {
        label: f"{number_label(cost * total)} ({cost:g} times {name}, {number_label(total)})"
        for label, (cost, total, name) in terms.items()
        if cost
    }


def kpis_in_words(instance: Instance, solution: Solution, kpis: Figures) -> LabelledTexts:
    """Word the plan's KPIs, by the labels that the terminal shows beside them."""
    km = total_km(instance, solution.routes)
    texts = {} if km is None else {"Distance": f"{km:,.1f} km"}
    for label, wording in _KPI_WORDINGS.items():
        with suppress(KeyError):  # a KPI that is undefined for this plan is absent
            # With `clock_times`, times are known to be minutes. Otherwise they have no unit.
            texts[label] = wording.format(**kpis, unit=" min" if instance.clock_times else "")
    if "longest_day" in kpis:
        # The `week_` KPIs are about the time that each driver works over all days.
        keys = ("longest_day", "week_mean", "week_max")
        day, mean, most = (span_label(instance, kpis[key]) for key in keys)
        imbalance = f", imbalance {kpis['week_cv']:.2f}" if "week_cv" in kpis else ""
        texts["Time worked"] = f"longest day {day}; per driver mean {mean}, max {most}{imbalance}"
    return texts


def covers_in_words(
    instance: Instance,
    solution: Solution,
    usual_drivers: Mapping[NodeAndDay, int],
    names: Mapping[int, str],
    wording: str,
) -> Block:
    """Return a line for each day on which one driver makes visits in place of another.

    `usual_drivers` has the id of the usual driver for each such visit, and `names` is by driver's
    id. The `wording` has the fields {day}, {driver}, {usual} and {customers}.
    """
    visitor = visitors(solution)  # by node and day, the id of the driver who makes the visit
    covers = defaultdict(list)
    for visit, usual in usual_drivers.items():
        if visit in visitor:
            node, day = visit
            covers[day, visitor[visit], usual].append(instance.ids[node - 1])
    return [
        wording.format(
            day=day_label(instance, day),
            driver=names[driver],
            usual=names[usual],
            customers=", ".join(customers),
        )
        for (day, driver, usual), customers in sorted(covers.items())
    ]


def plan_line(vehicles: int, travel_time: float) -> str:
    return f"{count_label(vehicles, 'vehicle')}, travel time {number_label(travel_time)}"


def number_label(value: float, number_format: str = ",.2f") -> str:
    """Format a number, without zeros at the end of its decimals."""
    return format(value, number_format).rstrip("0").rstrip(".")
