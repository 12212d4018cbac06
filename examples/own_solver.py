"""Write a solver of your own, which here keeps the best plan of several short tabu searches.

A solver is any object whose method `solve` takes a `Task` and returns an `Outcome`.
"""

import convrptw
from convrptw import Outcome, Task


class Restarts:
    def __init__(self, starts: int, iterations: int) -> None:
        self.starts, self.iterations = starts, iterations

    def solve(self, task: Task) -> Outcome:
        # The tabu search is the default solver. Each start gets a different seed.
        results = [
            convrptw.solve(
                task.instance,
                iterations=self.iterations,
                seed=task.seed * self.starts + start,
                consistent=task.consistent,
                vehicle_cost=task.vehicle_cost,
            )
            for start in range(self.starts)
        ]
        best = min(results, key=lambda result: result.objective)
        return Outcome(solution=best.solution, runtime=sum(result.runtime for result in results))


# Pass the solver in place of a solver's name. convrptw checks its plan against every rule.
result = convrptw.solve(convrptw.generate("C101"), Restarts(starts=4, iterations=300))
print(f"{result.status}: {result.vehicles} vehicles, travel time {result.travel_time:g}")
