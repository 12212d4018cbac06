# A Solomon or Gehring-Homberger instance, made multi-day as in the paper.
_target_: convrptw.formats.generator.generate
name: R101
customers: 10      # the first so many of the file
days: 5
probability: 0.7   # that a customer orders on a given day
seed: 0            # of the orders
capacity: null     # null: half the file's up to 10 customers, else the file's own
rounding: nearest  # of travel times: nearest, none or dimacs
service_factor: null  # multiplies the file's service times
