# `tune/space=all` adds the remaining parameters of the tabu search to the space `switches`.

defaults: [switches, _self_]
# Beside its range in the space `ts`, `gamma` may be `never`, which turns ejection chains off.
gamma: {or: never}
# The values to try for the number of repairs in an iteration, if refactibilization is on.
repairs: {low: 1, high: 64, log: true, or: all, unless: {delta: never}}
# The values to try for the most customers that an ejection chain takes from a driver.
most_ejected: {low: 2, high: 50, log: true, or: all, unless: {gamma: never}}
# The values to try for the ejection pool's share of the effort, where 0 turns the pool off.
pool_share: {low: 0.05, high: 0.9, or: 0.0}
# The values to try for the number of nearest customers in a move, where null means all of them.
neighbours: {low: 3, high: 40, log: true, or: null}
