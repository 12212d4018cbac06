# `tune/space=ts` is the default space of the tabu search. It holds the four thresholds on TWI, the
# number of iterations without improvement.

# TWI restarts when it reaches `gamma`, so a higher threshold would act as `never`. The other three
# thresholds therefore stay below `gamma`, unless `restart_twi` is false.

# The values to try for the TWI that activates the exchange.
alpha: {low: 1, high: 200, log: true, or: never, below: gamma, below_unless: {restart_twi: false}}
# The values to try for the TWI that activates the 2-exchange.
beta: {low: 1, high: 200, log: true, or: never, below: gamma, below_unless: {restart_twi: false}}
# The values to try for the TWI that starts an ejection chain.
gamma: {low: 2, high: 1000, log: true}
# The values to try for the TWI that activates refactibilization.
delta: {low: 1, high: 200, log: true, or: never, below: gamma, below_unless: {restart_twi: false}}
