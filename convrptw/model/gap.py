"""How far a plan is from a reference."""

from dataclasses import dataclass
from typing import NamedTuple

from convrptw.model.tolerances import OBJECTIVE_TOLERANCE as TOLERANCE

COVERED = "covered"  # the status of a run with absences or exceptions, which is no reference


class ProblemKey(NamedTuple):
    """Runs with the same key solve the same problem."""

    fingerprint: str  # of the instance
    consistent: bool
    vehicle_cost: float


@dataclass(frozen=True, kw_only=True)
class Reference:
    """A known value of one problem. A user may give the objective without its two parts."""

    objective: float
    vehicles: int | None = None
    travel_time: float | None = None
    kind: str  # "given", "optimal" (proven) or "best_known" (from a library or earlier runs)


@dataclass(frozen=True)
class Comparison:
    kind: str
    metrics: dict[str, float]
    from_library: bool = False
    beats_library: bool = False  # whichever reference the metrics are against


def gaps(
    objective: float, vehicles: int, travel_time: float, reference: Reference
) -> dict[str, float]:
    """`gap`, `gap_nv` and `gap_tt`, each left out where it is undefined.

    `gap` is in percent of the reference's objective, and `gap_nv` counts extra vehicles. `gap_tt`
    is in percent of the reference's travel time, and needs equal fleets.
    """
    found = {"gap": _percent_above(objective, reference.objective)}
    if reference.vehicles is not None:
        found["gap_nv"] = vehicles - reference.vehicles
    if vehicles == reference.vehicles and reference.travel_time is not None:
        found["gap_tt"] = _percent_above(travel_time, reference.travel_time)
    return {key: value for key, value in found.items() if value is not None}


def _percent_above(value: float, reference: float) -> float | None:
    if abs(value - reference) <= TOLERANCE:
        return 0.0
    return 100 * (value - reference) / reference if reference else None
