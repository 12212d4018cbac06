# This solver builds the mixed-integer programme of Bianchi and Lespay (2025), and hands it to HiGHS
# or Gurobi. If a limit stops it, it returns its best plan with the status `feasible`.

_target_: convrptw.solvers.milp.MilpSolver

# The most seconds, without compilation, or null for no limit. The limit does not cut short the
# building of the model.
time_limit: 60
# The most nodes of the branch-and-bound tree. With null, there is no limit.
iterations: null

# The library that solves the model: `gurobi`, `highs` or `auto`. With `auto`, it is Gurobi if that
# is installed and its licence admits the model, and otherwise HiGHS.
backend: auto
# Whether to use the tightened model, which has the same optimum and is quicker to prove. With
# false, the model is as the paper prints it, apart from the departures that the manual lists.
tighten: true
# Whether the back end starts from the plan of a short heuristic search. With false, that plan is
# returned only if the back end finds none.
warm_start: true
# The number of threads that the back end may use.
threads: 1
# An `.lp` or `.mps` file to which the model is written before it is solved, or null for none.
export: null
