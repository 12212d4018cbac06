"""What the shipped library of references holds, and how tight the bound on the fleet is."""

from convrptw.formats.reference_library import SHIPPED, SHIPPED_SIZES, best_entries, read_library
from convrptw.model.fleet_bound import fleet_bound
from convrptw.model.gap import ProblemKey
from convrptw.model.objective import DEFAULT_VEHICLE_COST
from experiments.harness import publish, table
from experiments.instances import MODELS, generated

HEADER = ["customers", "model", "proven", "vehicles", "mean travel", "bound", "tight"]


def row(size: int, consistent: bool) -> list[object]:
    library, instances = best_entries(read_library(SHIPPED)), generated(f"n{size}")
    keys = (ProblemKey(one.fingerprint, consistent, DEFAULT_VEHICLE_COST) for one in instances)
    entries = [library[key] for key in keys]
    bounds = [fleet_bound(instance, consistent) for instance in instances]
    return [
        size,
        MODELS[consistent],
        sum(entry.proven for entry in entries),
        sum(entry.vehicles for entry in entries),
        f"{sum(entry.travel_time for entry in entries) / len(entries):,.1f}",
        sum(bounds),
        sum(bound == entry.vehicles for bound, entry in zip(bounds, entries, strict=True)),
    ]


def main() -> None:
    publish(
        "library",
        "The library of references",
        "Each row covers Solomon's 56 instances. *Vehicles* and *bound* are sums. The bound is "
        "the one from the instance alone, without a proven optimum; where it is *tight*, it "
        "equals the library's fleet. Its settings were chosen on these instances.",
        table(HEADER, [row(size, model) for size in SHIPPED_SIZES for model in MODELS]),
    )


if __name__ == "__main__":
    main()
