# @package _global_
# Runs the tabu search at 20 customers with each of our design choices taken back in turn, to show
# what each is worth.

defaults:
  - override /solver: ts

instance:
  customers: 20
solver:
  effort: 200_000_000  # about a second
reference:
  stop: true

tracking:
  experiment: ablation
sweep:
  name: ablation
  resume: true
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      ts: "paper,literal,\
        {reintensify:false},{tabu_intensification:false},{best_of_three:false},\
        {touched_routes_only:false},{vehicle_must_pay:false},{repairs:1},{repairs:all},\
        {forgetful_list:false},{adopt_routes:false},{restart_twi:false},{tabu_if_either:false},\
        {most_ejected:2},{pull_customers:false},{lend_vehicle:false}"
      seed: 1,2,3
      instance.name: all
