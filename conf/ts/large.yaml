# For 50 customers and more. docs/tuning.md says how it was tuned.
tenure_inter: 27
alpha: 4
beta: never
gamma: 15
delta: 4
vehicle_must_pay: false
repairs: 35
most_ejected: 8
pool_share: 0.68
