name: null  # of the study and of the winner's file; null: derived from what is tuned

space: {}         # the solver's parameters to search; see tune/space/
score: reach      # reach: the cost of reaching the reference; area: the area under the gap curve
measure: effort   # or seconds; a run ends at solver.effort, or at solver.time_limit
penalty: 10       # for reach, a miss costs this many times the limit
prune_below: 0.05 # drop a trial once a paired test finds it worse at this p-value; 0: never
limit_growth: 2   # above the smallest size in training, a run's limit grows with this power of the size

# Each setting runs every instance at every size, in every draw of the orders, with every seed.
train:
  instances: null  # a list of names, sets or paths; null: instance.name or instance.path
  customers: null  # a list of sizes; null: instance.customers
  draws: [101, 102]
  seeds: [101]
test:  # only for comparing the winner with the starting setting
  instances: null
  customers: null  # null: those of training
  draws: [201, 202]
  seeds: [201, 202, 203]

ablation: true   # also measure, on the test instances, what each of the winner's changes is worth
trials: 100      # in all, over every command that works on the study
time_limit: 270  # seconds for this command; null: none
workers: null    # null: one for each core
storage: null    # an Optuna storage URL; null: a journal file in mlruns/studies/
