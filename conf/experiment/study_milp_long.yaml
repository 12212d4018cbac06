# @package _global_
# With the paper's limit of 60 minutes.
defaults:
  - study_milp
  - _self_

solver:
  time_limit: 3600
sweep:
  name: study_milp_long
