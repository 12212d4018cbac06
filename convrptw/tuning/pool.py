"""This module has the worker processes in which a study's runs take place.

It is the only user of a private part of joblib, its copy of the process pool `loky`.
"""

import logging
import signal
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import TypeVar

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from convrptw.errors import SolverError
from convrptw.tracking.liveness import Process, exit_with

log = logging.getLogger(__name__)

Key = TypeVar("Key")
Value = TypeVar("Value")
# At least this long passes between two lines of progress.
PROGRESS_SECONDS = 5.0


class WorkerPool(ProcessPoolExecutor):
    """Its workers are killed at the end of the `with` block, and never outlive this process."""

    def __init__(self, workers: int | None) -> None:
        self.workers = workers or cpu_count()
        super().__init__(self.workers, initializer=_start_worker, initargs=(Process.current(),))

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        self.shutdown(kill_workers=True)
        if isinstance(error, BrokenExecutor):
            raise SolverError(
                "a worker crashed, was killed or ran out of memory; the same command carries on"
            ) from error

    def results(
        self, activity: str, calls: Mapping[Key, Callable[[], Value]], deadline: float
    ) -> Iterator[tuple[Key, Value]]:
        """Start the calls in order, and yield the key and result of each that ends in time.

        Only a few are submitted ahead, so that few are left to hold up the pool after the deadline.
        `activity` heads the lines of progress.
        """
        waiting = list(calls)
        running: dict[Future[Value], Key] = {}
        last_shown = 0.0
        while (waiting or running) and time.time() < deadline:
            if time.time() - last_shown >= PROGRESS_SECONDS:
                last_shown = time.time()
                done = len(calls) - len(waiting) - len(running)
                log.info("%s: %d of %d", activity, done, len(calls))
            while waiting and len(running) < 2 * self.workers:
                key = waiting.pop(0)
                running[self.submit(calls[key])] = key
            for future in next_done(running):
                yield running.pop(future), future.result()


def next_done(futures: Collection[Future[Value]]) -> set[Future[Value]]:
    """Return the futures that are done, within a second so that the caller can watch its clock."""
    return wait(futures, timeout=1, return_when=FIRST_COMPLETED).done


def _start_worker(parent: Process) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    # This starts a thread that ends the worker as soon as the parent process is gone.
    exit_with(parent)
