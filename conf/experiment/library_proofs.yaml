# @package _global_
# Proves the optima in the shipped library of references, which are those of Solomon's instances
# with 10, 20 and 25 customers, with and without consistency.

# To rebuild the library in a clone, run `convrptw experiment=library_proofs`, and then follow the
# steps in `library_search.yaml`.

defaults:
  - override /solver: exact

tracking:
  # The MLflow experiment that holds the runs for the library.
  experiment: library
sweep:
  # The name under which the sweep is tracked and resumed.
  name: library_proofs
  # Repeating the command runs only the jobs that have not finished.
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.customers: 10,20,25
      consistent: true,false
      instance.name: all
