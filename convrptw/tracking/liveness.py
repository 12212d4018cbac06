"""Tells the runs that are under way from those whose process has died.

A killed process cannot end its run, which would stay "running" for ever. So each run has the tags
`process`, which identifies its process, and `heartbeat`, the time at which it last showed life. On
the same machine we ask whether the process exists; for another machine we go by the heartbeat.
"""

import json
import os
import socket
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

import psutil

from convrptw.tracking.store import Batch, LoggedValues, Store, StoreError

# A running process renews its heartbeat this often.
HEARTBEAT_SECONDS = 60
# A run on another machine counts as dead after this long without a heartbeat.
SILENCE_SECONDS = 900
# A worker checks this often that its parent is alive.
WATCH_SECONDS = 0.2


@dataclass(frozen=True)
class Process:
    """The identity of a process, in values that can be stored or sent to another."""

    machine: str
    pid: int
    # The start time, in seconds, tells the process from a later one with the same number.
    started: float

    @classmethod
    def current(cls) -> Self:
        return cls(_this_machine(), os.getpid(), _start_time(psutil.Process()))

    @property
    def is_local(self) -> bool:
        return self.machine == _this_machine()

    @property
    def is_alive(self) -> bool:
        """Whether it is still running. The answer holds only for a local process."""
        try:
            found = psutil.Process(self.pid)
            # The computed start time can shift a little, so two seconds of difference are allowed.
            is_same = abs(_start_time(found) - self.started) < 2
            return is_same and found.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False
        except psutil.AccessDenied:
            return True


def heartbeat_tags() -> LoggedValues:
    """Return the tags that say that this process has the run, and is alive now."""
    return {"process": json.dumps(asdict(Process.current())), "heartbeat": int(time.time())}


def start_heartbeat(store: Store, run_id: str) -> Callable[[], None]:
    """Keep renewing the run's heartbeat in the background. Return the function that stops this."""
    stopped = threading.Event()

    def beat() -> None:
        while not stopped.wait(HEARTBEAT_SECONDS):
            with suppress(StoreError):
                store.log(run_id, Batch(tags=heartbeat_tags()))

    threading.Thread(target=beat, daemon=True).start()
    return stopped.set


def has_died(tags: Mapping[str, Any]) -> bool:
    """Whether the process that last wrote `heartbeat_tags` into these tags is gone."""
    try:
        process = Process(**json.loads(tags["process"]))
        silence = time.time() - float(tags["heartbeat"])
    except (KeyError, TypeError, ValueError):
        return False  # it is another program's run
    return not process.is_alive if process.is_local else silence > SILENCE_SECONDS


def close_dead_runs(store: Store) -> None:
    """End as "killed" each running run whose process has died.

    It never fails, since a shared server may let us read runs that we cannot end.
    """
    with suppress(StoreError):
        for run in store.runs(where="attributes.status = 'RUNNING'"):
            with suppress(StoreError):
                # The state is read again, as the process may have ended the run a moment ago.
                if has_died(run.tags) and store.run(run.id).state == "running":
                    store.end_run(run.id, "killed", stopped_by="death")


def exit_with(parent: Process) -> None:
    """End this worker process as soon as `parent` is gone, whether that is now or later."""

    def watch() -> None:
        while parent.is_alive:
            time.sleep(WATCH_SECONDS)
        os._exit(1)

    # A launcher may run a job in the parent process itself, which then has nothing to watch.
    if parent.pid == os.getpid():
        return
    if not parent.is_alive:
        os._exit(1)
    # A worker calls this for each of its jobs, but needs only one watching thread.
    if not any(thread.name == "exit_with" for thread in threading.enumerate()):
        threading.Thread(target=watch, name="exit_with", daemon=True).start()


def _start_time(process: psutil.Process) -> float:
    """Return when the process started. On Linux this counts from boot, as clocks may be reset."""
    return round(process.create_time() - (psutil.boot_time() if psutil.LINUX else 0), 2)


def _this_machine() -> str:
    """Name the host and its PID namespace, since containers can share a host name."""
    try:
        return f"{socket.gethostname()} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return socket.gethostname()
