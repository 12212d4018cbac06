"""The settings of the large neighbourhood search."""

from dataclasses import dataclass

from convrptw.errors import InputError
from convrptw.solvers.core.heuristic import Heuristic
from convrptw.solvers.validation import require_count, require_each, require_number


@dataclass(frozen=True, kw_only=True)
class Parameters(Heuristic):
    """The keys of `solver=lns`. A temperature of 1 is a customer's typical weekly travel.

    An iteration removes some *strings* of consecutive visits, and inserts their customers again.
    `removed`, `string_length` and `start_temperature` are scaled by the length of the routes.
    `Heuristic` adds the limits on time, iterations and effort.
    """

    removed: float = 12  # customers removed per iteration, on average
    string_length: float = 6  # the most visits in one removed string
    blink_rate: float = 0.01  # the chance that an insertion overlooks a position
    day_share: float = 0.4  # the share of iterations that rebuild one driver's single day
    tail_share: float = 0.2  # the share in which two drivers swap the later parts of their days
    valid_share: float = 0.45  # penalties adapt so that each rule holds for this share of the time
    start_temperature: float = 12
    end_temperature: float = 0.1
    # The share of an epoch after which the search stops trying to save vehicles, once an attempt
    # fails. A plan that is not large gets twice this share.
    fleet_share: float = 0.4
    population: int = 8  # plans that are annealed apart and then crossed; 1 anneals a single plan
    region_size: int = 150  # a large plan is cut into at most one region per so many customers
    near_drivers: int = 10  # a removed customer tries the drivers of so many neighbours
    threads: int = 1

    def is_large(self, customers: int) -> bool:
        """Whether the instance is annealed as one plan, which threads cut into regions."""
        return customers > 2 * self.region_size

    def __post_init__(self) -> None:
        super().__post_init__()
        # Each named field is checked against the bounds. The default for `least` is 0.
        require_each(require_number, self, "removed", "string_length", least=1)
        shares = "blink_rate", "day_share", "tail_share", "valid_share", "fleet_share"
        require_each(require_number, self, *shares, most=1)
        require_each(require_number, self, "start_temperature", "end_temperature", least=1e-9)
        counts = "population", "region_size", "near_drivers", "threads"
        require_each(require_count, self, *counts, least=1)
        if self.day_share + self.tail_share > 1:
            given = f"{self.day_share:g} and {self.tail_share:g}"
            raise InputError(f"day_share and tail_share must add up to 1 or less; got {given}")
