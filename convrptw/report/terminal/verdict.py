"""What `convrptw check` prints: a plan's figures, its absences and covers, and its verdict.

A *cover* is a visit that another driver makes for the usual one. The plan lists those in
`exceptions`, by node and day with the usual driver's id. They do not count against the limit on a
customer's drivers.
"""

from collections.abc import Sequence

from convrptw.model.instance import Instance
from convrptw.model.kpis import summary_kpis
from convrptw.model.labels import count_label, day_label, labels_by_id
from convrptw.model.objective import Objective
from convrptw.model.solution import Solution
from convrptw.report.terminal.plan_summary import (
    chosen_days_block,
    covers_in_words,
    instance_heading,
    kpis_in_words,
    number_label,
    time_costs_in_words,
)
from convrptw.report.terminal.text_blocks import (
    LabelledTexts,
    bullet_list,
    labelled,
    print_blocks,
)
from convrptw.report.timed_plan import driver_rule

_COVER = "driver {driver}, {day}: covers for driver {usual} at {customers}"
# The usual imbalance counts a driver who is idle on a day as having no work. These KPIs leave such
# drivers out, and get a line of their own if that changes the figures.
_IMBALANCE_WITHOUT_IDLE = (
    "travel {cvrl_active:.2f}, load {cvvc_active:.2f}, customers {cvcv_active:.2f}"
)


def show_verdict(
    instance: Instance, solution: Solution, objective: Objective, violations: Sequence[str]
) -> None:
    names = labels_by_id(instance, solution)
    absences = [
        f"driver {names[id_]}, {day_label(instance, day)}" for id_, day in sorted(solution.absences)
    ]
    exceptions = dict(sorted(solution.exceptions.items()))
    covers = covers_in_words(instance, solution, exceptions, names, _COVER)
    rule = driver_rule(instance)
    proviso = "" if solution.consistent else f" without {rule}"
    failure = f"The plan is not valid{proviso}: {count_label(len(violations), 'violation')}"
    if solution.consistent and exceptions:
        proviso = f", with {count_label(len(exceptions), 'named exception')}"
    print_blocks(
        instance_heading(instance),
        chosen_days_block(instance, solution),
        labelled(_figures(instance, solution, objective)),
        bullet_list("Absences", absences),
        bullet_list(f"Exceptions to {rule}", covers),
        bullet_list(failure, violations) or [f"The plan is valid{proviso}."],
    )


def _figures(instance: Instance, solution: Solution, objective: Objective) -> LabelledTexts:
    """Word the totals and KPIs, by label.

    Totals get four decimals and no commas, so that they can be compared with a published total, or
    be given to a run as its target.
    """
    totals = objective.totals(instance, solution)
    kpis = summary_kpis(instance, solution)
    figures = {
        "Objective": number_label(objective.value(totals), ".4f"),
        "Vehicles": str(totals.vehicles),
        "Travel time": number_label(totals.travel_time, ".4f"),
        **time_costs_in_words(objective, kpis),
    }
    for label, text in kpis_in_words(instance, solution, kpis).items():
        figures[label] = text
        if label == "Imbalance" and (other := _IMBALANCE_WITHOUT_IDLE.format_map(kpis)) != text:
            figures["  without idle"] = other
    return figures
