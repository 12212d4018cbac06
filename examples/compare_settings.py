"""Compare two settings of the tabu search by the work that each needs to reach the optimum.

The settings differ in `gamma`, the number of iterations without improvement after which the search
uses its ejection chain. The tabu search is the default solver of `convrptw.solve`.
"""

from statistics import median

import convrptw

instance = convrptw.generate("RC104", customers=20)
optimum = convrptw.solve(instance, solver="exact").objective

for gamma in (250, 10):
    # Each run stops when it reaches the optimum or the limit on effort. Effort counts the route
    # stops that the search examines, so unlike seconds it is the same on every machine.
    runs = [
        convrptw.solve(instance, gamma=gamma, seed=seed, target=optimum, effort=20_000_000)
        for seed in range(5)
    ]
    reached = sum(run.outcome.stopped_by == "target" for run in runs)
    effort = median(run.outcome.effort for run in runs)
    print(f"gamma={gamma}: optimal in {reached} of {len(runs)} runs, median effort {effort:,}")
