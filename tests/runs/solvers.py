"""Solvers as a user might write them. They need no compilation."""

import logging
import os
import signal
import sys
import threading
from pathlib import Path

from convrptw.model.solution import Solution
from convrptw.solvers.protocol import Outcome, Progress
from convrptw.solvers.tabu import TabuSearch


class DriverEach:
    def solve(self, task):
        logging.getLogger("convrptw.own").info("One driver each.")
        instance = task.instance
        solution = Solution.from_routes(
            [[node] if amount else [] for amount in instance.demand[node]]
            for node in range(1, instance.customers + 1)
        )
        if task.observer:
            task.observer(Progress(seconds=6, objective=700, vehicles=7, travel_time=70))
        return Outcome(solution=solution, runtime=6.0, notes={"method": "by hand"})


class ServesNobody:
    def solve(self, task):
        return Outcome(solution=Solution(()), runtime=0.0)


class Crashes:
    def solve(self, task):
        raise ValueError("a bug")


class Temperamental(DriverEach):
    """Its seed chooses how it fails."""

    def solve(self, task):
        if task.seed == 1:
            sys.exit(3)
        if task.seed == 2:
            error = RuntimeError("holds a lock")
            error.cannot_be_pickled = threading.Lock()
            raise error
        if task.seed == 3:
            os.kill(os.getpid(), signal.SIGKILL)
        return super().solve(task)


class WaitsAtAGate(DriverEach):
    """From seed 2 on it never ends while the file `gate` exists, and notes its process there."""

    def solve(self, task):
        if task.seed >= 2 and Path("gate").exists():
            with Path("gate").open("a") as gate:
                print(os.getpid(), file=gate)
            threading.Event().wait(300)
        return super().solve(task)


class InterruptedTabuSearch:
    """Gets a real Ctrl-C as soon as the search reports progress."""

    def solve(self, task):
        def press_ctrl_c(_):
            os.kill(os.getpid(), signal.SIGINT)

        return TabuSearch(time_limit=600).solve(type(task)(task.instance, observer=press_ctrl_c))


class InterruptedBeforeAPlan:
    def solve(self, task):
        raise KeyboardInterrupt
