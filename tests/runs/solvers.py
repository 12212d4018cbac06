"""Solvers as a user might write them. They need no compilation."""

import logging
import os
import signal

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


class InterruptedTabuSearch:
    """Gets a real Ctrl-C as soon as the search reports progress."""

    def solve(self, task):
        def press_ctrl_c(_):
            os.kill(os.getpid(), signal.SIGINT)

        return TabuSearch(time_limit=600).solve(type(task)(task.instance, observer=press_ctrl_c))


class InterruptedBeforeAPlan:
    def solve(self, task):
        raise KeyboardInterrupt
