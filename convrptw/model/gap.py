"""The gap: how far a plan's objective is above a *reference*, the best value known for it.

The *library* is a file of best known plans.
"""

from dataclasses import asdict, dataclass, field
from typing import NamedTuple

from convrptw.model.objective import Objective
from convrptw.model.tolerances import OBJECTIVE_TOLERANCE as TOLERANCE

Figures = dict[str, float]  # KPIs or gaps, by the name under which a run logs them

# A stored run or file that has a `vehicle_cost` but lacks these weights had them at 0.
TIME_COSTS = ("time_cost", "balance_cost")
# This is the status of a run whose plan has absences or stand-ins. It is never a reference.
COVERED = "covered"
SOURCES = {  # of references, in words
    "given": "the given reference",
    "proof": "the proven optimum",
    "library": "the best known plan",
    "lns": "the LNS's reference plan",
    "run": "the best run seen",
}


class ProblemKey(NamedTuple):
    """Runs with the same key solve the same problem."""

    fingerprint: str  # of the instance
    consistent: bool
    vehicle_cost: float
    time_cost: float = 0.0
    balance_cost: float = 0.0

    @property
    def objective(self) -> Objective:
        return Objective(self.vehicle_cost, self.time_cost, self.balance_cost)


def stated_weights(objective: Objective) -> dict[str, float]:
    """The weights by name, as files state them: without the `TIME_COSTS` if both are 0."""
    weights = asdict(objective).items()
    return {key: cost for key, cost in weights if objective.counts_time or key not in TIME_COSTS}


@dataclass(frozen=True, kw_only=True)
class Reference:
    """A known value of one problem. A user may give the objective without its parts."""

    objective: float
    vehicles: int | None = None
    travel_time: float | None = None
    kind: str  # "given", "optimal" (proven) or "best_known"
    found_by: str = field(default="run", compare=False)  # whose plan: also "library" or "lns"

    @property
    def source(self) -> str:
        """Where the value comes from, as a key of `SOURCES`."""
        return {"given": "given", "optimal": "proof"}.get(self.kind, self.found_by)

    @property
    def metrics(self) -> Figures:
        """The reference's figures, under the names that a run logs."""
        # `nv` is the number of vehicles, and `tt` the travel time.
        parts = {"objective": self.objective, "nv": self.vehicles, "tt": self.travel_time}
        return {f"reference_{key}": value for key, value in parts.items() if value is not None}

    @property
    def tags(self) -> dict[str, str]:
        return {
            "reference": self.kind,
            "reference_source": self.source,
            "reference_in_library": "true" if self.found_by == "library" else "false",
        }


@dataclass(frozen=True)
class Comparison:
    """The result of comparing a run with its reference: the reference's kind, and the gaps."""

    kind: str
    metrics: Figures
    from_library: bool = False
    beats_library: bool = False  # whichever reference the metrics are against
    reference: Reference | None = None


def gaps(objective: float, vehicles: int, travel_time: float, reference: Reference) -> Figures:
    """`gap`, `gap_nv` and `gap_tt`, each left out where it is undefined.

    `gap` is in percent of the reference's objective, and `gap_nv` counts extra vehicles. `gap_tt`
    is in percent of the reference's travel time, and needs equal fleets.
    """
    found = {"gap": percent_above(objective, reference.objective)}
    if reference.vehicles is not None:
        found["gap_nv"] = vehicles - reference.vehicles
    if vehicles == reference.vehicles and reference.travel_time is not None:
        found["gap_tt"] = percent_above(travel_time, reference.travel_time)
    return {key: value for key, value in found.items() if value is not None}


def percent_above(value: float, reference: float) -> float | None:
    """By how many percent the value is above the reference; None if only the reference is 0."""
    if abs(value - reference) <= TOLERANCE:
        return 0.0
    return 100 * (value - reference) / reference if reference else None
