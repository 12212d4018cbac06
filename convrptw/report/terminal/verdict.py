"""What `convrptw check` prints about a plan."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from convrptw.model.changes import visitors
from convrptw.model.instance import Instance
from convrptw.model.kpis import summary_kpis
from convrptw.model.labels import count_label, day_label, labels_by_id, rules_label
from convrptw.model.solution import Solution
from convrptw.report.cells import printable
from convrptw.report.terminal.run_output import kpi_rows, size_label

_AT_WORK = "travel {cvrl_active:.2f}, load {cvvc_active:.2f}, customers {cvcv_active:.2f}"


def show_verdict(
    instance: Instance, solution: Solution, vehicle_cost: float, violations: Sequence[str]
) -> None:
    lines = [*heading(instance), ""]
    lines += (f"{label:<15} {text}" for label, text in _figures(instance, solution, vehicle_cost))
    lines += _block("Absences", list(_absences(instance, solution)))
    lines += _block("Exceptions to the one-driver rule", list(_exceptions(instance, solution)))
    rule = "" if solution.consistent else " without the one-driver rule"
    if violations:
        lines += ["", f"The plan is not valid{rule}: {count_label(len(violations), 'violation')}"]
        lines += (f"  - {violation}" for violation in violations)
    else:
        if solution.consistent and solution.exceptions:
            rule = f", with {count_label(len(solution.exceptions), 'named exception')}"
        lines += ["", f"The plan is valid{rule}."]
    print("\n".join(map(printable, lines)))


def heading(instance: Instance) -> list[str]:
    rules = [f"Rules: {rules_label(instance)}"] if instance.rules else []
    return [f"{instance.name}: {size_label(instance)}", *rules]


def _figures(
    instance: Instance, solution: Solution, vehicle_cost: float
) -> Iterator[tuple[str, str]]:
    kpis = summary_kpis(instance, solution)
    yield "Objective", _exact(solution.objective(instance, vehicle_cost))
    yield "Vehicles", str(solution.vehicles)
    yield "Travel time", _exact(solution.travel_time(instance))
    for label, text in kpi_rows(instance, solution, kpis).items():
        yield label, text
        if label == "Imbalance" and (at_work := _AT_WORK.format_map(kpis)) != text:
            yield "  without idle", at_work


def _exact(total: float) -> str:
    """So that it can be held against a published total, or given as a target."""
    return f"{total:.4f}".rstrip("0").rstrip(".")


def _block(title: str, items: Sequence[str]) -> list[str]:
    return ["", title, *(f"  - {item}" for item in items)] if items else []


def _absences(instance: Instance, solution: Solution) -> Iterator[str]:
    names = labels_by_id(instance, solution)
    for id_, day in sorted(solution.absences):
        yield f"driver {names[id_]}, {day_label(instance, day)}"


def _exceptions(instance: Instance, solution: Solution) -> Iterator[str]:
    names, visitor = labels_by_id(instance, solution), visitors(solution)
    customers: dict[tuple[int, int, int], list[str]] = defaultdict(list)
    for (node, day), usual in sorted(solution.exceptions.items()):
        if (node, day) in visitor:
            customers[day, visitor[node, day], usual].append(instance.ids[node - 1])
    for (day, driver, usual), served in sorted(customers.items()):
        yield (
            f"driver {names[driver]}, {day_label(instance, day)}: "
            f"covers for driver {names[usual]} at {', '.join(served)}"
        )
