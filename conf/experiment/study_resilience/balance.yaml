# @package _global_
# Several consistent plans for each instance. The searches are brief, so that the plans differ.
defaults:
  - study_resilience/lns
  - _self_

solver:
  effort: 2_000_000
hydra:
  sweeper:
    params:
      consistent: true
      seed: range(1,7)
