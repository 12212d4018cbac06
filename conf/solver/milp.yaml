# The mixed-integer programme of Bianchi and Lespay (2025).
_target_: convrptw.solvers.milp.MilpSolver

# At a limit it returns the best plan it has, as feasible.
time_limit: 60    # seconds, without compilation; null: none
iterations: null  # branch-and-bound nodes

backend: auto     # gurobi, highs, or auto: Gurobi if its licence admits the model
tighten: true     # false: the model as printed
warm_start: true  # hand the back end a short search's plan
threads: 1
export: null      # an .lp or .mps file to write the model to
