# `tune/space=lns` is the space that `convrptw tune solver=lns` searches: `removed`, `day_share`,
# `tail_share`, `valid_share`, `start_temperature` and `population`.

# The values to try for the mean number of customers that an iteration removes.
removed: {low: 4, high: 25}
# The values to try for the share of iterations that rebuild one driver's single day.
day_share: {low: 0.0, high: 0.6}
# The values to try for the share of iterations that exchange two drivers' tails.
tail_share: {low: 0.0, high: 0.4}
# The values to try for the share of the time in which the plan should keep each rule.
valid_share: {low: 0.1, high: 0.9}
# The values to try for the temperature at which annealing starts.
start_temperature: {low: 2.0, high: 50.0, log: true}
# The values to try for the number of plans that are annealed apart and then crossed.
population: {low: 1, high: 16}
