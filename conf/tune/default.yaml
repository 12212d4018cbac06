# These keys describe a study of `convrptw tune`. The keys of a run apply too, such as
# `instance.customers`, `consistent` and the objective's weights. The top-level `seed` seeds
# Optuna's sampler.

# The name of the study and of the winner's config file. With null, it is the solver's name and a
# short digest of what is tuned.
name: null

# The solver's parameters to search, each with its range or choices. `tune/space=NAME` fills this
# from a file, and the default file is the one that has the solver's name.
space: {}
# How a setting is scored, where lower is better. `reach` is the cost of reaching the reference, and
# `area` is the mean gap to the reference over the whole run. Use `area` where the optimum cannot be
# proven.
score: reach
# The unit in which a run is measured and limited. With `effort`, a run ends at `solver.effort`, or
# at 40,000,000 if that is null. With `seconds`, it ends at `solver.time_limit`, or after 0.2
# seconds if that is null.
measure: effort
# Under the score `reach`, a run that misses the reference costs this many times its limit. It must
# be at least 1.
penalty: 10
# A trial is dropped early once a paired test finds it worse than the best trial with a p-value
# below this. It may be from 0 to 0.5, and 0 drops no trial.
prune_below: 0.05
# In a study of several sizes, a run's limit grows with this power of the number of customers,
# starting from the smallest size in training. It may be from 0 to 4. The default follows the number
# of moves in a neighbourhood.
limit_growth: 2

# The runs on which the trials are scored. Each trial runs every instance at every size, in every
# draw of the orders, with every seed.
train:
  # A list of the training instances, as names, sets such as `R1`, paths or patterns of paths. With
  # null, it is `instance.path`, or `instance.name`, which is `all` by default in a study.
  instances: null
  # A list of the numbers of customers to train on. With null, it is `instance.customers`, which
  # is 20 by default in a study.
  customers: null
  # The draws of the orders to train on, which are values of `instance.seed`.
  draws: [101, 102]
  # The solver's seeds in training.
  seeds: [101]
# The runs on which the winner is compared with the starting setting. No trial sees them.
test:
  # A list of the test instances, in the same form as `tune.train.instances`. With null, it is
  # `instance.name` or `instance.path`.
  instances: null
  # A list of the numbers of customers to test on. With null, they are those of training.
  customers: null
  # The draws of the orders to test on. An instance may not be in both training and the test in the
  # same draw.
  draws: [201, 202]
  # The solver's seeds in the test. None of them may be a training seed.
  seeds: [201, 202, 203]

# Whether to measure, on the test instances, what each of the winner's changes is worth.
ablation: true
# The number of trials to finish, counted over every command that works on the study. Raise it to
# extend a study.
trials: 100
# The seconds that this command may take, apart from a few for the plots. The trials may use three
# quarters of them, and the rest is for the test. With null, there is no limit.
time_limit: 270
# The number of processes that run trials. With null, there is one for each core.
workers: null
# The URL of an Optuna storage, such as `sqlite:///studies.db`, which must not be MLflow's database.
# With null, the study is kept in a journal file in `mlruns/studies/`. Credentials and queries in
# the URL are never logged.
storage: null
