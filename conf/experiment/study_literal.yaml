# @package _global_
# Runs the tabu search exactly as the paper's text describes it (`ts=literal`), for up to 0.05, 0.5
# and 5 seconds.

defaults:
  - study_tabu
  - _self_
  - override /ts: literal

sweep:
  name: study_literal
