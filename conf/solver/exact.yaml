# Proves the optimum by dynamic programming over subsets. For up to about 25 customers.
_target_: convrptw.solvers.exact.ExactSolver

# At a limit it returns the best plan it has, as feasible.
time_limit: null  # seconds of search, without compilation
iterations: null  # steps of a fixed amount of work
memory_gb: null   # null: half of what is available
