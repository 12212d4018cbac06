# @package _global_
# At ten customers nearly every setting finds the optimum at once.
instance:
  name: all
  customers: 20
