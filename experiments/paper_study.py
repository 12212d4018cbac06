"""Run `convrptw study` with the same arguments, and publish its tables on the solvers.

The MILP runs on HiGHS, as the licence that comes with Gurobi forbids publishing its results.
The tables on consistency do not depend on timing: experiments.consistency keeps them in the docs.
"""

import sys
import time
from pathlib import Path

from convrptw.commands.study import run_study
from convrptw.report.tables import to_markdown
from convrptw.tracking.location import locate_store
from experiments.harness import publish


def main() -> None:
    store = locate_store(Path.cwd()).file
    start = "an empty store" if store and not store.exists() else "a store that may have held runs"
    began = time.monotonic()
    report = run_study([*sys.argv[1:], "--backend", "highs"])
    minutes = (time.monotonic() - began) / 60

    solvers = report.sections[0]
    publish(
        "paper_study",
        "The paper's Tables 4 to 6, repeated",
        f"The whole study took {minutes:.1f} minutes, from {start}. {report.warning}".strip(),
        " ".join(report.facts),
        solvers.text,
        *(f"## {table.title}\n\n{to_markdown(table).strip()}" for table in solvers.tables),
    )


if __name__ == "__main__":
    main()
