# What `convrptw tune` composes: a run's config, with a study around it.
defaults:
  - tune: default
  - optional tune/space: ${solver}
  - config  # after those two, so that an experiment can set their keys
  - optional tune/instance: ${instance}
  - _self_

hydra:
  output_subdir: null  # it would hold the password of a storage URL
