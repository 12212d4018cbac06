"""Routes scored from scratch by the model, to compare the kernels' predictions with."""

from convrptw.model.schedule import earliest_schedule
from convrptw.solvers.core.neighbours import nearest_customers, typical_travel
from convrptw.solvers.core.objective import fleet_costs
from convrptw.solvers.core.problem import compile_task
from convrptw.solvers.lns.parameters import Parameters
from convrptw.solvers.lns.workspace import Workspace
from convrptw.solvers.protocol import Task
from convrptw.solvers.slicing.clock import Clock
from convrptw.solvers.slicing.incumbent import Budget
from convrptw.solvers.tabu import TabuSearch


def recompute(instance, route, day):
    """The route's travel time, and whether it is punctual."""
    schedule = earliest_schedule(instance, tuple(route), day)
    punctual = schedule.return_time <= instance.due[0] + 1e-7 and all(
        visit.start <= instance.due[visit.node] + 1e-7 for visit in schedule.visits
    )
    return schedule.travel_time, punctual


def nodes_of(plan, driver, day):
    return plan.stops["node"][driver, day, 1 : plan.summaries["visits"][driver, day] + 1].tolist()


def search_after(instance, iterations, start=None, **parameters):
    """A tabu search, paused after that many iterations."""
    problem = compile_task(Task(instance), fleet_costs(Task(instance)))
    run = TabuSearch(**parameters).begin(problem, Task(instance, start=start), Budget(), Clock())
    advance_to(run, iterations)
    return run


def workspace_of(task, drivers):
    """An LNS workspace for the task, with rows for that many drivers unless there is a roster."""
    problem = compile_task(task, fleet_costs(task))
    neighbours = nearest_customers(problem, 100, 0.3)
    return Workspace(problem, Parameters(), typical_travel(problem), neighbours, drivers, "seed")


def advance_to(run, iterations):
    run.journal.iteration_stop = iterations
    return run.advance()
