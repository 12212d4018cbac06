# Made by: convrptw tune tune.name=tuned tune/space=tenures 'tune.train.draws=[101,102,103]' tune.penalty=100 tune.trials=120 tune.workers=1 tune.time_limit=null
# This is trial 108 of 120.
# The winner is better than the starting setting.
# On 112 unseen instances (336 runs): 3.08 times the speed, by effort (95% interval 1.99 to 4.78).
# It missed the reference in 23 runs, and the starting setting in 27.
tenure_inter: 14
tenure_intra: 23
alpha: 16
beta: 2
gamma: 2
delta: 55
