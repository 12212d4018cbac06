"""Which optional rules each solver honours. It refuses all others, so that none is ever dropped."""

from convrptw.errors import SolverError
from convrptw.model.instance import Instance
from convrptw.model.labels import listed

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
_HONOURED_BY_SEARCHES = (*_HONOURED_BY_ALL, "max_arrival_spread", "max_drivers_per_customer")
SEARCHES = "solver=lns or solver=ts"

# The rules are named as in `Instance.rules`.
HONOURED_RULES = {
    "solver=exact": _HONOURED_BY_ALL,
    "solver=milp": (*_HONOURED_BY_ALL, "max_arrival_spread"),
    SEARCHES: (*_HONOURED_BY_SEARCHES, "patterns"),
}


def refuse_unhonoured_rules(instance: Instance, solver: str) -> None:
    """Raise `SolverError` if the instance has rules that this key of `HONOURED_RULES` lacks."""
    if refused := [rule for rule in instance.rules if rule not in HONOURED_RULES[solver]]:
        able = [
            other if other == SEARCHES else f"{other} for a proof"
            for other, honoured in HONOURED_RULES.items()
            if set(instance.rules).issubset(honoured)
        ]
        advice = f" Use {', or '.join(able)}." if able else ""
        rules = listed(refused, len(refused))
        raise SolverError(f"{solver} cannot honour the {rules} of {instance.name}.{advice}")
