# @package _global_
# Runs the tabu search exactly as the paper's text describes it (`ts=literal`), with the paper's
# limits of 1, 10 and 60 minutes.

defaults:
  - study_tabu_long
  - _self_
  - override /ts: literal

sweep:
  name: study_literal_long
