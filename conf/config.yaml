# Override anything on the command line: convrptw instance.name=R101 ts.alpha=3 seed=1
defaults:
  - instance: solomon
  - solver: ts
  - ts: paper
  # A run shows its own messages, also inside a launcher's worker.
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none
  - _self_

seed: 0               # of the solver; instance.seed draws the orders
consistent: true      # false drops the one-driver rule: the VRPTW baseline
vehicle_cost: 100000  # objective = vehicle_cost * vehicles + travel time
target: null          # stop at this objective or better

tracking:
  experiment: convrptw  # the MLflow experiment that receives the runs

hydra:
  job:
    name: convrptw
  # Microseconds keep apart commands that start together.
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: multirun/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
