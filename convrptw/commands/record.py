"""`convrptw record`: keeps a store's best plans in a library of references.

A library holds the best known plan of each problem, against which later runs measure their gaps.
convrptw ships one, and each user has another. `runs/recording.py` finds and checks the plans.
"""

import argparse

from convrptw.config.folders import CHECKOUT
from convrptw.errors import InputError
from convrptw.formats.generator import generate, solomon_names
from convrptw.formats.reference_library import (
    SHIPPED,
    SHIPPED_SIZES,
    LibraryEntry,
    best_entries,
    own_library,
    read_library,
    write_library,
)
from convrptw.model.gap import TOLERANCE
from convrptw.model.labels import count_label
from convrptw.report.safe_text import printable
from convrptw.report.terminal.plan_summary import plan_line
from convrptw.report.terminal.run_output import showing_remarks
from convrptw.runs.recording import improvements
from convrptw.tracking.queries import open_existing_store, runs_with_plans


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "convrptw record",
        description="Keep the best tracked plans as references for the gaps of later runs. Each "
        "plan that improves on the library of references, or proves an entry optimal, is checked "
        "again and added to your own library. That is library.jsonl in your data folder "
        "(~/.local/share/convrptw on Linux), unless the variable CONVRPTW_LIBRARY names another "
        "file.",
    )
    parser.add_argument(
        "--shipped",
        action="store_true",
        help="update the library that ships with convrptw instead. This works only in a clone, and "
        "only for the benchmark instances that this library covers",
    )
    to_shipped = parser.parse_args(argv).shipped
    if to_shipped and not CHECKOUT:
        raise InputError("--shipped needs a clone of convrptw; leave it out to keep your own plans")
    path = SHIPPED if to_shipped else own_library()
    entries = read_library(path)
    known = best_entries(read_library(SHIPPED) + entries)

    store = open_existing_store()
    runs = runs_with_plans(store)
    if to_shipped:
        benchmarks = {
            generate(name, size).fingerprint for name in solomon_names() for size in SHIPPED_SIZES
        }
        runs = [run for run in runs if run.tags["fingerprint"] in benchmarks]
    with showing_remarks():
        better = sorted(improvements(store, runs, known), key=lambda entry: entry.name)
    if better:
        write_library(path, best_entries(entries + better).values())

    for entry in better:
        print(printable(_describe_change(entry, known.get(entry.key))))
    new = sum(entry.key not in known for entry in better)
    outcome = f"{new} new and {len(better) - new} improved in {path}" if better else "nothing new"
    print(f"From {count_label(len(runs), 'run')}: {outcome}")
    return 0


def _describe_change(new: LibraryEntry, old: LibraryEntry | None) -> str:
    """Return a line on a new entry, and on the one that it replaces, if any."""
    # "vrptw" marks a plan of the baseline, which lifts the limit on drivers.
    model = "" if new.consistent else " vrptw"
    line = f"{new.name}{model}, vehicle cost {new.vehicle_cost:g}: "
    line += plan_line(new.vehicles, new.travel_time) + (", proven" if new.proven else "")
    if old is None:
        return f"{line} (new)"
    if new.objective >= old.objective - TOLERANCE:
        return f"{line} (was unproven)"
    refuted = ", whose proof was wrong" if old.proven else ""
    return f"{line} (was {plan_line(old.vehicles, old.travel_time)}{refuted})"
