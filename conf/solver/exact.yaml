# This solver proves the optimum by dynamic programming over subsets of customers, for up to about
# 25 customers. If a limit stops it, it returns its best plan with the status `feasible`.

_target_: convrptw.solvers.exact.ExactSolver

# The most seconds of search, without compilation. With null, there is no limit.
time_limit: null
# The most iterations, each of which is a fixed amount of work that is the same on every machine.
# With null, there is no limit.
iterations: null
# The most memory that the proof may use, in gigabytes. With null, it is half of what is available,
# so set a number in a container and for parallel runs.
memory_gb: null
