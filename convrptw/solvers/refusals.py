"""Which optional rules each solver honours. It refuses all others, so that none is ever dropped."""

from collections.abc import Collection

from convrptw.errors import SolverError
from convrptw.model.instance import Flags
from convrptw.model.labels import listed
from convrptw.model.rules.choices import MaxDrivers
from convrptw.solvers.protocol import Task

DRIVER_LIMIT = MaxDrivers.key  # the rule's name, also for a customer's own limit

# These describe the orders or allow more plans, so they are not blamed if there is no plan.
DESCRIPTIVE_RULES = (
    "flexible schedule",
    "several kinds of load",
    "calls without load",
    "windows by day",
)
_HONOURED_BY_ALL = (
    *DESCRIPTIVE_RULES,
    "max_duration",
    "roster",
    "allowed drivers",
    "safety_margin",
)

# The rules are named as in `Instance.rules`.
HONOURED_RULES = {
    "solver=exact": _HONOURED_BY_ALL,
    "solver=milp": (*_HONOURED_BY_ALL, "max_arrival_spread", DRIVER_LIMIT, "patterns"),
    "solver=lns": (*_HONOURED_BY_ALL, "max_arrival_spread", DRIVER_LIMIT, "patterns"),
    "solver=ts": (*_HONOURED_BY_ALL, "max_arrival_spread", DRIVER_LIMIT),
}


def refuse_unhonoured_rules(task: Task, solver: str, harmless: Collection[str] = ()) -> None:
    """Raise `SolverError` if the task has rules that the solver lacks, other than `harmless` ones.

    `solver` is a key of `HONOURED_RULES`, or else the name of a user's own `Heuristic`.
    """
    if refused := [rule for rule in unhonoured_rules(task, solver) if rule not in harmless]:
        rules = listed(refused, len(refused))
        advice = f" Use {able}." if (able := able_solvers(task)) else ""
        raise SolverError(f"{solver} cannot honour the {rules} of {task.instance.name}.{advice}")


def unhonoured_rules(task: Task, solver: str) -> list[str]:
    """List the rules in force that the solver lacks. A user's own search has those of `ts`."""
    honoured = HONOURED_RULES.get(solver, HONOURED_RULES["solver=ts"])
    # Without consistency, the limits on drivers are lifted.
    in_force = (rule for rule in task.instance.rules if task.consistent or rule != DRIVER_LIMIT)
    return [rule for rule in in_force if rule not in honoured]


def binding_limits(task: Task) -> Flags:
    """By node, whether the customer has a limit on drivers that its visits could exceed."""
    instance = task.instance
    return task.consistent & (instance.driver_limits < instance.possible_visits.sum(axis=1))


def is_baseline(task: Task) -> bool:
    """Whether the limits on drivers are lifted, or are raised so far that none of them binds."""
    is_raised = DRIVER_LIMIT in task.instance.rules
    return not task.consistent or (is_raised and not binding_limits(task).any())


def able_solvers(task: Task) -> str:
    """Word the solvers to turn to, after another has refused the task. There may be none."""
    searches = (name for name in ("solver=lns", "solver=ts") if not unhonoured_rules(task, name))
    advice = " or ".join(searches)
    # The MILP does no replans. Whatever else `exact` can prove, the MILP honours too.
    if task.ties_to_start or unhonoured_rules(task, "solver=milp"):
        return advice
    return f"solver=milp for a proof on a small instance, or {advice}"
