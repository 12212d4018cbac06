# `convrptw tune` starts from this file. It composes the config of a run, the `tune` section, and
# the search space of the chosen solver.

defaults:
  - tune: default
  - optional tune/space: ${solver}
  - config  # after those two, so that an experiment can set their keys
  - optional tune/instance: ${instance}
  - _self_

hydra:
  output_subdir: null  # it would hold the password of a storage URL
