# @package _global_
# Searches for the best known plans in the shipped library of references, which are those of
# Solomon's instances with 50 and 100 customers.

# To rebuild the library in a clone, first run `convrptw experiment=library_proofs`. Then run
# `convrptw experiment=library_search` four times, once with each of these sets of keys:
#
# - `instance.customers=50 consistent=false solver.effort=100_000_000`
# - `instance.customers=50 solver.effort=300_000_000`
# - `instance.customers=100 consistent=false solver.effort=300_000_000`
# - `instance.customers=100 solver.effort=2_000_000_000`

# Finally, `convrptw record --shipped` updates `convrptw/formats/reference_library.jsonl`, from the
# runs on its 280 instances only. The searches are limited by effort, so they repeat exactly. An
# entry is replaced only by a better plan, which more effort or another `seed` may find.

defaults:
  - override /solver: lns

tracking:
  # The MLflow experiment that holds the runs for the library.
  experiment: library
sweep:
  # The name under which the sweep is tracked and resumed.
  name: library_search
  # Repeating the command runs only the jobs that have not finished.
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.name: all
