# @package _global_
# These are the generated instances that `convrptw tune` uses unless it is given others.

instance:
  # A study uses all 56 of Solomon's instances.
  name: all
  # A study uses 20 customers, because with ten nearly every setting finds the optimum at once.
  customers: 20
