# These keys apply to every run. Set any of them on the command line, as in
# `convrptw vehicle_cost=500 seed=1`.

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

# The solver's random seed. The orders of a generated instance have a seed of their own,
# `instance.seed`.
seed: 0
# `true` applies the rule that each customer keeps one driver. `false` drops that rule and no other,
# which gives the VRPTW baseline.
consistent: true
# What the objective counts for each vehicle, in units of travel time. The default is so high that a
# smaller fleet comes before all else. It must not be negative.
vehicle_cost: 100000
# What the objective counts for each unit of time worked, from leaving the depot to being back. That
# time includes travel, service and waiting. The cost must not be negative.
time_cost: 0
# What the objective counts for each unit of time in the longest week that any driver works. A
# higher cost shares the work more evenly. It must not be negative.
balance_cost: 0
# The search stops as soon as it has a plan with this objective or a lower one. `null` sets no
# target.
target: null

# The next five keys are for replanning.

# The file of a plan to start from, in any format that `convrptw check` reads. With `null`, the
# solver builds its own first plan.
start: null
# What the search pays, in units of travel time, for each customer who gets another driver than in
# `start`. Where a customer may see several drivers or has a choice of days, it pays for each visit
# that gets another driver or a new day. With `null`, such changes are free.
change_cost: null
# What the search pays, in units of travel time, for each visit that starts at another time than in
# `start`, however far it moves. With `null`, such changes are free.
retime_cost: null
# The days that keep the drivers, routes and times that they have in `start`. A number freezes that
# many days from the first, and a list such as `[Mon,Tue]` or `[1,2]` names them. `null` freezes no
# day.
frozen_days: null
# If `start` is a plan from `convrptw cover`, `true` brings its absent drivers back on every day
# that is not frozen. With `null` or `false`, they stay absent.
clear_absences: null

# The remaining keys choose what a run logs and saves.

# `true` also measures and logs how well the other drivers could cope with each driver's absence.
# `null` or `false` leaves that out.
resilience: null
# A function that computes your own KPI, named as `module.function`. It is given the instance and
# the plan, and returns a number or a dict of numbers. `null` logs only the built-in KPIs.
kpi: null

output:
  # Whether to save the pictures, the plan's HTML page and the GeoJSON file. `null` means `true` for
  # a single run, and `false` in a sweep.
  pictures: null
  # Whether to save the drivers' route sheets, as CSV and Excel files. `null` means `true` for a
  # single run, and `false` in a sweep.
  sheets: null

tracking:
  # The name of the MLflow experiment that receives the runs. It is created if it does not exist.
  experiment: convrptw

# Hydra's own keys choose the output folder: `hydra.run.dir` for a single run, and `hydra.sweep.dir`
# for a sweep. By default they are `outputs/DATE/TIME` and `multirun/DATE/TIME`.

hydra:
  job:
    name: convrptw
  # Microseconds keep apart commands that start together.
  run:
    dir: outputs/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
  sweep:
    dir: multirun/${now:%Y-%m-%d}/${now:%H-%M-%S-%f}
