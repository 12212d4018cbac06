# What `convrptw tune` composes: a run's config, with a study around it.
defaults:
  - config
  - tune: default
  - optional tune/space: ${solver}
  - optional tune/instance: ${instance}
  - _self_

hydra:
  output_subdir: null  # it would hold the password of a storage URL
