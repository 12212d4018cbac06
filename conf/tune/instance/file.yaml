# @package _global_
# `convrptw tune instance=file` adds this file, so that a study needs no single `instance.path`.

instance:
  # With null, the files are those listed in `tune.train.instances` and `tune.test.instances`.
  path: null
