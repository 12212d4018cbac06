# @package _global_
# Runs the LNS under ever tighter limits on the spread of each customer's arrival times, to show
# what steady arrivals cost in vehicles and travel.

defaults:
  - override /solver: lns

instance:
  customers: 25
solver:
  effort: 100_000_000  # under two seconds

tracking:
  experiment: steadiness
sweep:
  name: steadiness
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      instance.schedule: earliest,flexible
      instance.max_arrival_spread: null,120,60,30,15,0
      # Two of each class, with many wide windows: narrow ones leave little spread to limit.
      instance.name: C103,C104,C203,C204,R103,R104,R203,R204,RC103,RC104,RC203,RC204
