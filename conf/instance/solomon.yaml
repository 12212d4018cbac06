# A Solomon or Gehring-Homberger instance, made multi-day as in the paper.
_target_: convrptw.formats.generator.generate
name: R101
customers: 10      # how many to take, from the top of the file
days: 5
probability: 0.7   # the chance that a customer orders on a given day
seed: 0            # the seed of the random draws
capacity: null     # null: half the file's up to 10 customers, else the file's own
rounding: nearest  # how travel times are rounded: nearest, none or dimacs
service_factor: null  # multiplies the file's service times

# Rules of the wider model. null leaves each out.
schedule: null            # earliest, or flexible: the plan chooses departures and waits
max_duration: null        # the longest time from leaving the depot to being back
max_arrival_spread: null  # between two starts of service at one customer; 0 is a limit
safety_margin: null       # closes each customer's window this much earlier; minutes for tables
max_drivers_per_customer: null  # the most different drivers that a customer may see; inf for any
drivers: null             # the size of a roster with mixed capacities, hours and days off
restricted_share: null    # the share of customers that only certain drivers may serve
load_kinds: null          # the number of kinds of load
call_share: null          # the share of orders that become calls without load
window_shift: null        # the most by which a window moves on each day
pattern_share: null       # the share of customers whose visits the plan may shift to other days
