"""What `convrptw check` prints about a plan."""

from collections.abc import Sequence

from convrptw.model.instance import Instance
from convrptw.model.kpis import summary_kpis
from convrptw.model.labels import count_label, rules_label
from convrptw.model.solution import Solution
from convrptw.report.cells import printable


def show_verdict(
    instance: Instance, solution: Solution, vehicle_cost: float, violations: Sequence[str]
) -> None:
    size = f"{count_label(instance.customers, 'customer')}, {count_label(instance.days, 'day')}"
    rule = "" if solution.consistent else " without the one-driver rule"
    figures = {
        "objective": solution.objective(instance, vehicle_cost),
        "vehicles": solution.vehicles,
        "travel_time": solution.travel_time(instance),
        **summary_kpis(instance, solution),
    }
    rules = [f"Rules: {rules_label(instance)}"] if instance.rules else []
    lines = [f"{instance.name}: {size}", *rules, ""]
    lines += (f"{key:<21} {value:.4f}".rstrip("0").rstrip(".") for key, value in figures.items())
    if violations:
        lines += ["", f"The plan is not valid{rule}: {count_label(len(violations), 'violation')}"]
        lines += (f"  - {violation}" for violation in violations)
    else:
        lines += ["", f"The plan is valid{rule}."]
    print("\n".join(map(printable, lines)))
