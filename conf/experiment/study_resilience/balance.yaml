# @package _global_
# Measures how six consistent plans for each instance cope with an absent driver. The searches are
# brief, so that the plans differ in balance.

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
