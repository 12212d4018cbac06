# @package _global_
# Runs the MILP for the paper's Tables 4 to 6, with the paper's own limit of 60 minutes.

defaults:
  - study_milp
  - _self_

solver:
  time_limit: 3600
sweep:
  name: study_milp_long
