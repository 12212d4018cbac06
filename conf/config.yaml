# Override anything on the command line: convrptw instance.name=R101 ts.alpha=3 seed=1
defaults:
  - instance: solomon
  - solver: ts
  - ts: paper
  - reference: default
  - sweep: default
  - _self_
  - experiment: null  # after _self_, so that it can set the keys below
  # A run shows its own messages, also inside a launcher's worker.
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none

seed: 0               # of the solver; instance.seed draws the orders
consistent: true      # false drops the one-driver rule: the VRPTW baseline
vehicle_cost: 100000  # what the objective counts for each vehicle, beside the travel time
time_cost: 0          # what it counts for each unit of time worked, waiting included
balance_cost: 0       # what it counts for each unit of the longest week that any driver works
target: null          # stop at this objective or better
start: null           # a plan file to start from
change_cost: null     # what the search pays for each customer who gets another driver than in start
retime_cost: null     # what it pays for each visit that starts at another time than in start
frozen_days: null     # stay as they are in start: the first so many, or a list such as [Mon,Tue]
clear_absences: null  # true: the absent drivers of a cover in start are back, except on frozen days
resilience: null      # true also logs how well the other drivers cope with each absence
kpi: null             # your own KPI, as module.function; it is given the instance and the plan

output:  # null: for a single run, but not for each run of a sweep
  pictures: null  # with the plan's HTML page, and GeoJSON
  sheets: null  # route sheets for drivers, as CSV and Excel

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
