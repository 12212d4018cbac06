"""Solvers as a user might write them. They need no compilation."""

import logging
import os
import signal
import sys
import threading
from dataclasses import replace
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
    def solve(self, task):
        if task.seed >= 2:
            wait_at_the_gate()
        return super().solve(task)


class Laborious(DriverEach):
    """Its effort is its `toil`. With any toil but 50, it waits at the gate."""

    def __init__(self, effort, toil):
        if toil == 13:
            raise ValueError("unlucky")
        self.toil = toil

    def solve(self, task):
        if self.toil != 50:
            wait_at_the_gate()
        return replace(super().solve(task), effort=self.toil)


def wait_at_the_gate():
    """If the file `gate` exists, note this process there and wait to be killed."""
    if Path("gate").exists():
        with Path("gate").open("a") as gate:
            print(os.getpid(), file=gate)
        threading.Event().wait(300)


class InterruptedTabuSearch:
    """Gets a real Ctrl-C as soon as the search reports progress."""

    def solve(self, task):
        def press_ctrl_c(_):
            os.kill(os.getpid(), signal.SIGINT)

        return TabuSearch(time_limit=600).solve(type(task)(task.instance, observer=press_ctrl_c))


class InterruptedBeforeAPlan:
    def solve(self, task):
        raise KeyboardInterrupt


class ClaimsAProof(DriverEach):
    def solve(self, task):
        return replace(super().solve(task), proven=True)


class TabuSearchBehindAGate:
    """A search of 100 iterations or more waits at the gate."""

    def __init__(self, iterations):
        self.iterations = iterations

    def solve(self, task):
        if self.iterations >= 100:
            wait_at_the_gate()
        return TabuSearch(iterations=self.iterations).solve(task)


class Paced(DriverEach):
    """Always finds the same plan. Its effort grows with `toil`, and a `rest` halves it."""

    def __init__(self, effort, toil=50, rest="never"):
        self.effort = toil * (100 if rest == "never" else 50)

    def solve(self, task):
        outcome = super().solve(task)
        plan, instance = outcome.solution, task.instance
        found = Progress(
            seconds=1,
            effort=self.effort,
            objective=plan.objective(instance, task.vehicle_cost),
            vehicles=plan.vehicles,
            travel_time=plan.travel_time(instance),
        )
        return replace(outcome, effort=self.effort, history=(found,), metrics={"sighs": 3})


def most_stops(instance, solution):
    """A user's own KPI."""
    return max(len(route) for week in solution.routes for route in week)


def several_kpis(instance, solution):
    return {"drivers_per_day": solution.vehicles / instance.days, "undefined": None}


def taken_name(instance, solution):
    return {"tt": 1}
