# @package _global_
# Five times the effort and another seed, at the centre and at the longest horizon.
defaults:
  - study_cost/lns
  - _self_

seed: 1
solver:
  effort: 750_000_000
hydra:
  sweeper:
    params:
      instance.days: 5,20
