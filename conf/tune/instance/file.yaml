# @package _global_
# The files are listed in tune.train.instances and tune.test.instances.
instance:
  path: null
