"""`convrptw ui`: serves MLflow's web interface over this folder's store, and prints links to it.

If the store is an MLflow server already, it only prints the links.
"""

import argparse
import sys
from contextlib import suppress

from convrptw.report.terminal.run_output import showing_remarks
from convrptw.tracking.liveness import close_dead_runs
from convrptw.tracking.location import locate_existing_store
from convrptw.tracking.store import Store, StoreError
from convrptw.tracking.ui_server import HOST, USUAL_PORT, announcing, choose_port, link, serving
from convrptw.tracking.views import latest_pages


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "convrptw ui",
        description=f"Serve MLflow's web interface on {HOST} until Ctrl-C, and print links to the "
        "tracked runs and to the latest sweep and tuning study. If the variable "
        "MLFLOW_TRACKING_URI names a server, only print the links.",
    )
    parser.add_argument(
        "--port",
        type=int,
        help=f"the port to serve on (default: the first free one from {USUAL_PORT})",
    )
    wanted_port = parser.parse_args(argv).port
    location = locate_existing_store()
    if location.is_server:
        for label, page in _pages(Store(location)).items():
            print(f"{label}: {link(location, page)}")
        return 0

    port = choose_port(wanted_port)
    print(f"Starting MLflow on {location} ...", file=sys.stderr, flush=True)
    store = Store(location, reading=True)
    close_dead_runs(store)
    if store.is_snapshot:
        print("It is read-only, so changes made in the UI will not last.", file=sys.stderr)
    pages = _pages(store)
    with (
        suppress(KeyboardInterrupt),  # Ctrl-C is the normal way to end
        # This leaves a note of the port, so that other commands' links lead here.
        announcing(location, port),
        serving(store.uri, port) as server,
    ):
        for label, page in pages.items():
            print(f"{label}: http://{HOST}:{port}{page}")
        print("Ctrl-C stops the server.", flush=True)
        status = server.wait()
        raise StoreError(f"the MLflow server stopped with status {status}")
    return 0


def _pages(store: Store) -> dict[str, str]:
    with showing_remarks():
        return latest_pages(store)
