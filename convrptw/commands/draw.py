"""`convrptw draw`: draws the pictures and the page of a run that is in the store.

The runs of a sweep draw nothing by default, so this makes the same files later. It saves them in a
folder, and adds them to the run's artifacts if the store can be written.
"""

import argparse
import sys
from pathlib import Path

from convrptw.report.pictures.plan_views import draw_views
from convrptw.runs.outputs import write_all
from convrptw.runs.recording import stored_plan
from convrptw.tracking.queries import open_existing_store, run_with_a_plan, with_histories
from convrptw.tracking.store import Batch, StoreError


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "convrptw draw",
        description="Draw the pictures, the plan's page and any GeoJSON file of a tracked run, "
        "which the runs of a sweep leave out. The files are saved in a folder, and are added to "
        "the run's artifacts if the store can be written. GeoJSON needs latitudes in the stored "
        "instance.json, which version 1 of that format lacks.",
    )
    parser.add_argument(
        "run",
        nargs="?",
        metavar="RUN_ID",
        help="the run's id in MLflow (default: the latest run that has a plan)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="the output folder (default: outputs/pictures/RUN_ID)",
    )
    arguments = parser.parse_args(argv)

    store = open_existing_store()
    run = run_with_a_plan(store, arguments.run)
    instance, solution = stored_plan(store, run.id)
    history = with_histories(store, [run])[0].history
    pictures = draw_views(instance, solution, history, run.metrics["runtime"])
    files = write_all(arguments.out or Path("outputs", "pictures", run.id), pictures)
    print(*files, sep="\n")
    try:
        if not store.is_snapshot:  # a copy of a store that cannot be written
            store.log(run.id, Batch(files=files))
    except StoreError as error:
        print(f"The pictures are not added to the run: {error}", file=sys.stderr)
    return 0
