name: null     # tags the runs of a multirun; null: the date and time
resume: false  # skip the combinations that this sweep has finished; without a name, the latest
