"""Keeps the store's record of one run, from before its search until its end."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

from convrptw.errors import ConVRPTWError
from convrptw.tracking.liveness import start_heartbeat
from convrptw.tracking.location import StoreLocation
from convrptw.tracking.store import Batch, Store, StoreError

log = logging.getLogger(__name__)


def cause_of(error: BaseException) -> str:
    """Return the error's message, after the name of its type unless it is one of ours."""
    return str(error) if isinstance(error, ConVRPTWError) else f"{type(error).__name__}: {error}"


class Tracker:
    """Starts a run in the store, and ends it when the `with` block ends.

    Trouble with the store must never cost a plan. So the first `StoreError` is kept in `failure`,
    for the caller to raise once the plan is on disk.
    """

    run_id = ""  # stays empty if the run could not be started
    failure: StoreError | None = None
    # The run ends in this state, unless there is an error. A caller sets it to "killed" if Ctrl-C
    # stopped the search.
    state = "finished"

    def __init__(self, location: StoreLocation, experiment: str, opening: Batch) -> None:
        """Start the run and log `opening`, the params and tags that are known before the search."""
        with self._keeping_failure():
            self.store = Store(location)
            self.run_id = self.store.start_run(experiment, opening)
            # A thread keeps renewing a tag, by which other commands see that the run is alive.
            self._stop_heartbeat = start_heartbeat(self.store, self.run_id)
        if self.failure:
            log.warning("The store %s cannot be used, so this run is not tracked.", location)

    def __enter__(self) -> Self:
        return self

    def log(self, batch: Batch) -> None:
        if self.run_id:
            with self._keeping_failure():
                self.store.log(self.run_id, batch)

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        if not self.run_id:
            return
        self._stop_heartbeat()
        if isinstance(error, KeyboardInterrupt):
            self.state = "killed"
            error = None
        with self._keeping_failure():
            if cause := error or self.failure:
                self.store.end_run(self.run_id, "failed", error=cause_of(cause))
            else:
                self.store.end_run(self.run_id, self.state)

    @contextmanager
    def _keeping_failure(self) -> Iterator[None]:
        try:
            yield
        except StoreError as error:
            self.failure = self.failure or error
