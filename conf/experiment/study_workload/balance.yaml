# @package _global_
# Runs the LNS with a rising `balance_cost`, to show what it costs to shorten the longest week. Its
# baseline is the runs of `study_workload/time` with `time_cost=0`.

defaults:
  - study_workload/time
  - _self_

hydra:
  sweeper:
    params:
      time_cost: 0
      balance_cost: 0.1,1,10
